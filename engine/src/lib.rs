//! Group and query large XML, from the raw file or from an index.

mod error;
mod notes;
mod plain;
mod plain_group;
mod record;
mod value;

pub use error::{Error, ErrorKind, Result};
pub use record::{Record, Schema};
pub use value::{Decimal, Value};
