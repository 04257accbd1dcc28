//! Random documents with few names, so that queries find things, and with all that can trip a cut.

use crate::harness::Dice;

pub const NAMES: &[&str] = &["a", "b", "c", "d"];
const NUMBERS: &[&str] = &[
    "1",
    "2",
    "2",
    "3",
    "7",
    "007",
    " 2 ",
    "2.0",
    "-1.5",
    "0.25",
    "10",
    "1e1",
    "-0",
    "+3",
    "",
    "12345678901234567890.1",
];
const WORDS: &[&str] = &["x", "y", " x\n", "é", "a &amp; b", "<![CDATA[<a>]]>", "1<![CDATA[0]]>", "<!--<b>-->2", "n/a"];

struct Writer<'d> {
    dice: &'d mut Dice,
    out: String,
    elements: usize,
    limit: usize,
    words: bool,
}

/// With `words`, some values are no numbers, and elements have mixed content.
pub fn collection(dice: &mut Dice, words: bool) -> Vec<String> {
    let count = dice.pick(&[1, 1, 1, 2, 4]);
    (0..count).map(|_| document(dice, 120 / count, words)).collect()
}

fn document(dice: &mut Dice, most: usize, words: bool) -> String {
    let prolog =
        dice.pick(&["", "<!--first-->", "<!DOCTYPE r [<!ATTLIST a n ID #IMPLIED><!ATTLIST b n ID #IMPLIED>]>"]);
    let (limit, depth) = (1 + dice.below(most), dice.pick(&[2, 3, 4, 9]));
    let mut writer = Writer { dice, out: format!("{prolog}<r v='1' xmlns:p='urn:p'>"), elements: 0, limit, words };
    while writer.elements < writer.limit {
        writer.element(depth);
    }
    writer.out + "</r>" + dice.pick(&["", "\n", "<?last?>"])
}

impl Writer<'_> {
    fn value(&mut self) -> &'static str {
        if self.words && self.dice.one_in(3) { self.dice.pick(WORDS) } else { self.dice.pick(NUMBERS) }
    }

    fn between(&mut self) {
        let mixed = ["", "", "\n", "\n  ", "t", "<!--c-->", "<?p i?>", "u<![CDATA[</a>]]>"];
        self.out += self.dice.pick(&mixed[..if self.words { mixed.len() } else { 4 }]);
    }

    fn element(&mut self, depth: usize) {
        self.between();
        let name = if self.dice.one_in(20) { "p:a" } else { self.dice.pick(NAMES) };
        self.elements += 1;
        self.out += &format!("<{name}");
        if !self.dice.one_in(4) {
            self.out += &format!(" n='{}'", self.elements);
        }
        if self.dice.one_in(2) {
            self.out += &format!(" v='{}'", self.dice.pick(NUMBERS));
        }
        self.out += ">";
        let children = if depth == 1 { 0 } else { self.dice.pick(&[0, 0, 1, 2, 3, 6]) };
        if children == 0 || self.elements >= self.limit {
            let value = self.value();
            self.out += value;
        } else {
            (0..children).for_each(|_| self.element(if self.elements < self.limit { depth - 1 } else { 1 }));
            self.between();
        }
        self.out += &format!("</{name}>");
    }
}
