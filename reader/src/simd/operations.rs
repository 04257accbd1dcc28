//! The few vector operations that the tokenizer needs.

/// Bit `i` of each mask describes byte `i` of 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Classes {
    /// `<`
    pub opens: u64,
    pub line_feeds: u64,
    pub returns: u64,
    /// `&`, `]`, the forbidden control characters, and 0xEF, which starts U+FFFE and U+FFFF.
    pub suspects: u64,
}

/// Vector operations. A value of an implementing type proves that the processor has its instructions.
pub(crate) trait Simd: Copy {
    fn classify(self, bytes: &[u8; 64]) -> Classes;
    /// The bytes that equal `byte`.
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32;
    /// The bytes that are at most `byte`.
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32;
    /// The positions at which two runs agree.
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32;

    /// Writes `base` plus the position of each set bit to the front of `out`, and anything at all after them.
    #[inline(always)]
    fn positions(self, mut mask: u64, base: u32, out: &mut [u32; 64]) {
        // Whole groups, so that the number of bits seldom decides a branch.
        for group in out.as_chunks_mut::<8>().0 {
            for slot in group {
                *slot = base + mask.trailing_zeros();
                mask &= mask.wrapping_sub(1);
            }
            if mask == 0 {
                break;
            }
        }
    }
}

/// Work that is compiled once for each width. `run` must be `#[inline(always)]` to take on the width's instructions.
pub(crate) trait Kernel {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}
