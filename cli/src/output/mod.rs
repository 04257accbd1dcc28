//! Writes a result in one of the formats, as it arrives.
//!
//! The writers append to a buffer that their caller owns. They know nothing of arguments, files or the terminal.

mod bars;
mod cell;
mod delimited;
mod flatten;
mod format;
mod html;
mod items;
mod json;
mod number;
pub(crate) mod page;
mod parquet;
mod record;
mod screen;
mod settings;
mod table;
mod text;
mod writer;
mod xml;

pub(crate) use self::cell::Cell;
pub(crate) use self::flatten::flat_names;
pub(crate) use self::format::Format;
pub(crate) use self::screen::{Screen, cut, is_active, printable, printable_lines, width};
pub(crate) use self::settings::{Chart, Settings};
pub(crate) use self::table::Grid;
pub(crate) use self::writer::{LISTING_FORMATS, Writer};
