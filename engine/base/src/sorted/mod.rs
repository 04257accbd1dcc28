//! Sorted runs of entries, each a key and a payload. This is the one form in which work leaves a thread or memory.

pub mod codec;
pub mod key;
mod merge;
mod ranker;
mod run;
mod sorter;

pub use merge::{Combine, Merger, Runs};
pub use ranker::{Ranker, put_terms, terms};
pub use run::RunWriter;
pub use sorter::Sorter;
