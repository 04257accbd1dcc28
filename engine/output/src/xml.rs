//! Records as XML: `<result><group><year>2005</year><by_price><group>...`.

use std::io::{self, Write};

use twigdex_base::{Record, Schema, Value};

use super::record::RecordWriter;

struct Tag {
    open: Vec<u8>,
    close: Vec<u8>,
}

struct Tags {
    columns: Vec<Tag>,
    levels: Vec<(Tag, Tags)>,
}

pub(super) struct Xml {
    tags: Tags,
    terminator: u8,
}

/// Whether XML allows this as a name without a prefix.
fn is_name(name: &str) -> bool {
    let starts = |c| {
        matches!(c, 'A'..='Z' | '_' | 'a'..='z' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='\u{2FF}' | '\u{370}'..='\u{37D}'
            | '\u{37F}'..='\u{1FFF}' | '\u{3001}'..='\u{D7FF}')
    };
    name.starts_with(starts) && name.chars().all(|c| starts(c) || matches!(c, '0'..='9' | '-' | '.'))
}

/// A reader of XML 1.1 takes NEL and U+2028 for line ends, and refuses the controls from U+007F on, unless they are
/// references.
fn escape(out: &mut Vec<u8>, text: &str, in_attribute: bool) -> io::Result<()> {
    let mut done = 0;
    for (at, c) in text.char_indices() {
        let entity = match c {
            '<' => Some("&lt;"),
            '>' => Some("&gt;"),
            '&' => Some("&amp;"),
            '"' if in_attribute => Some("&quot;"),
            ' '..='~' => continue,
            '\t' | '\n' if !in_attribute => continue,
            '\t' | '\n' | '\r' | '\u{7F}'..='\u{9F}' | '\u{2028}' => None,
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => {
                let (code, remedy) = (u32::from(c), "use --format json, csv or text");
                return Err(io::Error::other(format!(
                    "XML 1.0 cannot hold the character U+{code:04X}; {remedy} [SERE0006]"
                )));
            }
            _ => continue,
        };
        out.extend_from_slice(&text.as_bytes()[done..at]);
        match entity {
            Some(entity) => out.extend_from_slice(entity.as_bytes()),
            None => write!(out, "&#{};", u32::from(c))?,
        }
        done = at + c.len_utf8();
    }
    out.write_all(&text.as_bytes()[done..])
}

impl Tag {
    /// A name that XML does not allow goes into an attribute.
    fn of(name: &str) -> io::Result<Tag> {
        if is_name(name) {
            return Ok(Tag { open: format!("<{name}>").into(), close: format!("</{name}>").into() });
        }
        let mut open = b"<column name=\"".to_vec();
        escape(&mut open, name, true)?;
        open.extend_from_slice(b"\">");
        Ok(Tag { open, close: b"</column>".to_vec() })
    }
}

fn content(out: &mut Vec<u8>, cell: &Value) -> io::Result<()> {
    match cell {
        Value::Text(text) => escape(out, text, false),
        Value::List(values) => values.iter().try_for_each(|value| {
            out.extend_from_slice(b"<value>");
            content(out, value)?;
            out.write_all(b"</value>")
        }),
        _ => write!(out, "{cell}"),
    }
}

impl Tags {
    fn of(schema: &Schema) -> io::Result<Tags> {
        let levels = schema.levels().iter().map(|(name, inner)| Ok((Tag::of(name)?, Tags::of(inner)?)));
        Ok(Tags {
            columns: schema.columns().iter().map(|name| Tag::of(name)).collect::<io::Result<_>>()?,
            levels: levels.collect::<io::Result<_>>()?,
        })
    }

    /// Null has no element, which sets it apart from empty text.
    fn group(&self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        out.extend_from_slice(b"<group>");
        for (tag, cell) in self.columns.iter().zip(record.values()).filter(|(_, cell)| !matches!(cell, Value::Null)) {
            out.extend_from_slice(&tag.open);
            content(out, cell)?;
            out.extend_from_slice(&tag.close);
        }
        for ((tag, inner), records) in self.levels.iter().zip(record.levels()) {
            out.extend_from_slice(&tag.open);
            records.iter().try_for_each(|record| inner.group(out, record))?;
            out.extend_from_slice(&tag.close);
        }
        out.write_all(b"</group>")
    }
}

impl Xml {
    pub fn begin(out: &mut Vec<u8>, schema: &Schema, terminator: u8) -> io::Result<Xml> {
        out.extend_from_slice(b"<result>");
        Ok(Xml { tags: Tags::of(schema)?, terminator })
    }
}

impl RecordWriter for Xml {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.tags.group(out, record)
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String> {
        out.extend_from_slice(b"</result>");
        out.push(self.terminator);
        None
    }
}
