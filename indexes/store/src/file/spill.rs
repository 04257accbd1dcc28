//! Keeps segments on disk while a query needs more of them than fit in memory.

use std::path::PathBuf;

use super::directory::Entry;
use super::disk::Disk;
use super::stored;
use super::writer::write_segment;
use crate::{Forest, Result, Segment, StoreError};

/// A temporary file of segments. It has no name, so nothing is left behind however the process ends.
#[derive(Debug)]
pub struct SpillFile {
    disk: Disk,
    folder: PathBuf,
    entries: Vec<Entry>,
    length: u64,
}

impl SpillFile {
    /// An empty one in the system's temporary folder.
    pub fn new() -> Result<SpillFile> {
        let folder = std::env::temp_dir();
        let file = tempfile::tempfile_in(&folder).map_err(StoreError::io(&folder))?;
        Ok(SpillFile { disk: Disk::new(file), folder, entries: Vec::new(), length: 0 })
    }

    /// Adds a segment.
    pub fn push(&mut self, segment: &Segment) -> Result<()> {
        let entry = write_segment(&mut self.disk, &mut self.length, segment).map_err(StoreError::io(&self.folder))?;
        self.entries.push(entry);
        Ok(())
    }

    /// How many bytes it holds.
    pub fn byte_len(&self) -> u64 {
        self.length
    }

    /// Maps what was written.
    pub fn into_forest(self) -> Result<Forest> {
        let map = stored::map(&self.disk.file).map_err(StoreError::io(&self.folder))?;
        Ok(Forest::from_stored(stored::of_own(&self.folder, map, self.entries, &[])))
    }
}
