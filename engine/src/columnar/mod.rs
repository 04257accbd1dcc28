//! Records as typed columns, for Arrow, Parquet and Python. It is for this project's other crates, and no part of the API.

mod declared;
mod query;

pub use twigdex_base::{Encoded, Encoder};
pub use twigdex_output::columnar::{Batcher, Layout, PackEncoder, Packer, Spool, Type, Typing, unpack};

pub use self::query::typing;
