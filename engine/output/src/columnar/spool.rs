//! Keeps packs of records until they are wanted: the first in memory, and the rest in a file that has no name.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use twigdex_base::Result;
use twigdex_base::scratch::failure;

const IN_MEMORY: usize = 32 << 20;

/// Packs, by number.
#[derive(Debug, Default)]
pub struct Spool {
    first: Vec<Vec<u8>>,
    bytes: usize,
    file: Option<File>,
    /// Where each later pack starts in the file, and its length.
    later: Vec<(u64, usize)>,
}

impl Spool {
    /// How many packs it has.
    pub fn count(&self) -> usize {
        self.first.len() + self.later.len()
    }

    /// Adds a pack.
    pub fn push(&mut self, pack: Vec<u8>) -> Result<()> {
        self.bytes = self.bytes.saturating_add(pack.len());
        if self.bytes <= IN_MEMORY {
            self.first.push(pack);
            return Ok(());
        }
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok).map_err(|error| failure(&error))?;
        let file = self.file.insert(file);
        let start = file.seek(SeekFrom::End(0)).map_err(|error| failure(&error))?;
        file.write_all(&pack).map_err(|error| failure(&error))?;
        self.later.push((start, pack.len()));
        Ok(())
    }

    /// A copy of a pack. The number must be below the count.
    pub fn get(&mut self, number: usize) -> Result<Vec<u8>> {
        let (Some(later), Some(file)) = (number.checked_sub(self.first.len()), &mut self.file) else {
            return Ok(self.first[number].clone());
        };
        let (start, length) = self.later[later];
        let mut pack = vec![0; length];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut pack)).map_err(|error| failure(&error))?;
        Ok(pack)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packs_come_back_from_memory_and_from_the_file() {
        let (mut spool, packs) = (Spool::default(), [vec![1; 5], vec![2; IN_MEMORY], vec![3; 2], vec![4; 3]]);
        for (number, pack) in packs.iter().enumerate() {
            spool.push(pack.clone()).unwrap();
            assert!(spool.get(number / 2).unwrap() == packs[number / 2]);
        }
        assert_eq!((spool.first.len(), spool.count()), (1, 4));
        assert!(packs.iter().enumerate().all(|(number, pack)| spool.get(number).unwrap() == *pack));
    }
}
