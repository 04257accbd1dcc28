//! Arrays of unsigned integers, little-endian, each as narrow as its largest entry allows.

use std::ops::Range;

/// A borrowed array of integers of 1, 2, 4 or 8 bytes, at any alignment.
#[derive(Clone, Copy, Debug)]
pub struct IntSlice<'a> {
    bytes: &'a [u8],
    shift: u8,
}

/// Runs `$body` with `$entries` bound to an iterator of `u32`, compiled once for each width.
macro_rules! with_entries {
    ($slice:expr, $entries:ident => $body:expr) => {
        match $slice.shift {
            0 => {
                let $entries = $slice.bytes.iter().map(|&entry| u32::from(entry));
                $body
            }
            1 => {
                let $entries = $slice.bytes.as_chunks().0.iter().map(|&entry| u32::from(u16::from_le_bytes(entry)));
                $body
            }
            2 => {
                let $entries = $slice.bytes.as_chunks().0.iter().map(|&entry| u32::from_le_bytes(entry));
                $body
            }
            _ => {
                let $entries = $slice.bytes.as_chunks().0.iter().map(|&entry| u64::from_le_bytes(entry) as u32);
                $body
            }
        }
    };
}

/// The same with entries of their own width, so that a loop over them takes as many at a time as fit a vector.
macro_rules! with_narrow_entries {
    ($slice:expr, $entries:ident => $body:expr) => {
        match $slice.shift {
            0 => with_narrow_entries!(u8, $slice, $entries => $body),
            1 => with_narrow_entries!(u16, $slice, $entries => $body),
            2 => with_narrow_entries!(u32, $slice, $entries => $body),
            _ => with_narrow_entries!(u64, $slice, $entries => $body),
        }
    };
    ($width:ty, $slice:expr, $entries:ident => $body:expr) => {{
        let $entries = |from: usize| {
            $slice.bytes.as_chunks().0.get(from..).unwrap_or(&[]).iter().map(|&entry| <$width>::from_le_bytes(entry))
        };
        $body
    }};
}

impl<'a> IntSlice<'a> {
    #[inline]
    pub(crate) fn new(bytes: &'a [u8], shift: u8) -> IntSlice<'a> {
        IntSlice { bytes, shift }
    }

    /// How many entries it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.bytes.len() >> self.shift
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The entry at `index`, which must be in range.
    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        self.get_wide(index) as u32
    }

    #[inline]
    pub(crate) fn get_wide(&self, index: usize) -> u64 {
        match self.shift {
            0 => u64::from(self.bytes[index]),
            1 => u64::from(u16::from_le_bytes(self.bytes.as_chunks().0[index])),
            2 => u64::from(u32::from_le_bytes(self.bytes.as_chunks().0[index])),
            _ => u64::from_le_bytes(self.bytes.as_chunks().0[index]),
        }
    }

    /// A part of it.
    #[inline]
    pub fn slice(&self, range: Range<usize>) -> IntSlice<'a> {
        IntSlice { bytes: &self.bytes[range.start << self.shift..range.end << self.shift], shift: self.shift }
    }

    /// Appends all entries to `out`.
    pub fn append_to(&self, out: &mut Vec<u32>) {
        with_entries!(self, entries => out.extend(entries));
    }

    /// All entries.
    pub fn to_vec(&self) -> Vec<u32> {
        let mut out = Vec::new();
        self.append_to(&mut out);
        out
    }

    /// In a sorted array, how many entries are less than `value`. Logarithmic.
    pub fn count_below(&self, value: u32) -> usize {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if self.get(middle) < value { low = middle + 1 } else { high = middle }
        }
        low
    }

    // These three never stop early, which lets the compiler use vectors.

    #[allow(clippy::useless_conversion)] // It is useless for one width only.
    pub(crate) fn lies_within(&self, range: Range<u32>) -> bool {
        let (least, most) = with_narrow_entries!(self, entries => {
            let (least, most) = entries(0).fold((!0, 0), |(least, most), entry| (entry.min(least), entry.max(most)));
            (u64::from(least), u64::from(most))
        });
        self.is_empty() || (u64::from(range.start) <= least && most < u64::from(range.end))
    }

    pub(crate) fn rises(&self) -> bool {
        with_narrow_entries!(self, entries => entries(0).zip(entries(1)).fold(true, |all, (one, next)| all & (one < next)))
    }

    pub(crate) fn never_falls(&self) -> bool {
        with_narrow_entries!(self, entries => entries(0).zip(entries(1)).fold(true, |all, (one, next)| all & (one <= next)))
    }

    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

/// Appends `entries`, none above `largest`, in the narrowest width. Returns the width's logarithm.
pub(crate) fn pack(out: &mut Vec<u8>, largest: u64, entries: impl ExactSizeIterator<Item = u64>) -> u8 {
    fn fill<const WIDTH: usize>(out: &mut Vec<u8>, entries: impl ExactSizeIterator<Item = u64>) -> u8 {
        let start = out.len();
        out.resize(start + entries.len() * WIDTH, 0);
        for (place, entry) in out[start..].as_chunks_mut::<WIDTH>().0.iter_mut().zip(entries) {
            let bytes = entry.to_le_bytes();
            *place = std::array::from_fn(|at| bytes[at]);
        }
        WIDTH.ilog2() as u8
    }
    match largest {
        0..=0xFF => fill::<1>(out, entries),
        0x100..=0xFFFF => fill::<2>(out, entries),
        0x1_0000..=0xFFFF_FFFF => fill::<4>(out, entries),
        _ => fill::<8>(out, entries),
    }
}

/// Appends an integer seven bits at a time, the lowest first. All bytes but the last have their top bit set.
#[inline]
pub(crate) fn put_short(out: &mut Vec<u8>, mut entry: u32) {
    while entry >= 0x80 {
        out.push(entry as u8 | 0x80);
        entry >>= 7;
    }
    out.push(entry as u8);
}

/// Takes such an integer off the front, if a whole one of 32 bits is there.
#[inline]
pub(crate) fn take_short(bytes: &mut &[u8]) -> Option<u32> {
    let mut entry = 0u64;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        entry |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return entry.try_into().ok();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_integers_read_back_and_broken_ones_do_not() {
        for (entry, length) in [(0, 1), (127, 1), (128, 2), (1 << 21, 4), (u32::MAX, 5)] {
            let mut bytes = Vec::new();
            put_short(&mut bytes, entry);
            assert_eq!((take_short(&mut &bytes[..]), bytes.len()), (Some(entry), length));
            assert_eq!(take_short(&mut &bytes[..length - 1]), None);
        }
        assert_eq!(take_short(&mut &[0xFF, 0xFF, 0xFF, 0xFF, 0x10][..]), None);
    }

    #[test]
    fn each_width_reads_back() {
        for (largest, width) in [(255, 1), (256, 2), (65_536, 4), (1 << 32, 8)] {
            let mut bytes = Vec::new();
            let shift = pack(&mut bytes, largest, [0, 7, largest].into_iter());
            let ints = IntSlice::new(&bytes, shift);
            assert_eq!(bytes.len(), 3 * width);
            assert_eq!((ints.get(1), ints.get_wide(2)), (7, largest));
            assert_eq!(ints.slice(0..2).to_vec(), [0, 7]);
            assert_eq!(ints.slice(0..2).count_below(7), 1);
        }
    }
}
