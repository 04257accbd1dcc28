//! Puts the holes back into a file that was stored without them.

use std::collections::VecDeque;
use std::io::{self, Read};

use crate::input::Reader;

/// The offset and the length of each stored run, in order.
pub(super) struct Map(VecDeque<(u64, u64)>);

fn bad_map() -> io::Error {
    io::Error::other("the map of a sparse file is wrong")
}

pub(super) fn decimal(digits: &[u8]) -> io::Result<u64> {
    let number = std::str::from_utf8(digits).ok().and_then(|text| text.parse().ok());
    number.ok_or_else(|| io::Error::other("a header has no number where one should be"))
}

impl Map {
    /// From offsets and lengths in turn.
    pub fn of(numbers: &[u64]) -> Self {
        Self(numbers.as_chunks().0.iter().map(|&[offset, len]| (offset, len)).collect())
    }

    /// Reads a map that begins the data: the count of runs and their numbers, a line each, in whole blocks.
    fn read(stored: &mut Reader) -> io::Result<Self> {
        let (mut numbers, mut line, mut block) = (Vec::<u64>::new(), Vec::new(), [0; 512]);
        loop {
            stored.read_exact(&mut block)?;
            for byte in block {
                match byte {
                    b'\n' => numbers.push(decimal(&std::mem::take(&mut line))?),
                    _ if line.len() > 20 => return Err(bad_map()),
                    _ => line.push(byte),
                }
                if numbers.first().is_some_and(|runs| numbers.len() as u64 > runs.saturating_mul(2)) {
                    return Ok(Self::of(&numbers[1..]));
                }
            }
        }
    }
}

pub(super) struct Filled {
    stored: Reader,
    map: Option<Map>,
    at: u64,
    size: u64,
}

impl Filled {
    pub fn new(stored: Reader, size: u64, map: Option<Map>) -> Self {
        Self { stored, map, at: 0, size }
    }
}

impl Read for Filled {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let map = self.map.take().map_or_else(|| Map::read(&mut self.stored), Ok)?;
        let Map(runs) = self.map.insert(map);
        while runs.front().is_some_and(|&(_, len)| len == 0) {
            runs.pop_front();
        }
        let count = match runs.front_mut() {
            Some((offset, _)) if *offset < self.at => return Err(bad_map()),
            Some((offset, len)) if *offset == self.at => {
                let count = (&mut self.stored).take(*len).read(out)?;
                if count == 0 && !out.is_empty() {
                    return Err(bad_map());
                }
                (*offset, *len) = (*offset + count as u64, *len - count as u64);
                count
            }
            next => io::repeat(0).take(next.map_or(self.size, |run| run.0).saturating_sub(self.at)).read(out)?,
        };
        self.at += count as u64;
        Ok(count)
    }
}
