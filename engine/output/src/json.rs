//! JSON and JSON Lines. Numbers are written digit for digit, never through a double.

use std::io::{self, Write};

use twigdex_base::{ColumnBatch, Encoded, Encoder, Record, Schema, Value, ValueRef};

use super::record::RecordWriter;

fn string(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

pub(super) fn value(out: &mut Vec<u8>, cell: ValueRef<'_>) -> io::Result<()> {
    match cell {
        ValueRef::Null => out.write_all(b"null"),
        ValueRef::Text(text) => string(out, text),
        ValueRef::List(list) => array(out, list.entries(), value),
        ValueRef::Scalar(own @ Value::Double(number)) if number.is_finite() => write!(out, "{own}"),
        ValueRef::Scalar(own @ (Value::Boolean(_) | Value::Number(_))) => write!(out, "{own}"),
        ValueRef::Scalar(other) => string(out, &other.to_string()),
    }
}

pub(super) fn to_string(cell: ValueRef<'_>) -> io::Result<String> {
    let mut text = Vec::new();
    value(&mut text, cell)?;
    String::from_utf8(text).map_err(io::Error::other)
}

pub(super) fn object(out: &mut Vec<u8>, names: &[String], values: &[Value]) -> io::Result<()> {
    out.push(b'{');
    for (place, (name, cell)) in names.iter().zip(values).enumerate() {
        out.extend((place > 0).then_some(b','));
        string(out, name)?;
        out.push(b':');
        value(out, cell.into())?;
    }
    out.write_all(b"}")
}

fn array<T>(
    out: &mut Vec<u8>,
    entries: impl Iterator<Item = T>,
    write: impl Fn(&mut Vec<u8>, T) -> io::Result<()>,
) -> io::Result<()> {
    out.push(b'[');
    for (place, entry) in entries.enumerate() {
        out.extend((place > 0).then_some(b','));
        write(out, entry)?;
    }
    out.write_all(b"]")
}

/// What stands between two entries of a result that is an array.
const BETWEEN: &[u8] = b",\n ";

/// What stands around the entries of a result, each of which has a line of its own.
pub(super) struct Frame {
    lines: bool,
    started: bool,
}

impl Frame {
    pub fn new(lines: bool) -> Frame {
        Frame { lines, started: false }
    }

    pub fn entry(&mut self, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        if !self.lines {
            out.extend_from_slice(if self.started { BETWEEN } else { b"[" });
        }
        self.started = true;
        write(out)?;
        out.extend(self.lines.then_some(b'\n'));
        Ok(())
    }

    pub fn close(&self, out: &mut Vec<u8>) {
        if !self.lines {
            out.extend_from_slice(if self.started { b"]\n" } else { b"[]\n" });
        }
    }
}

/// What goes before each member of an object, escaped once for all records.
struct Labels {
    columns: Vec<Vec<u8>>,
    levels: Vec<(Vec<u8>, Labels)>,
}

impl Labels {
    fn of(schema: &Schema) -> Labels {
        let mut separator = "";
        let mut label = |name: &str| {
            format!("{}{}:", std::mem::replace(&mut separator, ","), serde_json::Value::from(name)).into_bytes()
        };
        Labels {
            columns: schema.columns().iter().map(|name| label(name)).collect(),
            levels: schema.levels().iter().map(|(name, inner)| (label(name), Labels::of(inner))).collect(),
        }
    }

    fn object<'a>(
        &self,
        out: &mut Vec<u8>,
        cells: impl Iterator<Item = ValueRef<'a>>,
        levels: &[Vec<Record>],
    ) -> io::Result<()> {
        out.push(b'{');
        for (label, cell) in self.columns.iter().zip(cells) {
            out.extend_from_slice(label);
            value(out, cell)?;
        }
        for ((label, inner), records) in self.levels.iter().zip(levels) {
            out.extend_from_slice(label);
            array(out, records.iter(), |out, record| inner.record(out, record))?;
        }
        out.write_all(b"}")
    }

    fn record(&self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.object(out, record.values().iter().map(ValueRef::from), record.levels())
    }
}

pub(super) struct Json {
    labels: Labels,
    frame: Frame,
}

impl Json {
    pub fn new(schema: &Schema, frame: Frame) -> Json {
        Json { labels: Labels::of(schema), frame }
    }
}

/// It writes each batch as if an entry had gone before it.
impl Encoder for Json {
    fn encode(&self, batch: &ColumnBatch) -> io::Result<Encoded> {
        let (mut frame, mut encoded) = (Frame { started: true, ..self.frame }, Encoded::default());
        for row in 0..batch.rows() {
            frame.entry(&mut encoded.bytes, |out| self.labels.object(out, batch.row(row), &[]))?;
        }
        Ok(encoded)
    }
}

impl RecordWriter for Json {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.frame.entry(out, |out| self.labels.record(out, record))
    }

    fn commit(&mut self, out: &mut Vec<u8>, encoded: &Encoded) -> io::Result<()> {
        match encoded.bytes.strip_prefix(BETWEEN) {
            Some(entries) => self.frame.entry(out, |out| out.write_all(entries)),
            None => out.write_all(&encoded.bytes),
        }
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String> {
        self.frame.close(out);
        None
    }
}
