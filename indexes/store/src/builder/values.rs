//! A dictionary while it grows.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::Number;
use crate::segment::layout::prepend;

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
/// Text of more bytes than this is moved, not copied.
pub(super) const LONG: usize = 1 << 20;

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
        let code = self.find(value).unwrap_or_else(|key| {
            self.text.extend_from_slice(value);
            self.add(key)
        });
        self.count(code)
    }

    /// As [`code`](Self::code), but the value's buffer becomes the dictionary's if it is the longer one.
    pub(super) fn adopt(&mut self, mut value: Vec<u8>) -> u32 {
        let code = self.find(&value).unwrap_or_else(|key| {
            if value.len() > self.text.len() {
                prepend(&mut value, &self.text);
                self.text = value;
            } else {
                self.text.append(&mut value);
            }
            self.add(key)
        });
        self.count(code)
    }

    /// The code of a known value, or the key of a new one.
    #[inline]
    fn find(&self, value: &[u8]) -> Result<u32, u64> {
        let short = value.len() <= SHORT;
        let key = if short { short_key(value) } else { self.long_key(value) };
        let same = |entry: &Entry| entry.key == key && (short || self.get(entry.code) == value);
        self.table.find(self.hasher.hash_one(key), same).map(|entry| entry.code).ok_or(key)
    }

    #[inline]
    fn count(&mut self, code: u32) -> u32 {
        self.counts[code as usize - 1] += 1;
        self.changes += u32::from(std::mem::replace(&mut self.last, code) != code);
        code
    }

    fn long_key(&self, value: &[u8]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(value);
        hasher.finish() | 1 << 63
    }

    /// Gives a code to the text after the last value.
    fn add(&mut self, key: u64) -> u32 {
        let hash = self.hasher.hash_one(key);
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
    fn an_adopted_value_keeps_its_buffer_and_its_neighbours() {
        let (mut values, mut long) = (Values::default(), Vec::with_capacity(200));
        long.extend([b'x'; 100]);
        let place = long.as_ptr();
        let codes = [values.code(b"a"), values.adopt(long), values.adopt(vec![b'x'; 100]), values.adopt(b"b".into())];
        assert_eq!((codes, values.text.as_ptr()), ([1, 2, 2, 3], place));
        assert_eq!([1, 2, 3].map(|code| values.get(code)), [&b"a"[..], &[b'x'; 100], b"b"]);
    }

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
