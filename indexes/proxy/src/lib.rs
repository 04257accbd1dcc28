#![doc = include_str!("../README.md")]

mod index;
mod relation;

pub use index::ProxyIndex;
pub use relation::Form;
pub use twigdex_labeling::{
    Axis, AxisIndex, Candidates, Error, NodeKind, NodeList, Result, Step, Tag, Tree, TreeEvent,
};
