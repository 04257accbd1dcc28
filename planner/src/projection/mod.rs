//! What a scan of raw XML must keep for a query, and where it may cut.
//!
//! The method is that of Marian and Siméon, "Projecting XML Documents": a trie of downward patterns that covers every
//! node the query can tell from its absence. A scan always keeps the ancestors of what it keeps.

mod analysis;
mod patterns;

pub use self::patterns::{Keep, Pattern, Projection};
