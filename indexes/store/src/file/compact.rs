//! Gives back the dead space of an index, by copying what is live to a new file and renaming that.
//!
//! Readers take no lock, so no committed byte may be used again in place. They keep the old file until they close it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::directory::{self, COMMIT_PLACES, Commit, Directory, HEADER_LENGTH};
use super::disk::Disk;
use super::draft::Draft;

/// Less than this is not worth a new file.
const LEAST_DEAD: u64 = 64 << 10;
const COPY_BYTES: u64 = 1 << 20;

/// Whether dead bytes are more than half the live ones. Copying then writes at most twice what has died since the last
/// copy, so it adds only a constant factor to the cost of appends.
pub(super) fn is_due(directory: &Directory, commit: Commit) -> bool {
    let content = directory
        .entries
        .iter()
        .flat_map(|entry| entry.answers.iter().flatten().map(|kept| kept.length).chain([entry.stored_length()]));
    let live = content.fold(HEADER_LENGTH as u64 + commit.length, u64::saturating_add);
    commit.end().saturating_sub(live) > LEAST_DEAD.max(live / 2)
}

/// Replaces the file, which `old` has locked, and gives the new length. On failure the file stays as it is.
pub(super) fn compact(path: &Path, old: &Disk, mut directory: Directory, generation: u64) -> io::Result<u64> {
    let path = path.canonicalize()?;
    let (draft, mut new) = Draft::new(&path, None, Some(old))?;
    stand_in(&new.file, &old.file)?;
    let (mut end, mut buffer) = (HEADER_LENGTH as u64, Vec::new());
    // Checksums are copied with their bytes, so damage stays as plain to see as it was.
    let mut relocate = |offset: &mut u64, length: u64| {
        (&old.file).seek(SeekFrom::Start(std::mem::replace(offset, end)))?;
        while end < *offset + length {
            buffer.resize(COPY_BYTES.min(*offset + length - end) as usize, 0);
            (&old.file).read_exact(&mut buffer)?;
            new.write(end, &buffer)?;
            end += buffer.len() as u64;
        }
        io::Result::Ok(())
    };
    for entry in &mut directory.entries {
        let length = entry.stored_length();
        relocate(&mut entry.offset, length)?;
        entry.answers.iter_mut().flatten().try_for_each(|kept| relocate(&mut kept.offset, kept.length))?;
    }
    let bytes = directory::encode(&directory);
    let commit = Commit::of(&bytes, end, generation);
    new.write(end, &bytes)?;
    COMMIT_PLACES.into_iter().try_for_each(|place| new.write(place as u64, &commit.encode()))?;
    new.sync()?;
    draft.put_in_place(&path, true).map_err(io::Error::other)?;
    Ok(commit.end())
}

/// Fails unless the new file can be all that the old one is: it needs its owner, and cannot have its other names.
#[cfg(unix)]
fn stand_in(new: &File, old: &File) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;

    let identity = |file: &File| file.metadata().map(|about| (about.uid(), about.gid(), about.nlink()));
    if identity(new)? == identity(old)? { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
}

/// Windows cannot replace a file that is open, and to close it would give up its lock.
#[cfg(not(unix))]
fn stand_in(_: &File, _: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
