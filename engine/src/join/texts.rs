//! Numbers for distinct strings of bytes.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Distinct strings of bytes, numbered from 0 in the order in which they came.
#[derive(Default)]
pub(crate) struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Each entry is a part of a text's hash, and its number.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Texts {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, number: u32) -> &[u8] {
        let at = number as usize;
        &self.bytes[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    /// Only a damaged index holds text that is not UTF-8.
    pub(crate) fn text(&self, number: u32) -> &str {
        std::str::from_utf8(self.get(number)).unwrap_or("\u{FFFD}")
    }

    fn hash(&self, text: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text);
        hasher.finish() as u32
    }

    fn search(&self, hash: u32, text: &[u8]) -> Option<u32> {
        self.table.find(spread(hash), |&(known, number)| known == hash && self.get(number) == text).map(|found| found.1)
    }

    pub(crate) fn find(&self, text: &[u8]) -> Option<u32> {
        self.search(self.hash(text), text)
    }

    /// The number of a text, which is added if it is new.
    pub(crate) fn number(&mut self, text: &[u8]) -> u32 {
        let hash = self.hash(text);
        self.search(hash, text).unwrap_or_else(|| {
            let number = self.ends.len() as u32;
            self.bytes.extend_from_slice(text);
            self.ends.push(self.bytes.len());
            self.table.insert_unique(spread(hash), (hash, number), |&(hash, _)| spread(hash));
            number
        })
    }
}
