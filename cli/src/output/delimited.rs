//! CSV and TSV. Both quote as RFC 4180 does, which is what spreadsheets and data frames read.

use std::io::{self, Write};

use twigdex::{Record, Schema, Value};

use super::flatten::Flat;
use super::format::Format;
use super::json;
use super::number::is_number;
use super::record::RecordWriter;
use super::settings::Settings;

pub(super) struct Delimited {
    flat: Flat,
    cells: Cells,
}

pub(super) struct Cells {
    separator: u8,
    raw: bool,
    guarded: u64,
}

impl Cells {
    pub fn new(format: Format, settings: &Settings) -> Cells {
        Cells { separator: if format == Format::Tsv { b'\t' } else { b',' }, raw: settings.raw_cells, guarded: 0 }
    }

    /// Empty text is quoted, which sets it apart from null.
    pub fn text(&mut self, out: &mut Vec<u8>, text: &str) {
        let guard = !self.raw && text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number(text);
        let special = |byte: u8| (byte == self.separator) | (byte == b'"') | (byte == b'\n') | (byte == b'\r');
        let quote = text.bytes().fold(text.is_empty(), |any, byte| any | special(byte));
        self.guarded += u64::from(guard);
        out.extend(quote.then_some(b'"'));
        out.extend(guard.then_some(b'\''));
        if quote {
            for piece in text.split_inclusive('"') {
                out.extend_from_slice(piece.as_bytes());
                out.extend(piece.ends_with('"').then_some(b'"'));
            }
            out.push(b'"');
        } else {
            out.extend_from_slice(text.as_bytes());
        }
    }

    pub fn row(&mut self, out: &mut Vec<u8>, cells: &[Option<&Value>]) -> io::Result<()> {
        for (column, cell) in cells.iter().enumerate() {
            out.extend((column > 0).then_some(self.separator));
            match cell {
                // Readers pass over an empty line, and the row would be lost.
                None | Some(Value::Null) if cells.len() == 1 => self.text(out, ""),
                None | Some(Value::Null) => {}
                Some(Value::Text(text)) => self.text(out, text),
                Some(list @ Value::List(_)) => self.text(out, &json::to_string(list)?),
                Some(other) => write!(out, "{other}")?,
            }
        }
        out.push(b'\n');
        Ok(())
    }

    pub fn note(&self) -> Option<String> {
        let cells = match self.guarded {
            0 => return None,
            1 => "1 cell".to_owned(),
            count => format!("{count} cells"),
        };
        Some(format!("put ' before {cells} that a spreadsheet would run as a formula; --raw-cells turns this off"))
    }
}

impl Delimited {
    pub fn begin(out: &mut Vec<u8>, schema: &Schema, mut cells: Cells) -> Delimited {
        let flat = Flat::of(schema);
        for (column, name) in flat.names.iter().enumerate() {
            out.extend((column > 0).then_some(cells.separator));
            cells.text(out, name);
        }
        out.extend((!flat.names.is_empty()).then_some(b'\n'));
        Delimited { flat, cells }
    }
}

impl RecordWriter for Delimited {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.flat.rows(record, &mut |row| self.cells.row(out, row.cells))
    }

    fn finish(&mut self, _: &mut Vec<u8>) -> Option<String> {
        self.cells.note()
    }
}
