#![doc = include_str!("../README.md")]

mod index;
mod join;
mod marks;
mod positions;

pub use index::PositionalIndex;
pub use join::positional_step;
pub use positions::{Position, Positions};
pub use twigdex_labeling::{
    Axis, Candidates, Error, NodeKind, NodeList, NodeTable, Result, Step, Tag, Tree, TreeEvent,
};
