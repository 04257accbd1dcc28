//! The vector operations in 64-bit words, for any processor.

use super::operations::{Classes, Simd};

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES * 0x80;

#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

/// The high bit of each byte that is at most `byte`, which must be ASCII. No sum carries into the next byte.
#[inline(always)]
fn at_most(word: u64, byte: u8) -> u64 {
    !(((word & !HIGH) + ONES * u64::from(0x7F - byte)) | word) & HIGH
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    at_most(word ^ (ONES * u64::from(byte)), 0)
}

/// Gathers the high bits that `test` sets in each word, given with its index, into one mask.
#[inline(always)]
fn mask(bytes: &[u8], test: impl Fn(usize, u64) -> u64) -> u64 {
    bytes.as_chunks::<8>().0.iter().enumerate().fold(0, |mask, (i, word)| {
        mask | ((test(i, u64::from_le_bytes(*word)) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * i)
    })
}

impl Simd for Portable {
    #[inline]
    fn classify(self, bytes: &[u8; 64]) -> Classes {
        let line_feeds = mask(bytes, |_, word| equal(word, b'\n'));
        let returns = mask(bytes, |_, word| equal(word, b'\r'));
        let odd = |_, w| (at_most(w, 0x1F) ^ equal(w, b'\t')) | equal(w, b'&') | equal(w, b']') | equal(w, 0xEF);
        let suspects = mask(bytes, odd) & !(line_feeds | returns);
        Classes { opens: mask(bytes, |_, word| equal(word, b'<')), line_feeds, returns, suspects }
    }

    #[inline]
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32 {
        mask(bytes, |_, word| equal(word, byte)) as u32
    }

    #[inline]
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32 {
        mask(bytes, |_, word| at_most(word, byte)) as u32
    }

    #[inline]
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        mask(a, |i, word| at_most(word ^ u64::from_le_bytes(b.as_chunks().0[i]), 0)) as u32
    }
}
