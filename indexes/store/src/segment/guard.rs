//! Checks each block of a mapped segment against its checksum when it is first read.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytes::Bytes;

use crate::{Result, StoreError};

const BLOCK: usize = 4096;

/// The CRC-32 of each block of `bytes`.
pub(crate) fn checksums(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks(BLOCK).flat_map(|block| crc32fast::hash(block).to_le_bytes()).collect()
}

pub(crate) fn checksums_length(length: u64) -> u64 {
    length.div_ceil(BLOCK as u64) * 4
}

#[derive(Debug)]
pub(crate) struct Guard {
    pub(crate) file: Arc<str>,
    /// Where the segment starts in the file.
    offset: u64,
    bytes: Bytes,
    checksums: Bytes,
    checked: Box<[AtomicBool]>,
}

impl Guard {
    pub(crate) fn new(file: Arc<str>, offset: u64, bytes: Bytes, checksums: Bytes) -> Guard {
        let checked = (0..bytes.len().div_ceil(BLOCK)).map(|_| AtomicBool::new(false)).collect();
        Guard { file, offset, bytes, checksums, checked }
    }

    /// Checks the blocks that `part`, a slice of the segment, lies in.
    pub(crate) fn check(&self, part: &[u8]) -> Result<()> {
        if part.is_empty() {
            return Ok(());
        }
        let start = part.as_ptr().addr() - self.bytes.as_ptr().addr();
        for block in start / BLOCK..(start + part.len()).div_ceil(BLOCK) {
            if self.checked[block].load(Relaxed) {
                continue;
            }
            let content = &self.bytes[block * BLOCK..self.bytes.len().min((block + 1) * BLOCK)];
            if crc32fast::hash(content) != u32::from_le_bytes(self.checksums.as_chunks().0[block]) {
                let at = self.offset + (block * BLOCK) as u64;
                return Err(StoreError::damaged(&self.file, format!("the block at byte {at} fails its checksum")));
            }
            self.checked[block].store(true, Relaxed);
        }
        Ok(())
    }
}

/// Which of some arrays have passed their checks. Those past its end need none.
#[derive(Debug)]
pub(super) struct Marks(Box<[AtomicBool]>);

impl Marks {
    pub(super) fn new(count: usize) -> Marks {
        Marks((0..count).map(|_| AtomicBool::new(false)).collect())
    }

    #[inline]
    pub(super) fn once(&self, array: u32, check: impl FnOnce() -> Result<()>) -> Result<()> {
        match self.0.get(array as usize).filter(|mark| !mark.load(Relaxed)) {
            Some(mark) => check().inspect(|()| mark.store(true, Relaxed)),
            None => Ok(()),
        }
    }
}
