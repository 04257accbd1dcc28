//! All that the planner knows of the input.

use twigdex_labeling::NodeKind;

use crate::strategy::Strategy;
use crate::syntax::{NodeTest, QName};

/// An **estimate** for one root-to-node path. It may come from a sample, so it only chooses among plans that are right
/// on any data.
#[derive(Clone, Debug)]
pub struct PathStatistics {
    /// The path without its last name. It comes earlier in the list; documents come first, and are their own parent.
    pub parent: usize,
    /// Its last name, as a place in [`Statistics::names`].
    pub name: usize,
    /// How many nodes have it.
    pub count: f64,
    /// How many nodes of the parent path have at least one.
    pub holders: f64,
}

/// An **estimate** for the nodes of one kind and name.
#[derive(Clone, Debug)]
pub struct NameStatistics {
    /// Their kind.
    pub kind: NodeKind,
    /// Their name.
    pub name: QName,
    /// How many distinct values they have in a segment.
    pub distinct: f64,
}

impl NameStatistics {
    pub(crate) fn passes(&self, test: &NodeTest) -> bool {
        test.passes(self.kind, &self.name.prefix, &self.name.local, &self.name.uri)
    }
}

/// Estimates, and apart from them the **facts** that are true of the whole input. Only a fact may remove work.
pub trait Statistics {
    /// An estimate of the path summary.
    fn paths(&self) -> &[PathStatistics];
    /// An estimate of the names.
    fn names(&self) -> &[NameStatistics];
    /// An estimate of the number of segments.
    fn segments(&self) -> f64;
    /// A fact: the segments carry the structure that this strategy is named for.
    fn has_structure(&self, strategy: Strategy) -> bool;
    /// A fact: the input is at hand, and can be read again at no cost.
    fn is_stored(&self) -> bool;
    /// A fact: no node that passes `test` has a negative number as its value.
    fn never_negative(&self, test: &NodeTest) -> bool;
}
