//! Small records that refer to each other, with a heading now and then: what look-ups and sibling positions are timed on.

use std::io::{self, Write};

use super::random::Random;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Links {
    pub records: u64,
    /// How many distinct values `@k` may take.
    pub keys: u64,
}

impl Links {
    pub fn name(&self) -> String {
        format!("links-{}-{}", self.records, self.keys)
    }

    /// Each `@ref` is the `@id` of one record, anywhere in the document.
    pub fn write(&self, out: &mut impl Write, seed: u64) -> io::Result<()> {
        let mut random = Random::new(seed);
        writeln!(out, "<t>")?;
        for id in 1..=self.records {
            if id == 1 || random.chance(0.05) {
                writeln!(out, "<h/>")?;
            }
            let [target, key, value] = [self.records, self.keys, 1000].map(|most| random.within(1..=most));
            writeln!(out, "<r id=\"r{id}\" ref=\"r{target}\" k=\"k{key}\"><v>{value}</v></r>")?;
        }
        writeln!(out, "</t>")
    }
}
