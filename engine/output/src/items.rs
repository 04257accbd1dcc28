//! A result that is a sequence of items. The formats for records see it as one column, `value`.

use std::io::{self, Write};

use twigdex_base::Item;

use super::cell::Cell;
use super::columnar::ITEMS;
use super::delimited::Cells;
use super::format::Format;
use super::json::{self, Frame};
use super::settings::Settings;
use super::table::Grid;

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
                writeln!(out, "{ITEMS}").map(|()| Items::Delimited(Cells::new(format, settings)))?
            }
            Format::Table => Items::Table(Grid::new([ITEMS], settings.screen)),
            Format::Parquet | Format::Html => return Err(format.missing()),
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
            Items::Json(frame) => frame.entry(out, |out| json::value(out, (&item.value()?).into()))?,
            Items::Delimited(cells) => cells.row(out, [(&item.value()?).into()].into_iter())?,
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
