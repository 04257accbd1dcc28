//! What a question is about: the records of a document, and their fields.

use crate::documents::NAMES;
use crate::harness::Dice;

#[derive(Clone, Copy, Debug)]
pub struct Subject {
    /// The path from a document to the records, and their name.
    pub records: &'static str,
    pub name: &'static str,
    /// The name of the elements that stand between records now and then.
    pub heading: &'static str,
    /// These four are paths from a record.
    pub key: &'static str,
    pub value: &'static str,
    pub id: &'static str,
    pub reference: &'static str,
    /// A value of the key.
    pub wanted: usize,
    /// It chooses among a question's aggregates, orders and axes. Unlike a spelling, it changes the answer.
    pub variant: usize,
}

impl Subject {
    /// The records of [`regular`], by the key `y` or `@k`.
    pub fn regular(key: &'static str, variant: usize) -> Subject {
        let (id, reference) = ("@id", "@ref");
        Subject { records: "/t/r", name: "r", heading: "h", key, value: "v", id, reference, wanted: 2, variant }
    }

    /// Something that random documents have, though perhaps nested, repeated, empty or not at all.
    pub fn random(dice: &mut Dice) -> Subject {
        let (records, name) =
            dice.pick(&[("/r/*", "*"), ("/r/*", "*"), ("//*", "*"), ("//a", "a"), ("/r/b", "b"), ("/r/*/*", "*")]);
        let fields = ["@v", "@v", "@v", "@n", "a", "b", "c[1]", "*[1]", "*", "*/@v"];
        Subject {
            records,
            name,
            heading: dice.pick(NAMES),
            key: dice.pick(&fields),
            value: dice.pick(&fields),
            id: dice.pick(&["@n", "@n", "@v", "a"]),
            reference: dice.pick(&["@v", "@v", "@n", "b"]),
            wanted: dice.pick(&[1, 2, 2, 7, 10]),
            variant: dice.below(1 << 20),
        }
    }

    /// The variant's choice. Lists of different lengths choose independently, and variant 0 takes the first of each.
    pub fn one_of<T: Copy>(&self, choices: &[T]) -> T {
        choices[self.variant % choices.len()]
    }
}

/// A document in which each record has each field once, as a whole number. `y` takes 7 values, and `@k` takes `keys`.
pub fn regular(records: usize, keys: usize) -> String {
    let record = |n: usize| {
        let (heading, reference) = (if n.is_multiple_of(10) { "<h/>" } else { "" }, n * 7919 % records);
        let (k, y, v) = (n * 104_729 % keys, n * n % 11 % 7, 1 + n * 31 % 97);
        format!("{heading}<r id='{n}' ref='{reference}' k='{k}'><y>{y}</y><v>{v}</v></r>\n")
    };
    format!("<t>{}</t>", (0..records).map(record).collect::<String>())
}
