//! Parsed sentences: phrases nest deeply inside phrases of the same few kinds, so most paths are rare.

use std::io::{self, Write};

use super::fill::fill;
use super::random::{Lexicon, Random};

/// Each phrase, and what its children are drawn from. Any other tag holds a word.
const GRAMMAR: [(&str, &[&str]); 6] = [
    ("S", &["NP", "NP", "VP", "VP", "VP", "PP", "RB", "S"]),
    ("NP", &["DT", "DT", "NN", "NN", "NN", "NN", "JJ", "NNP", "NP", "PP", "CD", "SBAR", "ADJP"]),
    ("VP", &["VB", "VB", "VBD", "VBD", "NP", "NP", "PP", "VP", "SBAR", "RB"]),
    ("PP", &["IN", "IN", "NP", "NP"]),
    ("SBAR", &["IN", "WP", "S", "S"]),
    ("ADJP", &["JJ", "JJ", "RB", "PP"]),
];
const DEEPEST: u32 = 28;

struct Bank {
    random: Random,
    words: Lexicon,
    /// How many more phrases the sentence may have.
    phrases: u64,
}

pub(super) fn write(out: &mut impl Write, bytes: u64, seed: u64) -> io::Result<()> {
    let mut random = Random::new(seed);
    let (mut bank, mut sentences) = (Bank { words: Lexicon::new(&mut random, 1..=4, false), phrases: 0, random }, 0);
    writeln!(out, "<bank>")?;
    fill(out, bytes, |text| {
        (sentences, bank.phrases) = (sentences + 1, bank.random.within(4..=40));
        writeln!(text, "<sentence n=\"{sentences}\" genre=\"g{}\">", sentences / 500 % 12)?;
        bank.node(text, "S", 1)?;
        writeln!(text, "</sentence>")
    })?;
    writeln!(out, "</bank>")
}

impl Bank {
    fn node(&mut self, out: &mut Vec<u8>, tag: &str, depth: u32) -> io::Result<()> {
        write!(out, "{:1$}<{tag}>", "", depth as usize)?;
        let Some((_, children)) = GRAMMAR.iter().find(|(phrase, _)| *phrase == tag) else {
            return match tag {
                "CD" => writeln!(out, "{}</CD>", self.random.skewed(2000, 3)),
                "DT" | "IN" | "WP" => writeln!(out, "{}</{tag}>", self.words.word(self.random.skewed(30, 2))),
                _ => writeln!(out, "{}</{tag}>", self.words.word(self.random.skewed(40_000, 4))),
            };
        };
        writeln!(out)?;
        self.phrases = self.phrases.saturating_sub(1);
        for _ in 0..self.random.within(2..=3) {
            let child = self.random.pick(children);
            let is_too_much =
                (self.phrases == 0 || depth == DEEPEST) && GRAMMAR.iter().any(|(phrase, _)| *phrase == child);
            self.node(out, if is_too_much { "NN" } else { child }, depth + 1)?;
        }
        writeln!(out, "{:1$}</{tag}>", "", depth as usize)
    }
}
