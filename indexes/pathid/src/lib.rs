#![doc = include_str!("../README.md")]

mod ids;
mod index;
mod path_join;
mod twig;
mod twig_stack;

pub use bitvec;
pub use index::PathIndex;
pub use path_join::Pruned;
pub use petgraph;
pub use twig::{Link, Twig};
pub use twig_stack::twig_stack;
pub use twigdex_labeling::{Candidates, Error, NodeKind, NodeList, NodeTable, Result, Step, Tag, Tree, TreeEvent};
