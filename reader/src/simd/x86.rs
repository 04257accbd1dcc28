//! The vector operations in SSE2, AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::operations::{Classes, Kernel, Simd};

/// Every x86-64 processor has SSE2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sse2;

impl Sse2 {
    #[inline(always)]
    fn mask(bytes: &[u8], test: impl Fn(usize, __m128i) -> __m128i) -> u64 {
        let mut mask = 0;
        for (i, part) in bytes.as_chunks::<16>().0.iter().enumerate() {
            // SAFETY: SSE2 is always there, and the load reads exactly `part`.
            mask |= (unsafe { _mm_movemask_epi8(test(i, _mm_loadu_si128(part.as_ptr().cast()))) } as u64) << (16 * i);
        }
        mask
    }
}

impl Simd for Sse2 {
    #[inline(always)]
    fn classify(self, bytes: &[u8; 64]) -> Classes {
        // SAFETY: SSE2 is always there.
        unsafe {
            let is = |v, byte: u8| _mm_cmpeq_epi8(v, _mm_set1_epi8(byte as i8));
            let line_feeds = Self::mask(bytes, |_, v| is(v, b'\n'));
            let returns = Self::mask(bytes, |_, v| is(v, b'\r'));
            let odd = Self::mask(bytes, |_, v| {
                let control = _mm_andnot_si128(is(v, b'\t'), _mm_cmpeq_epi8(_mm_min_epu8(v, _mm_set1_epi8(0x1F)), v));
                _mm_or_si128(_mm_or_si128(control, is(v, 0xEF)), _mm_or_si128(is(v, b'&'), is(v, b']')))
            });
            let opens = Self::mask(bytes, |_, v| is(v, b'<'));
            Classes { opens, line_feeds, returns, suspects: odd & !(line_feeds | returns) }
        }
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: SSE2 is always there.
        Self::mask(bytes, |_, v| unsafe { _mm_cmpeq_epi8(v, _mm_set1_epi8(byte as i8)) }) as u32
    }

    #[inline(always)]
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: SSE2 is always there.
        Self::mask(bytes, |_, v| unsafe { _mm_cmpeq_epi8(_mm_min_epu8(v, _mm_set1_epi8(byte as i8)), v) }) as u32
    }

    #[inline(always)]
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        // SAFETY: SSE2 is always there, and `i` is 0 or 1, so the load lies within `b`.
        Self::mask(a, |i, v| unsafe { _mm_cmpeq_epi8(v, _mm_loadu_si128(b.as_ptr().add(16 * i).cast())) }) as u32
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let bits = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        (bits && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn run<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `detect` found these features.
        unsafe { run(self, kernel) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the load reads exactly `bytes`.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn classify(self, bytes: &[u8; 64]) -> Classes {
        let mut classes = Classes::default();
        for (i, half) in bytes.as_chunks::<32>().0.iter().enumerate() {
            let (line_feeds, returns) = (self.equal(half, b'\n'), self.equal(half, b'\r'));
            let marks = self.equal(half, b'&') | self.equal(half, b']') | self.equal(half, 0xEF);
            let controls = self.at_most(half, 0x1F) & !self.equal(half, b'\t');
            classes.opens |= u64::from(self.equal(half, b'<')) << (32 * i);
            classes.line_feeds |= u64::from(line_feeds) << (32 * i);
            classes.returns |= u64::from(returns) << (32 * i);
            classes.suspects |= u64::from((marks | controls) & !(line_feeds | returns)) << (32 * i);
        }
        classes
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.load(bytes), _mm256_set1_epi8(byte as i8))) as u32 }
    }

    #[inline(always)]
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32 {
        let v = self.load(bytes);
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(v, _mm256_set1_epi8(byte as i8)), v)) as u32 }
    }

    #[inline(always)]
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.load(a), self.load(b))) as u32 }
    }
}

/// Asking for VBMI2 gives the byte compress, and leaves out the early processors that slow down for 512-bit work.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let bytes = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi2");
        let base = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| base && bytes).map(Self)
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512vl,avx512bw,avx512vbmi2")]
        fn run<K: Kernel>(simd: Avx512, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `detect` found these features.
        unsafe { run(self, kernel) }
    }

    #[inline(always)]
    fn is(self, v: __m512i, byte: u8) -> u64 {
        // SAFETY: `self` proves AVX-512BW.
        unsafe { _mm512_cmpeq_epi8_mask(v, _mm512_set1_epi8(byte as i8)) }
    }
}

impl Simd for Avx512 {
    #[inline(always)]
    fn classify(self, bytes: &[u8; 64]) -> Classes {
        // SAFETY: `self` proves AVX-512BW, and the load reads exactly `bytes`.
        let (v, low) = unsafe {
            let v = _mm512_loadu_si512(bytes.as_ptr().cast());
            (v, _mm512_cmplt_epu8_mask(v, _mm512_set1_epi8(0x20)))
        };
        let (line_feeds, returns) = (self.is(v, b'\n'), self.is(v, b'\r'));
        let controls = low & !(line_feeds | returns | self.is(v, b'\t'));
        let suspects = controls | self.is(v, b'&') | self.is(v, b']') | self.is(v, 0xEF);
        Classes { opens: self.is(v, b'<'), line_feeds, returns, suspects }
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 32], byte: u8) -> u32 {
        self.0.equal(bytes, byte)
    }

    #[inline(always)]
    fn at_most(self, bytes: &[u8; 32], byte: u8) -> u32 {
        self.0.at_most(bytes, byte)
    }

    #[inline(always)]
    fn agree(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        self.0.agree(a, b)
    }

    #[inline(always)]
    fn positions(self, mask: u64, base: u32, out: &mut [u32; 64]) {
        const LANES: [u8; 64] = {
            let (mut lanes, mut i) = ([0; 64], 0);
            while i < 64 {
                lanes[i] = i as u8;
                i += 1;
            }
            lanes
        };
        // SAFETY: `self` proves AVX-512 with VBMI2. The load reads exactly `LANES`, and each store fills one `group`.
        unsafe {
            let mut lanes = _mm512_maskz_compress_epi8(mask, _mm512_loadu_si512(LANES.as_ptr().cast()));
            for (i, group) in out.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                let wide = _mm512_cvtepu8_epi32(_mm512_castsi512_si128(lanes));
                _mm512_storeu_si512(group.as_mut_ptr().cast(), _mm512_add_epi32(wide, _mm512_set1_epi32(base as i32)));
                if mask.count_ones() as usize <= 16 * (i + 1) {
                    break;
                }
                lanes = _mm512_alignr_epi32::<4>(lanes, lanes);
            }
        }
    }
}
