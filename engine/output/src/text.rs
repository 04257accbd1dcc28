//! Records as bare text: the flat rows, with tabs between the values, and no heading or quoting.

use std::io::{self, Write};

use twigdex_base::{Record, Schema, Value};

use super::flatten::Flat;
use super::json;
use super::record::RecordWriter;

pub(super) struct Text {
    flat: Flat,
    terminator: u8,
}

impl Text {
    pub fn new(schema: &Schema, terminator: u8) -> Text {
        Text { flat: Flat::of(schema), terminator }
    }
}

impl RecordWriter for Text {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.flat.rows(record, &mut |row| {
            for (column, cell) in row.cells.iter().enumerate() {
                out.extend((column > 0).then_some(b'\t'));
                match cell {
                    Some(list @ Value::List(_)) => json::value(out, (*list).into())?,
                    Some(cell) => write!(out, "{cell}")?,
                    None => {}
                }
            }
            out.write_all(&[self.terminator])
        })
    }

    fn finish(&mut self, _: &mut Vec<u8>) -> Option<String> {
        None
    }
}
