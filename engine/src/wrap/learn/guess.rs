//! A pattern for one way to read the examples.
//!
//! One field is the key. Its element and those around it make a chain, whose levels count from the key upwards, and each
//! match of the chain is a record. Every other field is a route from a level of the chain.

use std::cmp::Reverse;

use twigdex_wrapper::{Condition, Field, Hop, Link, Part, Pattern};

use super::study::Study;
use crate::wrap::Examples;

/// How a field is reached.
#[derive(Clone, Debug)]
pub(super) struct Way {
    pub(super) level: usize,
    pub(super) route: Vec<Hop>,
    pub(super) part: Part,
    pub(super) is_optional: bool,
}

/// The less, the better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// The levels at which the examples differ in name. Places that are unlike make a pattern that matches too much.
    pub(super) unlike_names: usize,
    pub(super) shared_fields: usize,
    pub(super) unlike_classes: usize,
    pub(super) records: Reverse<usize>,
    pub(super) cut_fields: usize,
    pub(super) depth: Reverse<usize>,
    pub(super) unseen_fields: usize,
    /// The nodes in the first key's element, and its number.
    pub(super) key: (usize, u32),
}

#[derive(Clone, Debug)]
pub(super) struct Guess {
    pub(super) key: usize,
    /// For each level, its element in each example.
    pub(super) levels: Vec<Vec<u32>>,
    /// The test of each level that the pattern has.
    pub(super) chain: Vec<Vec<Condition>>,
    /// The level that repeats from record to record.
    pub(super) record: usize,
    pub(super) ways: Vec<Way>,
    pub(super) rank: Rank,
}

impl Guess {
    /// Lengthens the chain to a level, with names alone.
    pub(super) fn reach(&mut self, study: &Study<'_>, level: usize) {
        let more = self.levels.iter().take(level + 1).skip(self.chain.len());
        self.chain.extend(more.map(|nodes| study.shared_name(nodes)));
    }

    pub(super) fn pattern(&self, examples: &Examples) -> Pattern {
        let mut pattern = Pattern::new();
        let vertices = Vec::from_iter(self.chain.iter().map(|test| pattern.add_vertex(test.clone())));
        for pair in vertices.windows(2) {
            pattern.add_arc(pair[1], Link::Child, pair[0]).expect("the vertices are the pattern's own");
        }
        for (name, way) in examples.fields.iter().zip(&self.ways) {
            let field = Field::new(name, vertices[way.level]).via(way.route.clone()).taking(way.part.clone());
            pattern.add_field(if way.is_optional { field.optional() } else { field }).expect("the names differ");
        }
        pattern
    }

    pub(super) fn records(&self, study: &Study<'_>) -> Vec<Vec<Option<u32>>> {
        self.pattern(study.examples).records(&study.page).collect()
    }

    /// The element of a record's key.
    pub(super) fn key_of(&self, study: &Study<'_>, record: &[Option<u32>]) -> u32 {
        study.element(record[self.key].expect("the key is not optional"))
    }
}
