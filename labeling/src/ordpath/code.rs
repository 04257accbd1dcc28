//! The compressed form of an ORDPATH component: a prefix-free code for a range of values, then the offset in it.
//! Codes rise with their ranges, so bit strings compare as their components do.

#[derive(Clone, Copy)]
struct Class {
    prefix: u64,
    prefix_bits: usize,
    offset_bits: usize,
    lowest: i64,
}

const CLASSES: [Class; 16] = {
    let codes = [
        (0b0000001, 7, 48),
        (0b0000010, 7, 32),
        (0b0000011, 7, 16),
        (0b000010, 6, 12),
        (0b000011, 6, 8),
        (0b00010, 5, 6),
        (0b00011, 5, 4),
        (0b001, 3, 3),
        (0b01, 2, 3),
        (0b100, 3, 4),
        (0b101, 3, 6),
        (0b1100, 4, 8),
        (0b1101, 4, 12),
        (0b11100, 5, 16),
        (0b11101, 5, 32),
        (0b11110, 5, 48),
    ];
    let mut classes = [Class { prefix: 0, prefix_bits: 0, offset_bits: 0, lowest: 0 }; 16];
    // The eight negative classes end at -1, so the shortest code starts at 0.
    let mut lowest = -((1 << 48) + (1 << 32) + (1 << 16) + (1 << 12) + (1 << 8) + (1 << 6) + (1 << 4) + (1 << 3));
    let mut index = 0;
    while index < classes.len() {
        let (prefix, prefix_bits, offset_bits) = codes[index];
        classes[index] = Class { prefix, prefix_bits, offset_bits, lowest };
        lowest += 1 << offset_bits;
        index += 1;
    }
    classes
};

/// The class that each value of the next seven bits begins; past the last class where they begin none.
const CLASS_OF: [u8; 128] = {
    let mut table = [u8::MAX; 128];
    let mut index = 0;
    while index < 128 * CLASSES.len() {
        let (bits, class) = (index % 128, index / 128);
        if bits as u64 >> (7 - CLASSES[class].prefix_bits) == CLASSES[class].prefix {
            table[bits] = class as u8;
        }
        index += 1;
    }
    table
};

/// A component's bits, in the low `len` of `bits`.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    bits: u64,
    pub(super) len: usize,
}

impl Code {
    /// None beyond about ±2^48.
    pub(super) fn new(value: i64) -> Option<Code> {
        let class = CLASSES.iter().rfind(|class| class.lowest <= value)?;
        let offset = value.abs_diff(class.lowest);
        let code =
            Code { bits: class.prefix << class.offset_bits | offset, len: class.prefix_bits + class.offset_bits };
        (offset >> class.offset_bits == 0).then_some(code)
    }

    /// Writes the code at bit `at`, over zeros.
    pub(super) fn write(self, bytes: &mut [u8], at: usize) {
        let word = self.bits << (64 - self.len - at % 8);
        bytes[at / 8..].iter_mut().zip(word.to_be_bytes()).for_each(|(byte, bits)| *byte |= bits);
    }
}

/// The components from bit `at` to bit `end`, each with the bit at which it ends.
pub(super) fn components(bytes: &[u8], mut at: usize, end: usize) -> impl Iterator<Item = (i64, usize)> {
    std::iter::from_fn(move || {
        let rest = bytes.get(at / 8..)?;
        let word = match rest.first_chunk() {
            Some(word) => u64::from_be_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
        } << (at % 8);
        let class = CLASSES.get(usize::from(CLASS_OF[(word >> 57) as usize]))?;
        at += class.prefix_bits + class.offset_bits;
        (at <= end).then_some((class.lowest + (word << class.prefix_bits >> (64 - class.offset_bits)) as i64, at))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_every_class_keep_their_value_and_order() {
        for at in 0..8 {
            let mut previous = [0; 8];
            for value in CLASSES.iter().flat_map(|class| [class.lowest, class.lowest + (1 << class.offset_bits) - 1]) {
                let (code, mut bytes) = (Code::new(value).unwrap(), [0; 8]);
                code.write(&mut bytes, at);
                assert_eq!(components(&bytes, at, at + code.len).collect::<Vec<_>>(), [(value, at + code.len)]);
                assert!(previous < bytes);
                previous = bytes;
            }
        }
        assert_eq!(Code::new(0).unwrap().len, 5);
        assert!(Code::new(i64::MAX).is_none() && Code::new(i64::MIN).is_none());
    }
}
