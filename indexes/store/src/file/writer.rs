//! Writes an index so that the old one stays whole until the new one is.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::directory::{self, COMMIT_PLACES, Commit, Entry, HEADER_LENGTH};
use crate::segment::guard::checksums;
use crate::{Result, Segment, StoreError};

/// Lays segments into an index file. Dropped without [`commit`](Self::commit), it changes nothing.
#[derive(Debug)]
pub struct IndexWriter {
    path: PathBuf,
    file: File,
    draft: TempPath,
    entries: Vec<Entry>,
    length: u64,
}

impl IndexWriter {
    /// Starts a new index, in a temporary file beside `path`, or in `drafts`, a folder on the same file system.
    pub fn create(path: &Path, drafts: Option<&Path>) -> Result<IndexWriter> {
        let folder = drafts.or(path.parent()).filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike tempfile's own way of opening, this gives the permissions of an ordinary new file.
        let open = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let draft = tempfile::Builder::new().prefix(".twigdex-").suffix(".part").make_in(folder, open);
        let (mut file, draft) = draft.map(NamedTempFile::into_parts).map_err(StoreError::io(path))?;
        file.write_all(&directory::header()).map_err(StoreError::io(path))?;
        Ok(IndexWriter { path: path.to_owned(), file, draft, entries: Vec::new(), length: HEADER_LENGTH as u64 })
    }

    /// Adds a segment, which must repeat exactly what the one before left open.
    pub fn push(&mut self, segment: &Segment) -> Result<()> {
        segment.verify()?;
        let entry = write_segment(&mut self.file, &mut self.length, segment).map_err(StoreError::io(&self.path))?;
        self.entries.push(entry);
        Ok(())
    }

    /// Writes the directory, waits for the disk, and puts the index in place. Returns its length.
    pub fn commit(mut self) -> Result<u64> {
        let length = self.write_directory().map_err(StoreError::io(&self.path))?;
        self.draft.persist(&self.path).map_err(|failed| StoreError::io(&self.path)(failed.error))?;
        Ok(length)
    }

    fn write_directory(&mut self) -> io::Result<u64> {
        let bytes = directory::encode(&self.entries);
        let (offset, length) = (self.length, bytes.len() as u64);
        self.file.write_all(&bytes)?;
        let commit = Commit { generation: 1, offset, length, checksum: crc32fast::hash(&bytes) }.encode();
        for place in COMMIT_PLACES {
            self.file.seek(SeekFrom::Start(place as u64))?;
            self.file.write_all(&commit)?;
        }
        self.file.sync_all()?;
        Ok(offset + length)
    }
}

/// Appends a segment and its checksums to a file that is `length` long.
pub(super) fn write_segment(file: &mut impl Write, length: &mut u64, segment: &Segment) -> io::Result<Entry> {
    let checksums = checksums(&segment.bytes);
    file.write_all(&segment.bytes)?;
    file.write_all(&checksums)?;
    let entry = Entry { offset: *length, length: segment.bytes.len() as u64, edges: segment.edges.clone() };
    *length += entry.length + checksums.len() as u64;
    Ok(entry)
}
