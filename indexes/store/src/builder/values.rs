//! A dictionary while it grows.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::Number;

#[derive(Debug, Default)]
pub(super) struct Values {
    pub(super) text: Vec<u8>,
    pub(super) ends: Vec<usize>,
    /// How often each value has come, and how often another than the last.
    pub(super) counts: Vec<u32>,
    pub(super) changes: u32,
    last: u32,
    table: HashTable<Entry>,
    hasher: RandomState,
}

/// A value of up to seven bytes is its own key, so that finding it touches no text.
#[derive(Clone, Copy, Debug)]
struct Entry {
    key: u64,
    code: u32,
}

const SHORT: usize = 7;

/// The bytes of a short value with its length, which no other value shares.
#[inline]
fn short_key(value: &[u8]) -> u64 {
    let length = value.len();
    let bytes = match (value.first_chunk::<4>(), value.last_chunk::<4>()) {
        (Some(&head), Some(&tail)) => {
            u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => u64::from(value[0]) | u64::from(value[length / 2]) << 8 | u64::from(value[length - 1]) << 16,
    };
    bytes | (length as u64) << 56
}

impl Values {
    /// The code of a value, from 1 up.
    #[inline]
    pub(super) fn code(&mut self, value: &[u8]) -> u32 {
        let short = value.len() <= SHORT;
        let key = if short { short_key(value) } else { self.long_key(value) };
        let hash = self.hasher.hash_one(key);
        let code = match self.table.find(hash, |entry| entry.key == key && (short || self.get(entry.code) == value)) {
            Some(entry) => entry.code,
            None => self.add(hash, key, value),
        };
        self.counts[code as usize - 1] += 1;
        self.changes += u32::from(std::mem::replace(&mut self.last, code) != code);
        code
    }

    fn long_key(&self, value: &[u8]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(value);
        hasher.finish() | 1 << 63
    }

    fn add(&mut self, hash: u64, key: u64, value: &[u8]) -> u32 {
        self.text.extend_from_slice(value);
        self.ends.push(self.text.len());
        self.counts.push(0);
        let code = self.ends.len() as u32;
        self.table.insert_unique(hash, Entry { key, code }, |entry| self.hasher.hash_one(entry.key));
        code
    }

    pub(super) fn get(&self, code: u32) -> &[u8] {
        let place = code as usize - 1;
        &self.text[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }

    /// Appends all values as numbers of one scale, and returns that, if at least half are numbers.
    pub(super) fn decode_numbers(&self, out: &mut Vec<u8>) -> Option<u8> {
        let numbers = || (1..=self.ends.len() as u32).map(|code| Number::of(self.get(code)));
        let (mut common, mut others) = (None, 0);
        for number in numbers() {
            match number {
                Number::Scaled { scale, .. } => common = common.max(Some(scale)),
                Number::Other if others >= self.ends.len() / 2 => return None,
                Number::Other => others += 1,
                Number::Empty => {}
            }
        }
        common.inspect(|&common| out.extend(numbers().flat_map(|number| number.encode(common).to_le_bytes())))
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.table.clear();
        self.counts.clear();
        (self.changes, self.last) = (0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_length_get_one_code_each() {
        let mut all: Vec<Vec<u8>> = vec![Vec::new()];
        for length in 1..=10 {
            all.push(vec![b'a'; length]);
            all.extend((0..length).map(|odd| (0..length).map(|at| if at == odd { b'b' } else { b'a' }).collect()));
        }
        let mut values = Values::default();
        for _ in 0..2 {
            let codes: Vec<u32> = all.iter().map(|value| values.code(value)).collect();
            assert_eq!(codes, (1..=all.len() as u32).collect::<Vec<_>>());
        }
    }
}
