//! Views: paths whose answers are stored, and how another path is answered from one.
//!
//! The method follows Tang and Zhou, "A Theoretic Framework for Answering XPath Queries Using Views".

mod containment;
mod path;
mod pattern;
mod rewriting;
#[cfg(test)]
mod tests;
mod values;

pub use self::path::{StoredView, Unfit, ViewPath};
pub(crate) use self::rewriting::{Rewriting, rewritings};
