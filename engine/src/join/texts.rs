//! Numbers for distinct strings of bytes.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// How many look-ups go through each stage together.
const OVERLAPPED: usize = 64;

/// Strings of bytes, end to end.
#[derive(Default)]
struct List {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl List {
    #[inline]
    fn span(&self, at: usize) -> Range<usize> {
        at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]
    }

    #[inline]
    fn get(&self, at: usize) -> &[u8] {
        &self.bytes[self.span(at)]
    }

    fn push(&mut self, text: &[u8]) -> u32 {
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }
}

/// Distinct strings of bytes, numbered from 0 in the order in which they came.
#[derive(Default)]
pub(crate) struct Texts {
    list: List,
    /// Each entry is a part of a text's hash, and its number.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
}

/// Texts on their way into one [`Texts`], which any thread can gather.
#[derive(Default)]
pub(crate) struct HashedTexts {
    list: List,
    hashes: Vec<u32>,
}

impl HashedTexts {
    /// Gives the text's place.
    pub(crate) fn push(&mut self, hasher: &RandomState, text: &[u8]) -> u32 {
        self.hashes.push(hash(hasher, text));
        self.list.push(text)
    }
}

#[inline]
fn hash(hasher: &RandomState, text: &[u8]) -> u32 {
    let mut hasher = hasher.build_hasher();
    hasher.write(text);
    hasher.finish() as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Texts {
    pub(crate) fn len(&self) -> usize {
        self.list.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[u8] {
        self.list.get(number as usize)
    }

    /// Only a damaged index holds text that is not UTF-8.
    pub(crate) fn text(&self, number: u32) -> &str {
        std::str::from_utf8(self.get(number)).unwrap_or("\u{FFFD}")
    }

    /// What [`HashedTexts`] for it must be hashed with.
    pub(crate) fn hasher(&self) -> RandomState {
        self.hasher.clone()
    }

    fn search(&self, hash: u32, text: &[u8]) -> Option<u32> {
        self.table.find(spread(hash), |&(known, number)| known == hash && self.get(number) == text).map(|found| found.1)
    }

    pub(crate) fn find(&self, text: &[u8]) -> Option<u32> {
        self.search(hash(&self.hasher, text), text)
    }

    /// The number of a text, which is added if it is new.
    pub(crate) fn number(&mut self, text: &[u8]) -> u32 {
        self.number_hashed(hash(&self.hasher, text), text)
    }

    fn number_hashed(&mut self, hash: u32, text: &[u8]) -> u32 {
        self.search(hash, text).unwrap_or_else(|| {
            let number = self.list.push(text);
            self.table.insert_unique(spread(hash), (hash, number), |&(hash, _)| spread(hash));
            number
        })
    }

    /// The number of each. A look-up misses the cache three times in a row: at the table, the ends and the bytes.
    /// Taking many through one stage at a time lets those misses overlap.
    pub(crate) fn numbers(&mut self, new: &HashedTexts) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(new.hashes.len());
        let (mut likely, mut spans) = (Vec::new(), Vec::new());
        for hashes in new.hashes.chunks(OVERLAPPED) {
            likely.extend(hashes.iter().map(|&hash| self.table.find(spread(hash), |known| known.0 == hash).copied()));
            spans.extend(likely.iter().map(|found| found.map_or(0..0, |(_, number)| self.list.span(number as usize))));
            let bytes = &self.list.bytes;
            std::hint::black_box(spans.iter().fold(0, |all, span| all ^ bytes.get(span.start).unwrap_or(&0)));
            for ((&hash, found), span) in hashes.iter().zip(likely.drain(..)).zip(spans.drain(..)) {
                let text = new.list.get(numbers.len());
                numbers.push(match found {
                    Some((_, number)) if self.list.bytes[span] == *text => number,
                    _ => self.number_hashed(hash, text),
                });
            }
        }
        numbers
    }
}
