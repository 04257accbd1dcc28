//! Numbers for distinct strings of bytes.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::fast::RandomState;

/// How many look-ups go through each stage together.
const OVERLAPPED: usize = 64;
/// A table with no more slots stays in the cache with its texts.
const CACHED: usize = 1 << 12;

/// Strings of bytes, end to end.
pub struct List {
    bytes: Vec<u8>,
    /// Zero, and then where each ends.
    bounds: Vec<usize>,
}

impl Default for List {
    fn default() -> List {
        List { bytes: Vec::new(), bounds: vec![0] }
    }
}

impl List {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    fn span(&self, at: usize) -> Range<usize> {
        self.bounds[at]..self.bounds[at + 1]
    }

    #[inline]
    pub fn get(&self, at: usize) -> &[u8] {
        &self.bytes[self.span(at)]
    }

    /// Gives the text's place.
    #[inline]
    pub fn push(&mut self, text: &[u8]) -> u32 {
        self.bytes.extend_from_slice(text);
        self.bounds.push(self.bytes.len());
        self.len() as u32 - 1
    }
}

/// A part of a text's hash, and its number.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    number: u32,
}

const VACANT: Slot = Slot { hash: 0, number: u32::MAX };

/// Strings of bytes, numbered from 0 in the order in which they came.
pub struct Texts {
    list: List,
    /// Probed linearly. There is a power of two of them, at most half full.
    slots: Vec<Slot>,
    filled: usize,
    hasher: RandomState,
    stranger: Option<u32>,
}

impl Default for Texts {
    fn default() -> Texts {
        Texts {
            list: List::default(),
            slots: vec![VACANT; 16],
            filled: 0,
            hasher: RandomState::default(),
            stranger: None,
        }
    }
}

impl Texts {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn memory(&self) -> usize {
        self.list.bytes.capacity() + self.list.bounds.capacity() * size_of::<usize>() + size_of_val(&self.slots[..])
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[u8] {
        self.list.get(number as usize)
    }

    /// Only a damaged index holds text that is not UTF-8.
    pub fn text(&self, number: u32) -> &str {
        std::str::from_utf8(self.get(number)).unwrap_or("\u{FFFD}")
    }

    pub fn find(&self, text: &[u8]) -> Option<u32> {
        self.search(self.hash(text), |number| self.get(number) == text).ok()
    }

    /// The number of a text, which is added if it is new.
    pub fn number(&mut self, text: &[u8]) -> u32 {
        self.number_hashed(self.hash(text), text)
    }

    /// A new number for a text, by which it is not found.
    pub fn append(&mut self, text: &[u8]) -> u32 {
        self.list.push(text)
    }

    /// Adds no more texts: all new ones get the number of `stranger`, which is appended.
    pub fn close(&mut self, stranger: &[u8]) {
        // Most look-ups will fail, and do so soonest in an empty slot.
        while self.slots.len() < CACHED.min(16 * self.filled) {
            self.grow();
        }
        self.stranger = Some(self.append(stranger));
    }

    /// Once it is closed, the number of every text that it does not have.
    pub fn stranger(&self) -> Option<u32> {
        self.stranger
    }

    /// The number of each. A look-up misses the cache three times in a row: at its slot, its bounds and its bytes.
    /// Taking many through one stage at a time lets those misses overlap.
    pub fn numbers<'t>(&mut self, mut texts: impl Iterator<Item = &'t [u8]>) -> Vec<u32> {
        let (mut numbers, mut batch) = (Vec::with_capacity(texts.size_hint().0), Vec::with_capacity(OVERLAPPED));
        loop {
            batch.extend(texts.by_ref().take(OVERLAPPED).map(|text| (self.hash(text), text)));
            if batch.is_empty() {
                return numbers;
            }
            if self.slots.len() > CACHED {
                self.fetch(&batch);
            }
            numbers.extend(batch.drain(..).map(|(hash, text)| self.number_hashed(hash, text)));
        }
    }

    /// Brings into the cache what these look-ups are likely to read. No branch depends on what is fetched.
    fn fetch(&self, batch: &[(u32, &[u8])]) {
        let (List { bytes, bounds }, mask, mut places) = (&self.list, self.slots.len() - 1, [0; OVERLAPPED]);
        for (place, &(hash, _)) in places.iter_mut().zip(batch) {
            let (home, next) = (self.slots[hash as usize & mask], self.slots[(hash as usize + 1) & mask]);
            *place = std::hint::select_unpredictable(next.hash == hash, next.number, home.number) as usize;
        }
        places.iter_mut().for_each(|place| *place = bounds[(*place).min(bounds.len() - 1)]);
        if let Some(last) = bytes.len().checked_sub(1) {
            std::hint::black_box(places.iter().fold(0, |all, &start| all ^ bytes[start.min(last)]));
        }
    }

    #[inline]
    fn hash(&self, text: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text);
        hasher.finish() as u32
    }

    /// The number of the text, or else the vacant slot where it belongs.
    #[inline]
    fn search(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = hash as usize;
        loop {
            at &= self.slots.len() - 1;
            match self.slots[at] {
                slot if slot.number == VACANT.number => return Err(at),
                slot if slot.hash == hash && is_it(slot.number) => return Ok(slot.number),
                _ => at += 1,
            }
        }
    }

    #[inline]
    fn number_hashed(&mut self, hash: u32, text: &[u8]) -> u32 {
        self.search(hash, |number| self.get(number) == text).unwrap_or_else(|at| {
            self.stranger.unwrap_or_else(|| {
                let number = self.list.push(text);
                (self.slots[at], self.filled) = (Slot { hash, number }, self.filled + 1);
                if 2 * self.filled > self.slots.len() {
                    self.grow();
                }
                number
            })
        })
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![VACANT; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled) {
            if slot.number != VACANT.number
                && let Err(at) = self.search(slot.hash, |_| false)
            {
                self.slots[at] = slot;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_number_texts_in_order_of_appearance_until_it_is_closed() {
        let all: Vec<String> = (0..20_000).map(|n| "x".repeat(n % 10_000 % 3) + &(n % 10_000).to_string()).collect();
        let mut texts = Texts::default();
        let numbers = texts.numbers(all.iter().map(String::as_bytes));
        assert_eq!(numbers, (0..10_000).chain(0..10_000).collect::<Vec<u32>>());
        texts.close(b"?");
        assert_eq!(texts.numbers([&b"new"[..], b"x7", b"?"].into_iter()), [10_000, 7, 10_000]);
        assert_eq!((texts.len(), texts.find(b"new"), texts.text(7)), (10_001, None, "x7"));
    }
}
