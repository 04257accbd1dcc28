//! Seeded properties: neither the chunk size nor the vector width changes an event, an error or a warning.
//! `TWIGDEX_READER_SEEDS` runs more seeds.

use twigdex_reader::{Limit, Limits, Mode, Options, Width};

use crate::generate::{Random, document, mutate};
use crate::trace::{Reading, read_once};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("TWIGDEX_READER_SEEDS").map_or(120, |count| count.parse().unwrap())
}

/// All but the excerpt, which in a lenient reading may show illegal characters from the next block.
fn gist(reading: &Reading) -> impl PartialEq + std::fmt::Debug {
    reading.as_ref().map_err(|error| (error.message(), error.place().map(|place| (place.line(), place.column()))))
}

/// Reads in one chunk at every width, and in small chunks at some, and gives what they all agree on.
fn agreed(xml: &[u8], mode: Mode, limits: Limits, random: &mut Random, seed: u64) -> Reading {
    let widths: Vec<Width> = Width::available().collect();
    let options = Options::default().mode(mode).limits(limits);
    let expected = read_once(xml, &options);
    let small = [1, 2 + random.below(30), 30 + random.below(300)].map(|size| (size, random.pick(&widths)));
    for (size, width) in widths.iter().map(|&width| (1 << 20, width)).chain(small) {
        let found = read_once(xml, &options.clone().chunk_size(size).width(width));
        let case = || format!("seed {seed}, chunks of {size}, {}:\n{}", width.name(), String::from_utf8_lossy(xml));
        assert_eq!(gist(&found), gist(&expected), "{}", case());
        assert!(mode == Mode::Lenient || found == expected, "{found:?}\n{expected:?}\n{}", case());
    }
    expected
}

#[test]
fn random_documents_read_as_they_were_written() {
    for seed in seeds() {
        let mut random = Random::new(seed);
        let (xml, trace) = document(&mut random);
        let mode = random.pick(&[Mode::Default, Mode::Strict, Mode::Lenient]);
        let reading = agreed(xml.as_bytes(), mode, Limits::default(), &mut random, seed);
        assert_eq!(reading, Ok((trace, Vec::new())), "seed {seed}:\n{xml}");
    }
}

#[test]
fn damaged_documents_give_one_outcome() {
    let (mut refused, mut repaired) = (0, 0);
    for seed in seeds() {
        let mut random = Random::new(seed);
        let mut xml = document(&mut random).0.into_bytes();
        mutate(&mut random, &mut xml);
        let plain = agreed(&xml, random.pick(&[Mode::Default, Mode::Strict]), Limits::default(), &mut random, seed);
        let lenient = agreed(&xml, Mode::Lenient, Limits::default(), &mut random, seed);
        refused += u32::from(plain.is_err());
        repaired += u32::from(plain.is_err() && lenient.is_ok());
    }
    assert!(refused > 60 && repaired > 10, "the damage is too mild: {refused} refused, {repaired} repaired");
}

#[test]
fn tight_limits_give_one_outcome() {
    let mut refused = 0;
    for seed in seeds() {
        let mut random = Random::new(seed);
        let xml = document(&mut random).0;
        let (limit, value) =
            random.pick(&[(Limit::Depth, 3), (Limit::Attributes, 2), (Limit::NameLength, 40), (Limit::EntityDepth, 1)]);
        let limits = Limits::default().with(limit, value);
        refused += u32::from(agreed(xml.as_bytes(), Mode::Default, limits, &mut random, seed).is_err());
    }
    assert!(refused > 30, "the limits are too loose: {refused} refused");
}
