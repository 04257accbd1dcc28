//! Records as typed columns, for Arrow, Parquet and Python.
//!
//! A column gets the narrowest type that holds all its values without loss. Where the query proves every type, batches
//! go out as they fill. Otherwise they wait in a [`Spool`] until the last value has been seen.

#[cfg(feature = "arrow")]
mod arrow;
mod batcher;
mod layout;
mod spool;
mod typing;

#[cfg(feature = "parquet")]
pub(crate) use self::arrow::Target;
pub use self::batcher::{Batcher, PackEncoder, Packer, Take, unpack};
pub use self::layout::{Layout, Type};
pub use self::spool::Spool;
pub use self::typing::{Declared, ITEMS, Typing};
