//! The choice among the widths of vector instructions, at run time.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod operations;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use self::operations::{Kernel, Simd};

/// A set of vector instructions that this processor has. Every width gives the same events and errors.
#[derive(Clone, Copy, Debug)]
pub struct Width(Choice);

#[derive(Clone, Copy, Debug)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Sse2,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon,
}

impl Width {
    /// The widths of this processor, from the portable one to the widest.
    pub fn available() -> impl Iterator<Item = Width> {
        let choices = [
            Some(Choice::Portable),
            #[cfg(target_arch = "x86_64")]
            Some(Choice::Sse2),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Choice::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Choice::Avx512),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Some(Choice::Neon),
        ];
        choices.into_iter().flatten().map(Width)
    }

    /// The widest.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self(Choice::Portable))
    }

    /// Its name, such as `avx2`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Choice::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Choice::Sse2 => "sse2",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(_) => "avx512",
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Choice::Neon => "neon",
        }
    }

    #[inline]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Choice::Portable => apart(kernel, portable::Portable),
            #[cfg(target_arch = "x86_64")]
            Choice::Sse2 => apart(kernel, x86::Sse2),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(simd) => simd.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(simd) => simd.run(kernel),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Choice::Neon => apart(kernel, neon::Neon),
        }
    }
}

/// Gives each kernel a function, and so the registers, to itself.
#[inline(never)]
fn apart<K: Kernel, S: Simd>(kernel: K, simd: S) -> K::Output {
    kernel.run(simd)
}

#[cfg(test)]
mod tests {
    use super::operations::Classes;
    use super::*;

    struct Probe([u8; 64]);

    impl Kernel for Probe {
        type Output = (Classes, [u32; 3], Vec<u32>);

        fn run<S: Simd>(self, simd: S) -> Self::Output {
            let (a, b) = (self.0.first_chunk().unwrap(), self.0.last_chunk().unwrap());
            let classes = simd.classify(&self.0);
            let mut out = [0; 64];
            simd.positions(classes.opens, 640, &mut out);
            let opens = out[..classes.opens.count_ones() as usize].to_vec();
            (classes, [simd.equal(a, b'"'), simd.at_most(a, b' '), simd.agree(a, b)], opens)
        }
    }

    #[test]
    fn every_width_classifies_every_byte_in_every_lane() {
        for (byte, lane, filler) in (0..=255).flat_map(|b| (0..64).map(move |l| (b, l, b"a<!\0"[(l + b as usize) % 4])))
        {
            let mut bytes = [filler; 64];
            bytes[lane] = byte;
            let mask = |test: &dyn Fn(u8) -> bool| (0..64).map(|i| u64::from(test(bytes[i])) << i).sum::<u64>();
            let classes = Classes {
                opens: mask(&|b| b == b'<'),
                line_feeds: mask(&|b| b == b'\n'),
                returns: mask(&|b| b == b'\r'),
                suspects: mask(&|b| matches!(b, b'&' | b']' | 0xEF | 0..=8 | 11 | 12 | 14..=31)),
            };
            let agree = (0..32).map(|i| u32::from(bytes[i] == bytes[i + 32]) << i).sum();
            let opens = (0..64).filter(|&i| bytes[i as usize] == b'<').map(|i| 640 + i).collect();
            let expected = (classes, [mask(&|b| b == b'"') as u32, mask(&|b| b <= b' ') as u32, agree], opens);
            for width in Width::available() {
                assert_eq!(width.run(Probe(bytes)), expected, "{} on {byte:#x} in lane {lane}", width.name());
            }
        }
    }
}
