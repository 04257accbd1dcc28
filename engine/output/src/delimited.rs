//! CSV and TSV. Both quote as RFC 4180 does, which is what spreadsheets and data frames read.

use std::io::{self, Write};

use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_base::{ColumnBatch, Encoded, Encoder, Record, Schema, Value, ValueRef};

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

    pub fn row<'a>(&mut self, out: &mut Vec<u8>, cells: impl ExactSizeIterator<Item = ValueRef<'a>>) -> io::Result<()> {
        let is_alone = cells.len() == 1;
        for (column, cell) in cells.enumerate() {
            out.extend((column > 0).then_some(self.separator));
            match cell {
                // Readers pass over an empty line, and the row would be lost.
                ValueRef::Null if is_alone => self.text(out, ""),
                ValueRef::Null => {}
                ValueRef::Text(text) => self.text(out, text),
                ValueRef::List(_) => self.text(out, &json::to_string(cell)?),
                ValueRef::Scalar(time @ Value::Temporal(_)) => self.text(out, &time.to_string()),
                ValueRef::Scalar(other) => write!(out, "{other}")?,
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

/// The summary is the number of cells that were guarded.
impl Encoder for Cells {
    fn encode(&self, batch: &ColumnBatch) -> io::Result<Encoded> {
        let (mut cells, mut encoded) = (Cells { guarded: 0, ..*self }, Encoded::default());
        (0..batch.rows()).try_for_each(|row| cells.row(&mut encoded.bytes, batch.row(row)))?;
        put_count(&mut encoded.summary, cells.guarded);
        Ok(encoded)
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
        self.flat.rows(record, &mut |row| {
            self.cells.row(out, row.cells.iter().map(|cell| cell.map_or(ValueRef::Null, ValueRef::from)))
        })
    }

    fn commit(&mut self, out: &mut Vec<u8>, encoded: &Encoded) -> io::Result<()> {
        self.cells.guarded += take_count(&mut &encoded.summary[..]);
        out.write_all(&encoded.bytes)
    }

    fn finish(&mut self, _: &mut Vec<u8>) -> Option<String> {
        self.cells.note()
    }
}
