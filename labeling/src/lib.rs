//! Labeling schemes for ordered trees.

mod axis;
mod error;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod internal;
mod interval;
mod list;
mod scheme;
mod stack_tree;
mod staircase;
mod step;
mod tree;

pub use axis::Axis;
pub use error::{Error, Result};
pub use interval::{Interval, IntervalLabel};
pub use list::NodeList;
pub use scheme::{Insert, Place, Reconstruct, Role, Scheme};
pub use stack_tree::{stack_tree, stack_tree_pairs, stack_tree_supports};
pub use staircase::staircase;
pub use step::{AxisIndex, Candidates, NodeTable, Step};
pub use tree::{NodeKind, Tag, Tree, TreeEvent};
