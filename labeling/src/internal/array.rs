//! Little-endian arrays that are read in place, at any alignment.

use std::borrow::Cow;
use std::ops::Range;

/// Zero bytes after the last entry, so that every entry can be read with one 8-byte load.
pub(super) const PADDING: usize = 8;

/// Unsigned integers, each in as many bytes (1 to 8) as the largest needs.
///
/// Reading past the end gives 0. That is what keeps a structure from panicking on forged bytes.
#[derive(Clone, Debug)]
pub struct Array<'a> {
    pub(super) bytes: Cow<'a, [u8]>,
    pub(super) len: usize,
    pub(super) width: usize,
    mask: u64,
}

impl<'a> Array<'a> {
    pub(super) fn from_parts(bytes: Cow<'a, [u8]>, len: usize, width: usize) -> Self {
        Array { bytes, len, width, mask: ((1u128 << (8 * width)) - 1) as u64 }
    }

    /// Packs `values`. An entry takes at least one byte, so a stored length is bounded by the stored bytes.
    pub fn new<T: Copy + Into<u64>>(values: &[T]) -> Self {
        let bits = values.iter().fold(1, |bits, &value| bits | value.into());
        let width = (bits.ilog2() / 8 + 1) as usize;
        let mut bytes = vec![0; values.len() * width + PADDING];
        for (index, &value) in values.iter().enumerate() {
            bytes[index * width..][..8].copy_from_slice(&value.into().to_le_bytes());
        }
        Array::from_parts(bytes.into(), values.len(), width)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn wide(&self, index: usize) -> u64 {
        if index >= self.len {
            return 0;
        }
        let word = self.bytes.get(index * self.width..).and_then(<[u8]>::first_chunk);
        word.map_or(0, |word| u64::from_le_bytes(*word) & self.mask)
    }

    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        self.wide(index) as u32
    }

    #[inline]
    pub fn at(&self, index: u32) -> u32 {
        self.get(index as usize)
    }

    /// Entries `index` and `index + 1` as a range, cut to lie within `0..limit`.
    #[inline]
    pub fn span(&self, index: usize, limit: usize) -> Range<usize> {
        let end = self.wide(index.saturating_add(1)).min(limit as u64);
        self.wide(index).min(end) as usize..end as usize
    }

    /// The first index of `range` whose entry is not `below`, by bisection.
    #[inline]
    pub fn partition(&self, range: Range<usize>, mut below: impl FnMut(u64) -> bool) -> usize {
        let Range { mut start, mut end } = range;
        while start < end {
            let middle = start + (end - start) / 2;
            if below(self.wide(middle)) { start = middle + 1 } else { end = middle }
        }
        start
    }

    /// Where `value` is in an ascending array.
    pub fn find(&self, value: u64) -> Option<usize> {
        let index = self.partition(0..self.len, |entry| entry < value);
        (index < self.len && self.wide(index) == value).then_some(index)
    }

    /// The entry of `index` in a column of parents. Only a smaller number counts, so every climb ends.
    #[inline]
    pub fn parent(&self, index: u32) -> Option<u32> {
        Some(self.at(index)).filter(|&parent| parent < index)
    }
}
