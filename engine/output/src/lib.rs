//! Writes a result in one of the formats, as it arrives.
//!
//! The writers append to a buffer that their caller owns. They know nothing of arguments, files or the terminal.
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.
#![allow(missing_docs)] // Its items are public only for the sake of the other crates of the project.

mod bars;
mod cell;
pub mod columnar;
mod delimited;
mod flatten;
mod format;
#[cfg(feature = "html")]
mod html;
mod items;
mod json;
mod keys;
mod number;
#[cfg(feature = "html")]
pub mod page;
#[cfg(feature = "parquet")]
mod parquet;
mod record;
mod screen;
mod settings;
mod table;
mod text;
pub mod words;
mod writer;
mod xml;

pub use self::cell::Cell;
pub use self::flatten::flat_names;
pub use self::format::Format;
pub use self::keys::{Keys, WindowKey};
pub use self::screen::{Screen, cut, is_active, printable, printable_lines, width, wrap};
pub use self::settings::{Chart, Settings};
pub use self::table::Grid;
pub use self::writer::{LISTING_FORMATS, Writer};
