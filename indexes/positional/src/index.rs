//! Stored sibling lists, which find a position among children or siblings without reading the others.

use std::ops::Range;

use twigdex_labeling::internal::{Clustered, Nodes, Outline, Reader, Writer, local_role};
use twigdex_labeling::{Axis, Candidates, NodeTable, Result, Role, Step, Tree};

use crate::{Positions, positional_step};

const NAME: &str = "positional index";

/// For each parent, its children in order: all together, and those of each name.
#[derive(Clone, Debug)]
pub struct PositionalIndex<'a> {
    nodes: Nodes<'a>,
    siblings: Clustered<'a>,
}

impl<'a> PositionalIndex<'a> {
    /// Indexes a tree. O(n).
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let nodes = Nodes::new(&Outline::new(tree)?);
        Ok(PositionalIndex { siblings: Clustered::new(&nodes.names, |node| nodes.family(node)), nodes })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.siblings.write(self.nodes.write(Writer::new(NAME))).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let (nodes, siblings) = (Nodes::read(&mut reader)?, Clustered::read(&mut reader)?);
        reader.finish(PositionalIndex { nodes, siblings })
    }

    /// The candidates that stand at `positions` among the candidates on `axis` of at least one context.
    ///
    /// On the child and sibling axes, with a name or with any node, this is O(log n) a context and a sort of the
    /// result, unless the contexts are so many that [`positional_step`] is cheaper. That runs all other steps.
    ///
    /// # Errors
    /// If the contexts do not ascend strictly, or a node is not in the tree.
    pub fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>, positions: Positions) -> Result<Step> {
        let list = self.nodes.names.resolve(contexts, candidates)?;
        let searches = contexts.len().saturating_mul((list.len() | 1).ilog2() as usize);
        if local_role(axis) != Some(Role::Child) || matches!(candidates, Candidates::Among(_)) || searches > list.len()
        {
            return positional_step(&self.nodes, contexts, axis, list, positions);
        }
        let rows = self.siblings.list(&self.nodes.names, candidates);
        let mut work = contexts.len() as u64;
        let sequences = contexts.iter().filter_map(|&context| self.sequence(rows.clone(), context, axis, &mut work));
        let mut ranges: Vec<_> = sequences.map(|sequence| positions.select(sequence, axis)).collect();
        ranges.sort_unstable_by_key(|range| range.start);
        let (mut nodes, mut taken) = (Vec::new(), 0);
        for range in ranges {
            nodes.extend(self.siblings.nodes(range.start.max(taken)..range.end));
            taken = taken.max(range.end);
        }
        nodes.sort();
        work += nodes.len() as u64;
        Ok(Step::new(nodes, work))
    }

    /// The rows on a child or sibling axis of one context.
    fn sequence(&self, rows: Range<usize>, context: u32, axis: Axis, work: &mut u64) -> Option<Range<usize>> {
        let is_child = |node| !self.nodes.kind(node).is_attached();
        let (family, from, to) = match axis {
            Axis::Child => (context + 1, 0, u32::MAX),
            _ if !is_child(context) => return None,
            Axis::FollowingSibling => (self.nodes.family(context), context + 1, u32::MAX),
            _ => (self.nodes.family(context), 0, context),
        };
        let before = |bound| move |node| (self.nodes.family(node), is_child(node), node) < (family, true, bound);
        let start = self.siblings.search(rows.clone(), work, before(from));
        Some(start..self.siblings.search(start..rows.end, work, before(to)))
    }
}
