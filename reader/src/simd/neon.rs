//! The vector operations in NEON, which every AArch64 processor has.

use std::arch::aarch64::*;

use super::operations::{Classes, Simd};

#[derive(Clone, Copy, Debug)]
pub(super) struct Neon;

/// NEON has no instruction that gathers one bit a lane, so each lane keeps its own bit and neighbours are summed.
#[inline(always)]
fn mask(bytes: &[u8], test: impl Fn(usize, uint8x16_t) -> uint8x16_t) -> u64 {
    // SAFETY: NEON is always there, and each load reads exactly one `part`.
    unsafe {
        let bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let mut parts = [vdupq_n_u8(0); 4];
        for (i, part) in bytes.as_chunks::<16>().0.iter().enumerate() {
            parts[i] = vandq_u8(test(i, vld1q_u8(part.as_ptr())), bits);
        }
        let sums = vpaddq_u8(vpaddq_u8(parts[0], parts[1]), vpaddq_u8(parts[2], parts[3]));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
    }
}

impl Simd for Neon {
    #[inline(always)]
    fn classify(self, bytes: &[u8; 64]) -> Classes {
        // SAFETY: NEON is always there.
        unsafe {
            let is = |v, byte| vceqq_u8(v, vdupq_n_u8(byte));
            let line_feeds = mask(bytes, |_, v| is(v, b'\n'));
            let returns = mask(bytes, |_, v| is(v, b'\r'));
            let odd = mask(bytes, |_, v| {
                let control = vbicq_u8(vcleq_u8(v, vdupq_n_u8(0x1F)), is(v, b'\t'));
                vorrq_u8(vorrq_u8(control, is(v, 0xEF)), vorrq_u8(is(v, b'&'), is(v, b']')))
            });
            let opens = mask(bytes, |_, v| is(v, b'<'));
            Classes { opens, line_feeds, returns, suspects: odd & !(line_feeds | returns) }
        }
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: NEON is always there.
        mask(bytes, |_, v| unsafe { vceqq_u8(v, vdupq_n_u8(byte)) }) as u32
    }

    #[inline(always)]
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: NEON is always there.
        mask(bytes, |_, v| unsafe { vcleq_u8(v, vdupq_n_u8(byte)) }) as u32
    }

    #[inline(always)]
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        // SAFETY: NEON is always there, and `i` is 0 or 1, so the load lies within `b`.
        mask(a, |i, v| unsafe { vceqq_u8(v, vld1q_u8(b.as_ptr().add(16 * i))) }) as u32
    }
}
