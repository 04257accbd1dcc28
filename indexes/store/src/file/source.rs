//! Tells the files that documents came from apart, however their paths were spelled.

use std::path::Path;

/// The file or archive that a document came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(pub(super) u128);

impl SourceId {
    /// A pipe or a stream. It never replaces a document, and is never replaced.
    pub const NONE: SourceId = SourceId(0);

    /// The 128-bit FNV-1a hash of a file's absolute path, with links resolved. So an index shows nobody that path.
    pub fn of_file(file: &Path) -> SourceId {
        const BASIS: u128 = 0x6c62272e07bb014262b821756295c58d;
        const PRIME: u128 = 1 << 88 | 0x13b;
        // The path of a member leads on through its archive.
        let member = || {
            let archive = file.ancestors().find(|outer| outer.is_file())?;
            Some(archive.canonicalize().ok()?.join(file.strip_prefix(archive).ok()?))
        };
        let Some(real) = file.canonicalize().ok().or_else(member) else { return SourceId::NONE };
        let bytes = real.as_os_str().as_encoded_bytes().iter();
        SourceId(bytes.fold(BASIS, |hash, &byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME)))
    }
}

/// Documents in a row that came from one source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceRun {
    pub(super) source: SourceId,
    pub(super) documents: u32,
}

pub(super) fn runs(sources: &[SourceId]) -> Vec<SourceRun> {
    sources.chunk_by(PartialEq::eq).map(|run| SourceRun { source: run[0], documents: run.len() as u32 }).collect()
}

pub(crate) fn by_document(runs: &[SourceRun]) -> Vec<SourceId> {
    runs.iter().flat_map(|run| std::iter::repeat_n(run.source, run.documents as usize)).collect()
}
