//! One temporary file for all that a call spills, so that spilling takes one file descriptor.
//!
//! The file has no name, so nothing is left behind however the process ends. It is handed out in blocks, and a block
//! that has been taken back is used again, so merging runs needs hardly more disk than the runs do.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::{Error, ErrorKind, Result};

pub const BLOCK: usize = 32 << 10;

/// The error for any temporary file, with the remedy that fits its cause.
pub fn failure(error: &io::Error) -> Error {
    use io::ErrorKind::*;
    // The standard library has no stable kind for these. Every Unix gives them the same numbers.
    const TOO_MANY_OPEN_FILES: [Option<i32>; 2] = [Some(23), Some(24)];
    let remedy = match error.kind() {
        StorageFull | QuotaExceeded => "; free some space there, point TMPDIR at a larger disk, or raise --memory",
        FileTooLarge => "; raise `ulimit -f`, or point TMPDIR at a disk that takes larger files",
        NotFound | NotADirectory | PermissionDenied | ReadOnlyFilesystem => {
            "; point TMPDIR at a folder that you can write to"
        }
        _ if cfg!(unix) && TOO_MANY_OPEN_FILES.contains(&error.raw_os_error()) => "; raise `ulimit -n`",
        _ => "",
    };
    let folder = std::env::temp_dir();
    Error::new(ErrorKind::Run, format!("cannot keep temporary data in {}: {error}{remedy}", folder.display()))
}

/// The file is made when the first block is written.
#[derive(Debug, Default)]
pub struct Scratch(Mutex<Blocks>);

#[derive(Debug, Default)]
struct Blocks {
    file: Option<File>,
    count: u64,
    /// The lowest is used first, which keeps a tape mostly in order on the disk.
    free: BinaryHeap<Reverse<u64>>,
}

impl Blocks {
    fn at(&mut self, block: u64, within: usize) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(block * BLOCK as u64 + within as u64))?;
        Ok(file)
    }

    fn allot(&mut self) -> u64 {
        let Reverse(block) = self.free.pop().unwrap_or(Reverse(self.count));
        self.count = self.count.max(block + 1);
        block
    }
}

/// Bytes in the file, which are added at the end and taken from the front.
#[derive(Debug)]
pub struct Tape {
    scratch: Arc<Scratch>,
    /// All but the last are full.
    blocks: VecDeque<u64>,
    length: u64,
}

impl Tape {
    pub fn new(scratch: &Arc<Scratch>) -> Tape {
        Tape { scratch: scratch.clone(), blocks: VecDeque::new(), length: 0 }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (mut all, within) = (self.scratch.0.lock(), (self.length % BLOCK as u64) as usize);
            if within == 0 {
                self.blocks.push_back(all.allot());
            }
            let (part, rest) = bytes.split_at(bytes.len().min(BLOCK - within));
            let block = self.blocks[self.blocks.len() - 1];
            all.at(block, within).and_then(|file| file.write_all(part)).map_err(|error| failure(&error))?;
            (bytes, self.length) = (rest, self.length + part.len() as u64);
        }
        Ok(())
    }

    /// Fills `out` from the bytes that start at `offset`, which must be there.
    pub fn read_at(&self, mut offset: u64, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            let (block, within) = (self.blocks[(offset / BLOCK as u64) as usize], (offset % BLOCK as u64) as usize);
            let (part, rest) = out.split_at_mut(out.len().min(BLOCK - within));
            let mut all = self.scratch.0.lock();
            all.at(block, within).and_then(|file| file.read_exact(part)).map_err(|error| failure(&error))?;
            (offset, out) = (offset + part.len() as u64, rest);
        }
        Ok(())
    }

    /// Moves its first block to the end of `out`.
    pub fn take_block(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let (start, length) = (out.len(), self.length.min(BLOCK as u64));
        out.reserve_exact(if start < BLOCK { length as usize } else { 0 });
        out.resize(start + length as usize, 0);
        self.read_at(0, &mut out[start..])?;
        self.length -= length;
        self.scratch.0.lock().free.extend(self.blocks.pop_front().map(Reverse));
        Ok(())
    }
}

impl Drop for Tape {
    fn drop(&mut self) {
        if !self.blocks.is_empty() {
            self.scratch.0.lock().free.extend(self.blocks.drain(..).map(Reverse));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tapes_that_are_written_in_turn_read_back_and_their_blocks_are_used_again() {
        let scratch = Arc::default();
        let content = |step: usize| Vec::from_iter((0..3 * BLOCK + 5).map(|at| (at * step % 251) as u8));
        for _ in 0..3 {
            let (mut first, mut second) = (Tape::new(&scratch), Tape::new(&scratch));
            for (one, other) in content(1).chunks(20_000).zip(content(7).chunks(20_000)) {
                first.write(one).and_then(|()| second.write(other)).unwrap();
            }
            let (mut taken, mut middle) = (Vec::new(), vec![0; BLOCK + 9]);
            while first.len() > 0 {
                first.take_block(&mut taken).unwrap();
            }
            second.read_at(100, &mut middle).unwrap();
            assert!(taken == content(1) && middle == content(7)[100..][..BLOCK + 9]);
        }
        assert_eq!(scratch.0.lock().count, 8);
    }

    #[test]
    fn a_failure_has_the_remedy_of_its_cause() {
        let message = |error: io::Error| failure(&error).to_string();
        assert!(message(io::ErrorKind::StorageFull.into()).contains("free some space"));
        assert!(message(io::ErrorKind::NotFound.into()).ends_with("a folder that you can write to"));
        assert!(message(io::Error::other("broken")).ends_with("broken"));
        assert!(!cfg!(unix) || message(io::Error::from_raw_os_error(24)).ends_with("24); raise `ulimit -n`"));
    }
}
