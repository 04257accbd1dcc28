//! The axes on a relational interval tree, after Yuen and Poon, "Relational Index Support for XPath Axes".

use std::ops::Range;

use twigdex_labeling::internal::{Clustered, Nodes, Outline, Reader, Writer};
use twigdex_labeling::internal::{end_of, intersect, local_role, table_windows, union};
use twigdex_labeling::{Axis, AxisIndex, Candidates, NodeTable, Result, Role, Step, Tree};

use crate::backbone::{above, fork};

const NAME: &str = "relational interval tree";

/// A tree's nodes as nested intervals, each from the node to the last node below it.
///
/// The intervals of one fork node are nested, so one table, sorted by their starts, serves for both ends.
#[derive(Clone, Debug)]
pub struct RiTree<'a> {
    nodes: Nodes<'a>,
    by_fork: Clustered<'a>,
    by_parent: Clustered<'a>,
}

/// Node n is the point n + 1 of the backbone.
#[inline]
fn fork_of(nodes: &Nodes, node: u32) -> u32 {
    fork(u64::from(node) + 1, end_of(nodes, node).into()) as u32
}

impl<'a> RiTree<'a> {
    /// Indexes a tree. O(n).
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let nodes = Nodes::new(&Outline::new(tree)?);
        let by_fork = Clustered::new(&nodes.names, |node| fork_of(&nodes, node));
        let by_parent = Clustered::new(&nodes.names, |node| nodes.family(node));
        Ok(RiTree { nodes, by_fork, by_parent })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.by_parent.write(self.by_fork.write(self.nodes.write(Writer::new(NAME)))).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let nodes = Nodes::read(&mut reader)?;
        let (by_fork, by_parent) = (Clustered::read(&mut reader)?, Clustered::read(&mut reader)?);
        reader.finish(RiTree { nodes, by_fork, by_parent })
    }

    /// The first row of `rows` that is not before `(fork node, node)`.
    fn seek(&self, rows: Range<usize>, key: (u32, u32), work: &mut u64) -> usize {
        self.by_fork.search(rows, work, |node| (fork_of(&self.nodes, node), node) < key)
    }

    /// A stabbing query for each context. What starts before the previous context was found with that one.
    fn ancestors(&self, rows: Range<usize>, contexts: &[u32], work: &mut u64) -> Vec<u32> {
        let (mut found, mut previous) = (Vec::new(), 0);
        for &context in contexts {
            // Only leaves are registered at height 0.
            for height in 1..=self.nodes.node_count().ilog2() {
                let at = above(u64::from(context) + 1, height) as u32;
                if at > previous {
                    let start = self.seek(rows.clone(), (at, previous), work);
                    let encloses = |&node: &u32| node < context && context < end_of(&self.nodes, node);
                    let registered = self.by_fork.nodes(start..rows.end);
                    found.extend(registered.take_while(|node| fork_of(&self.nodes, *node) == at && encloses(node)));
                }
            }
            previous = context;
        }
        found
    }

    /// The nodes that lie wholly within `span`, with one range of rows. Only those that cross its ends are read in
    /// vain.
    fn within(&self, rows: Range<usize>, span: Range<u32>, work: &mut u64) -> impl Iterator<Item = u32> + use<'_, 'a> {
        let start = self.seek(rows.clone(), (span.start.saturating_add(1), 0), work);
        let end = self.seek(start..rows.end, (span.end.saturating_add(1), 0), work);
        *work += (end - start) as u64;
        self.by_fork.nodes(start..end).filter(move |&node| {
            span.start <= node && end_of(&self.nodes, node) <= span.end && !self.nodes.kind(node).is_attached()
        })
    }

    fn descendants(&self, rows: Range<usize>, contexts: &[u32], work: &mut u64) -> Vec<u32> {
        let (mut found, mut covered) = (Vec::new(), 0);
        for &context in contexts {
            if context >= covered {
                covered = end_of(&self.nodes, context);
                found.extend(self.within(rows.clone(), context + 1..covered, work));
            }
        }
        found
    }

    /// One range of the table that is sorted by parent, for each parent.
    fn local(&self, rows: Range<usize>, contexts: &[u32], axis: Axis, role: Role, work: &mut u64) -> Vec<u32> {
        let mut found = Vec::new();
        for window in table_windows(&self.nodes, contexts, axis) {
            let before = |bound| move |node| (self.nodes.family(node), node) < (window.parent + 1, bound);
            let start = self.by_parent.search(rows.clone(), work, before(window.from));
            let end = self.by_parent.search(start..rows.end, work, before(window.to));
            let family = self.by_parent.nodes(start..end).map(|node| (node, self.nodes.names.role(node)));
            let family = family.take_while(|&(_, found)| role == Role::Child || found != Role::Child);
            found.extend(family.filter(|&(_, found)| found == role).map(|(node, _)| node));
        }
        found
    }
}

impl AxisIndex for RiTree<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        let (nodes, names) = (&self.nodes, &self.nodes.names);
        let list = names.resolve(contexts, candidates)?;
        let rows = self.by_fork.list(names, candidates);
        let work = &mut (contexts.len() as u64);
        let mut found = match (axis, local_role(axis)) {
            (_, Some(role)) => self.local(self.by_parent.list(names, candidates), contexts, axis, role, work),
            (Axis::Ancestor | Axis::AncestorOrSelf, _) => self.ancestors(rows, contexts, work),
            (Axis::Descendant | Axis::DescendantOrSelf, _) => self.descendants(rows, contexts, work),
            (Axis::Following, _) => match contexts.iter().map(|&context| end_of(nodes, context)).min() {
                Some(start) => self.within(rows, start..nodes.node_count(), work).collect(),
                None => Vec::new(),
            },
            (Axis::Preceding, _) => self.within(rows, 0..contexts.last().copied().unwrap_or(0), work).collect(),
            (Axis::Parent, _) => contexts.iter().filter_map(|&context| nodes.parent(context)).collect(),
            _ => Vec::new(),
        };
        found.sort_unstable();
        let or_self = matches!(axis, Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf);
        let found = union(found, if or_self { contexts.to_vec() } else { Vec::new() });
        Ok(Step::new(intersect(found, list, work), *work))
    }
}
