//! A node of the input, or of a document that the query has opened.

use std::sync::Arc;

use twigdex_store::{Forest, Node};

/// A forest other than the input, opened by `doc()` or bound to a variable.
pub(super) struct Origin {
    pub(super) tree: u64,
    pub(super) forest: Forest,
}

impl std::fmt::Debug for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "forest {}", self.tree)
    }
}

/// A node of a forest.
#[derive(Clone, Debug)]
pub struct Stored {
    /// None stands for the evaluator's input.
    pub(super) origin: Option<Arc<Origin>>,
    pub(super) node: Node,
}

impl Stored {
    /// Another node of the same forest.
    pub(super) fn with(&self, node: Node) -> Stored {
        Stored { origin: self.origin.clone(), node }
    }

    pub(super) fn order(&self) -> (u64, Node) {
        (self.origin.as_ref().map_or(0, |origin| origin.tree), self.node)
    }
}
