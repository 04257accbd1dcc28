//! A result that is a sequence of items. The formats for records see it as one column, `value`.

use std::io::{self, Write};

use twigdex::Item;

use super::cell::Cell;
use super::delimited::Cells;
use super::format::Format;
use super::json::{self, Frame};
use super::settings::Settings;
use super::table::Grid;

pub(super) const COLUMN: &str = "value";

pub(super) enum Items {
    Xml { terminator: u8, text: String },
    Text { terminator: u8 },
    Json(Frame),
    Delimited(Cells),
    Table(Grid),
}

impl Items {
    pub fn begin(out: &mut Vec<u8>, format: Format, settings: &Settings) -> io::Result<Items> {
        Ok(match format {
            Format::Xml => Items::Xml { terminator: settings.terminator(), text: String::new() },
            Format::Text => Items::Text { terminator: settings.terminator() },
            Format::Json | Format::Jsonl => Items::Json(Frame::new(format == Format::Jsonl)),
            Format::Csv | Format::Tsv => {
                writeln!(out, "{COLUMN}").map(|()| Items::Delimited(Cells::new(format, settings)))?
            }
            Format::Table => Items::Table(Grid::new([COLUMN], settings.screen)),
            Format::Parquet | Format::Html => unreachable!("they take items as records"),
        })
    }

    pub fn item(&mut self, out: &mut Vec<u8>, item: Item<'_>) -> io::Result<()> {
        match self {
            Items::Xml { terminator, text } => {
                text.clear();
                item.write_xml(text)?;
                out.extend_from_slice(text.as_bytes());
                out.push(*terminator);
            }
            Items::Text { terminator } => {
                out.extend_from_slice(item.text()?.as_bytes());
                out.push(*terminator);
            }
            Items::Json(frame) => frame.entry(out, |out| json::value(out, &item.value()?))?,
            Items::Delimited(cells) => cells.row(out, &[Some(&item.value()?)])?,
            Items::Table(grid) => grid.row(out, vec![Cell::of(&item.value()?)]),
        }
        Ok(())
    }

    /// May return a note for the user.
    pub fn finish(&mut self, out: &mut Vec<u8>) -> Option<String> {
        match self {
            Items::Xml { .. } | Items::Text { .. } => None,
            Items::Json(frame) => {
                frame.close(out);
                None
            }
            Items::Delimited(cells) => cells.note(),
            Items::Table(grid) => grid.close(out),
        }
    }
}
