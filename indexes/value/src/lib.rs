#![doc = include_str!("../README.md")]

mod blobs;
mod build;
mod index;
mod source;

pub use index::{Column, Value, ValueIndex};
pub use roaring::RoaringBitmap;
pub use source::Values;
pub use twigdex_labeling::{Error, NodeKind, NodeList, NodeTable, Result, Step, Tag, Tree, TreeEvent};
