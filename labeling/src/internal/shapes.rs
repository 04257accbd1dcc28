//! Seeded trees for benchmarks and tests, shaped like three kinds of real document.

use crate::{NodeKind, Tag, TreeEvent};

/// A name, and a maker of a tree of a little over so many nodes.
pub type Shape = (&'static str, fn(usize) -> Vec<TreeEvent>);

pub const SHAPES: [Shape; 3] = [("bibliography", bibliography), ("auction", auction), ("treebank", treebank)];

/// SplitMix64.
#[derive(Clone, Debug, Default)]
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed >> 32) * u64::from(bound)) >> 32) as u32
    }
}

#[derive(Default)]
struct Maker {
    events: Vec<TreeEvent>,
    nodes: usize,
    random: Random,
}

impl Maker {
    fn node(&mut self, kind: NodeKind, tag: u32, content: impl FnOnce(&mut Self)) {
        self.nodes += 1;
        self.events.push(TreeEvent::Open(kind, Tag(tag)));
        content(self);
        self.events.push(TreeEvent::Close);
    }

    fn element(&mut self, tag: u32, content: impl FnOnce(&mut Self)) {
        self.node(NodeKind::Element, tag, content);
    }

    fn attribute(&mut self, tag: u32) {
        self.node(NodeKind::Attribute, tag, |_| ());
    }

    fn text(&mut self) {
        self.node(NodeKind::Text, 0, |_| ());
    }

    fn field(&mut self, tag: u32) {
        self.element(tag, Maker::text);
    }

    fn repeat(&mut self, least: u32, most: u32, mut content: impl FnMut(&mut Self)) {
        (0..least + self.random.below(most - least + 1)).for_each(|_| content(self));
    }

    fn until(&mut self, nodes: usize, mut content: impl FnMut(&mut Self)) {
        while self.nodes < nodes {
            content(self);
        }
    }

    /// Lists within lists, down to text with inline markup.
    fn prose(&mut self, depth: u32) {
        if depth > 0 && self.random.below(3) == 0 {
            return self.element(40, |list| list.repeat(1, 3, |list| list.element(41, |item| item.prose(depth - 1))));
        }
        self.element(42, |text| {
            text.text();
            text.repeat(0, 2, |text| {
                let markup = 43 + text.random.below(3);
                text.field(markup);
                text.text();
            });
        });
    }

    fn record(&mut self, tag: u32, fields: std::ops::Range<u32>) {
        self.element(tag, |record| {
            record.attribute(1);
            fields.for_each(|field| record.repeat(0, 1, |record| record.field(field)));
            record
                .repeat(0, 4, |record| record.element(tag + 1, |entry| (36..39).for_each(|field| entry.field(field))));
            record.element(39, |description| description.prose(2));
        });
    }

    fn phrase(&mut self, depth: u32) {
        let tag = self.random.below(8) * self.random.below(4);
        if self.random.below(100) < 40 + depth * 3 / 2 {
            return self.field(30 + tag);
        }
        self.element(2 + tag, |phrase| phrase.repeat(1, 3, |phrase| phrase.phrase(depth + 1)));
    }
}

fn document(content: impl FnOnce(&mut Maker)) -> Vec<TreeEvent> {
    let mut maker = Maker::default();
    maker.node(NodeKind::Document, 0, |document| document.element(0, content));
    maker.events
}

/// One very wide level of flat records (tags 1 to 3), with authors (4) and fields (5 to 10).
pub fn bibliography(nodes: usize) -> Vec<TreeEvent> {
    document(|root| {
        root.until(nodes, |root| {
            let kind = 1 + root.random.below(3);
            root.element(kind, |record| {
                (1..3).for_each(|tag| record.attribute(tag));
                record.repeat(1, 5, |record| record.field(4));
                (5..8).for_each(|tag| record.field(tag));
                (8..11).for_each(|tag| record.repeat(0, 1, |record| record.field(tag)));
            });
        });
    })
}

/// Items in regions, people and auctions, with nested descriptions.
pub fn auction(nodes: usize) -> Vec<TreeEvent> {
    document(|site| {
        site.element(1, |regions| {
            for region in 1..=6 {
                regions
                    .element(1 + region, |items| items.until(nodes * region as usize / 12, |it| it.record(8, 20..25)));
            }
        });
        site.element(10, |people| people.until(nodes * 3 / 4, |people| people.record(11, 25..31)));
        site.element(13, |auctions| auctions.until(nodes, |auctions| auctions.record(14, 31..36)));
    })
}

/// Sentences (tag 1) of deeply recursive phrases (2 to 23) over words (30 to 51): most paths are distinct.
pub fn treebank(nodes: usize) -> Vec<TreeEvent> {
    document(|root| root.until(nodes, |root| root.element(1, |sentence| sentence.repeat(2, 3, |it| it.phrase(0)))))
}
