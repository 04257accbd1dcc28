//! What every part of the twigdex engine shares: errors, values, the budget, threads and sorted runs.
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.
#![allow(missing_docs, clippy::len_without_is_empty)] // Its items are public only for the sake of the other crates of the engine.

mod budget;
mod columns;
mod damage;
mod error;
mod list_array;
mod naming;
mod notes;
pub mod parallel;
mod progress;
mod record;
pub mod scratch;
mod sink;
pub mod sorted;
pub mod texts;
mod thresholds;
pub mod value;

pub use budget::Budget;
pub use columns::{CodedColumn, ColumnBatch, ListRef, ValueRef};
pub use error::{Error, ErrorKind, Result};
pub use list_array::ListArray;
pub use naming::Naming;
pub use notes::Notes;
pub use progress::Progress;
pub use record::{Names, Record, Schema};
pub use sink::{Encoded, Encoder, Item, ItemContent, Sink};
pub use thresholds::Thresholds;
pub use value::{Decimal, Value};
