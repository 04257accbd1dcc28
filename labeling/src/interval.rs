//! The interval scheme: a node is its preorder number, its size and its level.

use std::cmp::Ordering;

use crate::internal::{Array, Names, Outline, Reader, Writer};
use crate::staircase::{Join, Table};
use crate::{Axis, AxisIndex, Candidates, NodeKind, NodeTable, Result, Role, Scheme, Step, Tree};

const NAME: &str = "interval labeling";

/// A label of [`Interval`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntervalLabel {
    pre: u32,
    size: u32,
    level: u32,
    role: Role,
}

impl IntervalLabel {
    /// The node's preorder number.
    pub fn pre(&self) -> u32 {
        self.pre
    }

    /// How many nodes lie below it.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// How many nodes lie above it.
    pub fn level(&self) -> u32 {
        self.level
    }
}

/// Labels of (pre, size, level). Every decision is O(1); the sibling axes also read a column of parents.
/// Its steps are the [`staircase`](crate::staircase()) join.
#[derive(Clone, Debug)]
pub struct Interval<'a> {
    names: Names<'a>,
    sizes: Array<'a>,
    levels: Array<'a>,
    parents: Array<'a>,
}

impl<'a> Interval<'a> {
    /// Labels a tree. O(n).
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        Ok(Interval {
            names: Names::new(&outline),
            sizes: Array::new(&outline.sizes),
            levels: Array::new(&outline.levels),
            parents: Array::new(&outline.parents),
        })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.names.write(Writer::new(NAME)).array(&self.sizes).array(&self.levels).array(&self.parents).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let names = Names::read(&mut reader)?;
        let count = names.node_count() as usize;
        let (sizes, levels, parents) = (reader.column(count)?, reader.column(count)?, reader.column(count)?);
        reader.finish(Interval { names, sizes, levels, parents })
    }
}

impl Scheme for Interval<'_> {
    type Label = IntervalLabel;

    fn label_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn label(&self, pre: u32) -> Option<IntervalLabel> {
        let label =
            IntervalLabel { pre, size: self.sizes.at(pre), level: self.levels.at(pre), role: self.names.role(pre) };
        (pre < self.names.node_count()).then_some(label)
    }

    fn bits(&self, label: &IntervalLabel) -> usize {
        [label.pre, label.size, label.level].iter().map(|number| (number | 1).ilog2() as usize + 1).sum()
    }

    #[inline]
    fn role(&self, label: &IntervalLabel) -> Role {
        label.role
    }

    #[inline]
    fn compare(&self, a: &IntervalLabel, b: &IntervalLabel) -> Ordering {
        a.pre.cmp(&b.pre)
    }

    #[inline]
    fn is_ancestor(&self, upper: &IntervalLabel, lower: &IntervalLabel) -> bool {
        upper.pre < lower.pre && lower.pre - upper.pre <= upper.size
    }

    #[inline]
    fn is_parent(&self, upper: &IntervalLabel, lower: &IntervalLabel) -> bool {
        self.is_ancestor(upper, lower) && lower.level.checked_sub(1) == Some(upper.level)
    }

    #[inline]
    fn share_parent(&self, a: &IntervalLabel, b: &IntervalLabel) -> bool {
        a.level == b.level && self.parents.at(a.pre) == self.parents.at(b.pre)
    }
}

impl NodeTable for Interval<'_> {
    #[inline]
    fn node_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn size(&self, node: u32) -> u32 {
        self.sizes.at(node)
    }

    #[inline]
    fn parent(&self, node: u32) -> Option<u32> {
        self.parents.parent(node).filter(|_| node < self.names.node_count())
    }

    #[inline]
    fn kind(&self, node: u32) -> NodeKind {
        self.names.kind(node)
    }
}

impl AxisIndex for Interval<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        Ok(Join::new(&Table(self), self.names.resolve(contexts, candidates)?).run(contexts, axis))
    }
}
