//! The header and the directory of an index file.

use super::source::{SourceId, SourceRun};
use super::view::{Kept, ViewDefinition};
use crate::segment::Edges;
use crate::segment::guard::checksums_length;
use crate::{Result, StoreError};

/// The first bytes of an index. The line ends in it show damage by a transfer in text mode.
pub const MAGIC: [u8; 8] = *b"\x89TWX\r\n\x1a\n";
/// The format that this release writes.
pub const FORMAT_VERSION: u32 = 1;

/// Where the two copies of the commit record stand. Each has a disk sector to itself, so a torn write spares the other.
pub(super) const COMMIT_PLACES: [usize; 2] = [512, 1024];
pub(super) const HEADER_LENGTH: usize = 1536;
const COMMIT_LENGTH: usize = 32;

/// Where a segment lies in the file. Its checksums follow it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) offset: u64,
    pub(crate) length: u64,
    pub(crate) edges: Edges,
    /// Where the documents that begin in it came from.
    pub(crate) sources: Vec<SourceRun>,
    /// Its part of each view's answer. A writer has none yet for a new segment or a new view.
    pub(crate) answers: Vec<Option<Kept>>,
}

/// The segments that make up an index, in order. They can lie anywhere before it in the file.
#[derive(Debug, Default)]
pub(super) struct Directory {
    /// A bit for each kind of attachment that new segments are to get.
    pub(super) attachments: u32,
    pub(super) views: Vec<ViewDefinition>,
    pub(super) entries: Vec<Entry>,
}

impl Entry {
    pub(super) fn end(&self) -> Option<u64> {
        self.offset.checked_add(self.length)?.checked_add(checksums_length(self.length))
    }

    /// With its checksums.
    pub(super) fn stored_length(&self) -> u64 {
        self.length + checksums_length(self.length)
    }
}

/// Says which directory is current.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Commit {
    pub(super) generation: u64,
    pub(super) offset: u64,
    pub(super) length: u64,
    pub(super) checksum: u32,
}

impl Commit {
    pub(super) fn of(directory: &[u8], offset: u64, generation: u64) -> Commit {
        Commit { generation, offset, length: directory.len() as u64, checksum: crc32fast::hash(directory) }
    }

