//! Random numbers and made-up words. The algorithm is fixed here, so that a seed means the same data for good.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

const ONSETS: [&str; 14] = ["b", "d", "f", "g", "h", "k", "l", "m", "n", "p", "r", "s", "t", "v"];
const VOWELS: [&str; 14] = ["a", "a", "a", "e", "e", "e", "i", "i", "i", "o", "o", "u", "u", "ö"];

/// SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators").
#[derive(Clone)]
pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(Random(seed).next())
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// From 0 up to, but not including, 1.
    pub fn unit(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub fn within(&mut self, range: RangeInclusive<u64>) -> u64 {
        range.start() + self.next() % (range.end() - range.start() + 1)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.next() as usize % choices.len()]
    }

    /// Below `count`. The higher the power, the more the low numbers are favoured.
    pub fn skewed(&mut self, count: u64, power: i32) -> u64 {
        (count as f64 * self.unit().powi(power)) as u64
    }
}

/// Numbered words, each worked out from its number when it is written.
pub(super) struct Lexicon {
    seed: u64,
    syllables: RangeInclusive<u64>,
    capital: bool,
}

impl Lexicon {
    pub fn new(random: &mut Random, syllables: RangeInclusive<u64>, capital: bool) -> Lexicon {
        Lexicon { seed: random.next(), syllables, capital }
    }

    pub fn word(&self, number: u64) -> impl fmt::Display {
        Word(self, number)
    }
}

struct Word<'a>(&'a Lexicon, u64);

impl fmt::Display for Word<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Word(lexicon, number) = self;
        let mut random = Random::new(lexicon.seed ^ number);
        for syllable in 0..random.within(lexicon.syllables.clone()) {
            for letter in random.pick(&ONSETS).chars() {
                f.write_char(if syllable == 0 && lexicon.capital { letter.to_ascii_uppercase() } else { letter })?;
            }
            f.write_str(random.pick(&VOWELS))?;
        }
        Ok(())
    }
}
