//! What can go wrong in a scheme or a structure.

use crate::Axis;

/// The result of building, loading or asking a scheme or a structure.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scheme or a structure could not be built, loaded or asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The events do not describe one tree.
    #[error("the events are not a tree: at event {event}, {reason}")]
    NotATree {
        /// The number of the offending event, from 0.
        event: usize,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// The tree does not fit this scheme or structure.
    #[error("{what} would need more than {limit} {unit} for this tree; {remedy}")]
    TooLarge {
        /// What does not fit.
        what: &'static str,
        /// The most that it may take.
        limit: u64,
        /// What the limit counts.
        unit: &'static str,
        /// What to do instead.
        remedy: &'static str,
    },
    /// The bytes are not what `to_bytes` wrote.
    #[error("the stored {structure} is damaged: {reason}; build it again")]
    Damaged {
        /// The structure that was expected.
        structure: &'static str,
        /// The check that failed.
        reason: &'static str,
    },
    /// A list of nodes is out of order or repeats a node.
    #[error("node numbers must ascend strictly, but entry {index} does not; sort the list and remove repeats")]
    Unsorted {
        /// The first entry that is not greater than the one before it.
        index: usize,
    },
    /// A node number is not in the tree.
    #[error("there is no node {node} in a tree of {count} nodes")]
    NoSuchNode {
        /// The number that was given.
        node: u32,
        /// How many nodes the tree has.
        count: u32,
    },
    /// The structure has no method for this axis.
    #[error("{structure} does not run the {axis} axis; the staircase join runs every axis")]
    UnsupportedAxis {
        /// The structure that was asked.
        structure: &'static str,
        /// The axis that it was asked for.
        axis: Axis,
    },
    /// No unused label lies at the place of an insertion.
    #[error("no label is free at this place: {0}")]
    NoRoom(&'static str),
    /// An argument breaks the rule that this names.
    #[error("invalid argument: {0}")]
    Invalid(&'static str),
}
