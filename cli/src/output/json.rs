//! JSON and JSON Lines. Numbers are written digit for digit, never through a double.

use std::io::{self, Write};

use twigdex::{Record, Schema, Value};

use super::record::RecordWriter;

fn string(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

pub(super) fn value(out: &mut Vec<u8>, cell: &Value) -> io::Result<()> {
    match cell {
        Value::Null => out.write_all(b"null"),
        Value::Text(text) => string(out, text),
        Value::List(values) => array(out, values, value),
        Value::Double(number) if number.is_finite() => write!(out, "{cell}"),
        Value::Boolean(_) | Value::Number(_) => write!(out, "{cell}"),
        _ => string(out, &cell.to_string()),
    }
}

pub(super) fn to_string(cell: &Value) -> io::Result<String> {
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
        value(out, cell)?;
    }
    out.write_all(b"}")
}

fn array<T>(out: &mut Vec<u8>, entries: &[T], write: impl Fn(&mut Vec<u8>, &T) -> io::Result<()>) -> io::Result<()> {
    out.push(b'[');
    for (place, entry) in entries.iter().enumerate() {
        out.extend((place > 0).then_some(b','));
        write(out, entry)?;
    }
    out.write_all(b"]")
}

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
            out.extend_from_slice(if self.started { b",\n " } else { b"[" });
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

    fn object(&self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        out.push(b'{');
        for (label, cell) in self.columns.iter().zip(record.values()) {
            out.extend_from_slice(label);
            value(out, cell)?;
        }
        for ((label, inner), records) in self.levels.iter().zip(record.levels()) {
            out.extend_from_slice(label);
            array(out, records, |out, record| inner.object(out, record))?;
        }
        out.write_all(b"}")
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

impl RecordWriter for Json {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.frame.entry(out, |out| self.labels.object(out, record))
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String> {
        self.frame.close(out);
        None
    }
}
