//! Labeling schemes for ordered trees.

mod axis;
mod tree;

pub use axis::Axis;
pub use tree::{NodeKind, Tag, Tree, TreeEvent};
