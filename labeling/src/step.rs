//! A step along an axis, for a whole set of context nodes at once.

use crate::{Axis, NodeKind, NodeList, Result, Tag};

/// The nodes that a step may give.
#[derive(Clone, Copy, Debug)]
pub enum Candidates<'a> {
    /// Any node.
    Any,
    /// These nodes.
    Among(NodeList<'a>),
    /// The nodes of this kind and tag. A name that the tree lacks has no nodes.
    Named(NodeKind, Tag),
}

impl<'a> Candidates<'a> {
    /// These nodes, which must ascend strictly. O(n).
    pub fn among(nodes: &'a [u32]) -> Result<Self> {
        NodeList::new(nodes).map(Candidates::Among)
    }
}

/// What a step found, and what it took.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The result, ascending and without repeats.
    pub nodes: Vec<u32>,
    /// How many entries of lists and tables the step touched.
    pub work: u64,
}

impl Step {
    /// A result that took `work`.
    pub fn new(nodes: Vec<u32>, work: u64) -> Self {
        Step { nodes, work }
    }
}

/// A structure that runs steps over nodes numbered in preorder from 0.
pub trait AxisIndex {
    /// Whether [`step`](Self::step) runs this axis.
    fn supports(&self, axis: Axis) -> bool {
        let _ = axis;
        true
    }

    /// The candidates that lie on `axis` of at least one of `contexts`.
    ///
    /// # Errors
    /// If the contexts do not ascend strictly, a node is not in the tree, or the axis is not supported.
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step>;
}

/// A tree in preorder that the interval joins can run on.
///
/// The joins ask only about nodes below `node_count`. Answers that describe no tree give an unspecified result.
pub trait NodeTable {
    /// How many nodes there are.
    fn node_count(&self) -> u32;
    /// How many nodes lie below `node`, attributes included: 0 for a leaf.
    fn size(&self, node: u32) -> u32;
    /// The parent of `node`; none for the root.
    fn parent(&self, node: u32) -> Option<u32>;
    /// What `node` is.
    fn kind(&self, node: u32) -> NodeKind;
}
