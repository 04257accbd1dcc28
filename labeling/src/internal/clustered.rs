//! All nodes in the order of (key, node), and again in the order of (name, key, node): two sorted indexes on one table.

use std::ops::Range;

use super::{Lists, Names, Reader, Writer};
use crate::{Candidates, Result};

/// The keys are not stored. Each search is given the function that the lists were sorted by.
#[derive(Clone, Debug)]
pub struct Clustered<'a> {
    /// List 0 holds every node, and list n + 1 those of name n.
    lists: Lists<'a>,
}

impl<'a> Clustered<'a> {
    /// No key may be greater than the number of nodes. O(n).
    pub fn new(names: &Names, key: impl Fn(u32) -> u32) -> Self {
        let keys: Vec<u32> = (0..names.node_count()).map(key).collect();
        let by_key = Lists::invert(keys.len() + 1, &keys);
        let ordered = (0..keys.len()).map(|index| by_key.items().get(index));
        let entries = ordered.flat_map(|node| [(0, node), (names.name_of(node) + 1, node)]);
        Clustered { lists: Lists::group(names.name_count() as usize + 1, entries) }
    }

    pub fn write(&self, writer: Writer) -> Writer {
        writer.lists(&self.lists)
    }

    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Clustered { lists: reader.lists()? })
    }

    /// The shortest list that holds all the candidates.
    pub fn list(&self, names: &Names, candidates: Candidates) -> Range<usize> {
        match candidates {
            Candidates::Named(kind, tag) => names.find(kind, tag).map_or(0..0, |name| self.lists.span(name + 1)),
            _ => self.lists.span(0),
        }
    }

    /// The first index of `range` whose node is not `below`. Each probe is added to `work`.
    #[inline]
    pub fn search(&self, range: Range<usize>, work: &mut u64, below: impl Fn(u32) -> bool) -> usize {
        self.lists.items().partition(range, |node| {
            *work += 1;
            below(node as u32)
        })
    }

    #[inline]
    pub fn nodes(&self, range: Range<usize>) -> impl Iterator<Item = u32> {
        range.map(|index| self.lists.items().get(index))
    }
}