    /// The length of the file's content.
    pub(super) fn end(&self) -> u64 {
        self.offset + self.length
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out: Vec<u8> =
            [self.generation, self.offset, self.length].into_iter().flat_map(u64::to_le_bytes).collect();
        out.extend(self.checksum.to_le_bytes());
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    fn decode(bytes: &[u8]) -> Option<Commit> {
        let mut fields = Fields(bytes);
        let commit =
            Commit { generation: fields.u64()?, offset: fields.u64()?, length: fields.u64()?, checksum: fields.u32()? };
        (fields.u32()? == crc32fast::hash(&bytes[..COMMIT_LENGTH - 4])).then_some(commit)
    }
}

/// A header without commit records.
pub(super) fn header() -> Vec<u8> {
    let mut out = MAGIC.to_vec();
    out.extend(FORMAT_VERSION.to_le_bytes());
    out.extend(crc32fast::hash(&out).to_le_bytes());
    out.resize(HEADER_LENGTH, 0);
    out
}

/// The newest whole commit record of a header.
pub(super) fn read_header(file: &str, header: &[u8]) -> Result<Commit> {
    let Some(rest) = header.strip_prefix(&MAGIC) else { return Err(StoreError::NotAnIndex { file: file.to_owned() }) };
    if header.len() < HEADER_LENGTH {
        return Err(StoreError::damaged(file, "it is cut off in its header"));
    }
    let mut fields = Fields(rest);
    let (found, checksum) = (fields.u32().unwrap_or(0), fields.u32());
    if checksum != Some(crc32fast::hash(&header[..MAGIC.len() + 4])) || found == 0 {
        return Err(StoreError::damaged(file, "its header fails its checksum"));
    }
    if found > FORMAT_VERSION {
        return Err(StoreError::NewerFormat { file: file.to_owned(), found, known: FORMAT_VERSION });
    }
    let newest = COMMIT_PLACES.iter().filter_map(|&place| Commit::decode(&header[place..])).max();
    newest.ok_or_else(|| StoreError::damaged(file, "both of its commit records fail their checksums"))
}

pub(super) fn encode(directory: &Directory) -> Vec<u8> {
    let mut out = directory.attachments.to_le_bytes().to_vec();
    out.extend((directory.views.len() as u32).to_le_bytes());
    for ViewDefinition { name, path, dialect, namespaces } in &directory.views {
        out.extend([*dialect, namespaces.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        for text in [name, path].into_iter().chain(namespaces.iter().flat_map(|(prefix, uri)| [prefix, uri])) {
            out.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.bytes()));
        }
    }
    for Entry { offset, length, edges, sources, answers } in &directory.entries {
        out.extend([*offset, *length].into_iter().flat_map(u64::to_le_bytes));
        out.extend([edges.repeated, edges.open.len() as u32].iter().chain(&edges.open).flat_map(|n| n.to_le_bytes()));
        out.extend((sources.len() as u32).to_le_bytes());
        out.extend(
            sources.iter().flat_map(|run| run.source.0.to_le_bytes().into_iter().chain(run.documents.to_le_bytes())),
        );
        for kept in answers.iter().flatten() {
            out.extend([kept.offset, kept.length].into_iter().flat_map(u64::to_le_bytes));
            out.extend([kept.nodes, kept.checksum].into_iter().flat_map(u32::to_le_bytes));
        }
    }
    out
}

/// The directory that `commit` points at in `bytes`, the whole file.
pub(super) fn read(file: &str, bytes: &[u8], commit: Commit) -> Result<Directory> {
    let place = usize::try_from(commit.offset).ok().zip(usize::try_from(commit.length).ok());
    let directory = place.and_then(|(offset, length)| bytes.get(offset..)?.get(..length));
    let directory =
        directory.ok_or_else(|| StoreError::damaged(file, "it is cut off before the end of its directory"))?;
    if crc32fast::hash(directory) != commit.checksum {
        return Err(StoreError::damaged(file, "its directory fails its checksum"));
    }
    decode(Fields(directory), commit.offset)
        .ok_or_else(|| StoreError::damaged(file, "its directory contradicts itself"))
}

fn decode(mut fields: Fields<'_>, data_end: u64) -> Option<Directory> {
    let (attachments, mut entries, mut left_open) = (fields.u32()?, Vec::new(), 1);
    let views = (0..fields.u32()?).map(|_| fields.view()).collect::<Option<Vec<_>>>()?;
    while !fields.0.is_empty() {
        let (offset, length, repeated, depth) = (fields.u64()?, fields.u64()?, fields.u32()?, fields.u32()?);
        let open = (0..depth).map(|_| fields.u32()).collect::<Option<Vec<u32>>>()?;
        let sources = (0..fields.u32()?).map(|_| fields.source_run()).collect::<Option<Vec<_>>>()?;
        let documents: u64 = sources.iter().map(|run| u64::from(run.documents)).sum();
        let is_chain = open.first() == Some(&0) && open.is_sorted_by(|outer, inner| outer < inner);
        let answers = views.iter().map(|_| fields.kept(data_end).map(Some)).collect::<Option<_>>()?;
        let entry = Entry { offset, length, edges: Edges { repeated, open }, sources, answers };
        if repeated != left_open
            || !is_chain
            || documents > length
            || offset < HEADER_LENGTH as u64
            || entry.end()? > data_end
        {
            return None;
        }
        left_open = depth;
        entries.push(entry);
    }
    // Were segments to share bytes, a small file could hold any amount of work.
    let mut places: Vec<_> = entries.iter().map(|entry| (entry.offset, entry.stored_length())).collect();
    places.sort_unstable();
    let are_apart = places.is_sorted_by(|before, after| before.0 + before.1 <= after.0);
    (left_open == 1 && are_apart).then_some(Directory { attachments, views, entries })
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const LENGTH: usize>(&mut self) -> Option<[u8; LENGTH]> {
        let (field, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*field)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn source_run(&mut self) -> Option<SourceRun> {
        Some(SourceRun { source: SourceId(self.take().map(u128::from_le_bytes)?), documents: self.u32()? })
    }

    fn text(&mut self) -> Option<String> {
        let length = self.u32()? as usize;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    fn view(&mut self) -> Option<ViewDefinition> {
        let (dialect, bindings, name, path) = (self.u32()?, self.u32()?, self.text()?, self.text()?);
        let namespaces = (0..bindings).map(|_| self.text().zip(self.text())).collect::<Option<_>>()?;
        Some(ViewDefinition { name, path, dialect, namespaces })
    }

    fn kept(&mut self, data_end: u64) -> Option<Kept> {
        let kept = Kept { offset: self.u64()?, length: self.u64()?, nodes: self.u32()?, checksum: self.u32()? };
        (kept.offset >= HEADER_LENGTH as u64 && kept.offset.checked_add(kept.length)? <= data_end).then_some(kept)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }
}
