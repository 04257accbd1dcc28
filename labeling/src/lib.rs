#![doc = include_str!("../README.md")]

mod axis;
mod bird;
mod dewey;
mod error;
mod extended_dewey;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod internal;
mod interval;
mod label_step;
mod list;
mod ordpath;
mod prelevel;
mod scheme;
mod stack_tree;
mod staircase;
mod step;
mod strings;
mod tree;

pub use axis::Axis;
pub use bird::{Bird, BirdLabel, BirdOptions};
pub use dewey::{Dewey, DeweyLabel};
pub use error::{Error, Result};
pub use extended_dewey::ExtendedDewey;
pub use interval::{Interval, IntervalLabel};
pub use list::NodeList;
pub use ordpath::{OrdPath, OrdPathLabel};
pub use prelevel::{PreLevel, PreLevelLabel};
pub use scheme::{Insert, Place, Reconstruct, Role, Scheme};
pub use stack_tree::{stack_tree, stack_tree_pairs, stack_tree_supports};
pub use staircase::staircase;
pub use step::{AxisIndex, Candidates, NodeTable, Step};
pub use tree::{NodeKind, Tag, Tree, TreeEvent};
