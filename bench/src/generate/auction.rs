//! Items for sale, shaped like those of XMark: descriptions are lists inside lists, and text has markup inside markup.

use std::io::{self, Write};

use super::random::{Lexicon, Random};

const REGIONS: [&str; 6] = ["africa", "asia", "australia", "europe", "namerica", "samerica"];

struct Site {
    random: Random,
    words: Lexicon,
    items: u64,
}

pub(super) fn write(out: &mut impl Write, bytes: u64, seed: u64) -> io::Result<()> {
    let mut random = Random::new(seed);
    let mut site = Site { words: Lexicon::new(&mut random, 1..=5, false), items: 0, random };
    writeln!(out, "<site>\n<regions>")?;
    for region in REGIONS {
        writeln!(out, "<{region}>")?;
        super::fill(out, bytes.div_ceil(REGIONS.len() as u64), |text| site.item(text))?;
        writeln!(out, "</{region}>")?;
    }
    writeln!(out, "</regions>\n</site>")
}

impl Site {
    fn item(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        self.items += 1;
        writeln!(out, "<item id=\"item{}\">", self.items)?;
        writeln!(out, "<location>{}</location>", self.words.word(self.random.skewed(230, 4)))?;
        writeln!(out, "<quantity>{}</quantity>", 1 + self.random.skewed(5, 6))?;
        writeln!(out, "<name>{}</name>\n<description>", self.words.word(self.items))?;
        self.block(out, 0)?;
        writeln!(out, "</description>")?;
        for _ in 0..self.random.within(1..=7) {
            writeln!(out, "<incategory category=\"category{}\"/>", self.random.within(0..=999))?;
        }
        writeln!(out, "<mailbox>")?;
        for _ in 0..self.random.within(0..=2) {
            let [from, to] = [(); 2].map(|()| self.random.within(0..=9_999));
            writeln!(out, "<mail>\n<from>{}</from>\n<to>{}</to>", self.words.word(from), self.words.word(to))?;
            self.text(out, "text", 0)?;
            writeln!(out, "\n</mail>")?;
        }
        writeln!(out, "</mailbox>\n</item>")
    }

    fn block(&mut self, out: &mut Vec<u8>, depth: u32) -> io::Result<()> {
        if depth == 2 || self.random.chance(0.7) {
            return self.text(out, "text", 0).and_then(|()| writeln!(out));
        }
        writeln!(out, "<parlist>")?;
        for _ in 0..self.random.within(2..=4) {
            writeln!(out, "<listitem>")?;
            self.block(out, depth + 1)?;
            writeln!(out, "</listitem>")?;
        }
        writeln!(out, "</parlist>")
    }

    fn text(&mut self, out: &mut Vec<u8>, tag: &str, depth: u32) -> io::Result<()> {
        write!(out, "<{tag}>")?;
        for _ in 0..self.random.within(1..=if depth == 0 { 120 } else { 8 }) {
            write!(out, "{} ", self.words.word(self.random.skewed(17_000, 2)))?;
            if depth < 2 && self.random.chance(0.03) {
                let inner = self.random.pick(&["keyword", "bold", "emph"]);
                self.text(out, inner, depth + 1)?;
            }
        }
        write!(out, "</{tag}>")
    }
}
