//! A bibliography shaped like DBLP: skewed authors and venues, missing fields, and a little markup in titles.

use std::io::{self, Write};

use super::fill::fill;
use super::random::{Lexicon, Random};

/// About how long a record is, which scales the number of authors with the file.
const RECORD_BYTES: u64 = 370;

struct Library {
    random: Random,
    records: u64,
    authors: u64,
    forenames: Lexicon,
    surnames: Lexicon,
    words: Lexicon,
    journals: Lexicon,
    venues: Lexicon,
}

pub(super) fn write(out: &mut impl Write, bytes: u64, seed: u64) -> io::Result<()> {
    let mut random = Random::new(seed);
    let mut library = Library {
        records: 0,
        authors: bytes / RECORD_BYTES / 2 + 1,
        forenames: Lexicon::new(&mut random, 2..=3, true),
        surnames: Lexicon::new(&mut random, 2..=4, true),
        words: Lexicon::new(&mut random, 1..=4, false),
        journals: Lexicon::new(&mut random, 3..=5, true),
        venues: Lexicon::new(&mut random, 2..=3, true),
        random,
    };
    writeln!(out, "<dblp>")?;
    fill(out, bytes, |text| library.record(text))?;
    writeln!(out, "</dblp>")
}

impl Library {
    fn record(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        let (random, number) = (&mut self.random, self.records);
        self.records += 1;
        let article = random.chance(0.55);
        let kind = if article { "article" } else { "inproceedings" };
        let [year, month, day] = [2010..=2025, 1..=12, 1..=28].map(|range| random.within(range));
        writeln!(out, "<{kind} mdate=\"{year}-{month:02}-{day:02}\" key=\"rec/{number}\">")?;
        for _ in 0..random.pick(&[0, 1, 2, 2, 3, 3, 3, 4, 5, 7]) {
            let author = random.skewed(self.authors, 3);
            writeln!(out, "<author>{} {}</author>", self.forenames.word(author), self.surnames.word(author))?;
        }
        title(out, random, &self.words)?;
        let page = random.within(1..=900);
        writeln!(out, "<pages>{page}-{}</pages>", page + random.within(1..=30))?;
        writeln!(out, "<year>{}</year>", 2025 - random.skewed(55, 2))?;
        if article {
            writeln!(out, "<journal>J. {}</journal>", self.journals.word(random.skewed(1_500, 3)))?;
        } else {
            writeln!(out, "<booktitle>{}</booktitle>", self.venues.word(random.skewed(4_000, 3)))?;
        }
        if article && random.chance(0.95) {
            writeln!(out, "<volume>{}</volume>", random.within(1..=120))?;
        }
        // Citations have a Pareto tail.
        writeln!(out, "<cites>{}</cites>", (1.0 - random.unit()).powf(-1.0 / 1.2) as u64 - 1)?;
        writeln!(out, "<ee>https://example.org/10.{}/{number}</ee>\n</{kind}>", random.within(1000..=9999))
    }
}

fn title(out: &mut Vec<u8>, random: &mut Random, words: &Lexicon) -> io::Result<()> {
    for place in 0..random.within(4..=14) {
        let word = words.word(random.within(1..=20_000));
        match place {
            0 => write!(out, "<title>{word}"),
            1 if random.chance(0.03) => write!(out, " <i>{word}</i>"),
            2 if random.chance(0.02) => write!(out, " &amp;"),
            _ => write!(out, " {word}"),
        }?;
    }
    writeln!(out, ".</title>")
}
