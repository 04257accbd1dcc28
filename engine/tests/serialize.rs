//! Characters that XML must write as references, or cannot write at all.

use std::io;

use twigdex::{Input, Item, Options, Query, Record, Schema, Sink};

/// Takes XML item by item, or else as the engine's threads have written it.
struct Xml {
    bytes: Vec<u8>,
    is_direct: bool,
}

impl Sink for Xml {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        unreachable!("no query here gives records")
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        unreachable!("no query here gives records")
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let mut xml = String::new();
        let written = item.write_xml(&mut xml);
        self.bytes.extend(xml.bytes());
        written.map(|()| self.bytes.push(b'\n'))
    }

    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        self.is_direct.then_some((&mut self.bytes, b'\n'))
    }
}

/// The XML or the error, which must be the same both ways. An error must leave nothing written.
fn written(query: &str, variable: &str) -> String {
    let query = Query::new(query, &Options::new().variable("v", variable)).unwrap();
    let [by_item, direct] = [false, true].map(|is_direct| {
        let (input, mut sink) = (Input::bytes("a", "<s k='&#x85;'>&#x2028;</s>"), Xml { bytes: Vec::new(), is_direct });
        let error = query.stream([input], &mut sink).err().map(|error| error.to_string()).unwrap_or_default();
        String::from_utf8(sink.bytes).unwrap() + error.lines().next().unwrap_or_default()
    });
    assert_eq!(by_item, direct);
    direct
}

#[test]
fn line_ends_and_high_controls_are_references() {
    let (text, escaped) =
        ("\r\u{7F}\u{85}\u{9F}\u{2028}£’\u{2029}\u{FFFD}", "&#xD;&#x7F;&#x85;&#x9F;&#x2028;£’\u{2029}\u{FFFD}");
    assert_eq!(written("<a b='{$v}'>{$v}</a>", text), format!("<a b=\"{escaped}\">{escaped}</a>\n"));
    assert_eq!(written("<a b='{$v}'>{$v}</a>", "\t\n"), "<a b=\"&#x9;&#xA;\">\t\n</a>\n");
    assert_eq!(written("/s", ""), "<s k=\"&#x85;\">&#x2028;</s>\n");
}

#[test]
fn what_xml_cannot_hold_is_refused_wherever_it_stands() {
    for query in [
        "<a>{$v}</a>",
        "for $n in 1 return <a><b>{$v}</b></a>",
        "for $n in 1 return <a b='{$v}'/>",
        "attribute a {$v}",
        "text {$v}",
        "comment {$v}",
        "processing-instruction a {concat('x', $v)}",
        "element {QName(concat('u', $v), 'a')} {}",
    ] {
        for character in ['\0', '\u{1}', '\u{1B}', '\u{FFFE}', '\u{FFFF}'] {
            let code = u32::from(character);
            let expected =
                format!("XML 1.0 cannot hold the character U+{code:04X}; use --format json, csv or text [SERE0006]");
            for padding in [0, 9, 40] {
                assert_eq!(written(query, &format!("{}{character}", "x".repeat(padding))), expected, "{query}");
            }
        }
    }
}
