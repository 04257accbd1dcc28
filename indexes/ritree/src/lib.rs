#![doc = include_str!("../README.md")]

mod axes;
mod backbone;
mod intervals;

pub use axes::RiTree;
pub use intervals::IntervalTree;
pub use twigdex_labeling::{
    Axis, AxisIndex, Candidates, Error, NodeKind, NodeList, Result, Step, Tag, Tree, TreeEvent,
};
