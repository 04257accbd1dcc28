//! Encodings: by mark, by declaration and by option.

use twigdex_reader::{ErrorKind, Mode, Options};

use crate::trace::{events, in_mode, read, read_once, refused};

fn declared(label: &str, text: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{label}'?><a>").as_bytes(), text, b"</a>"].concat()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn declared_encodings() {
    assert_eq!(events(declared("ISO-8859-1", b"\xE9\x80")), "(a \"é\\u{80}\")");
    assert_eq!(events(declared("windows-1252", b"\xE9\x80")), "(a \"é€\")");
    assert_eq!(events(declared("KOI8-R", b"\xC4\xC1")), "(a \"да\")");
    assert_eq!(events(declared("Shift_JIS", b"\x95\x5C")), "(a \"表\")");
    assert_eq!(events(declared("us-ascii", "é".as_bytes())), "(a \"é\")");
    refused(read(declared("us-ascii", "é".as_bytes()), &in_mode(Mode::Strict)), &["US-ASCII"]);
    refused(read(declared("klingon", b""), &Options::default()), &["klingon", "--encoding"]);
}

#[test]
fn utf16_with_and_without_a_mark() {
    let text = "x😀".repeat(9000);
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        for start in ["\u{FEFF}", "", "\u{FEFF}<?xml version='1.0' encoding='UTF-16'?>"] {
            let reading = read_once(utf16(&format!("{start}<a>{text}</a>"), bytes), &Options::default());
            assert_eq!(reading, Ok((format!("(a \"{text}\")"), Vec::new())));
        }
    }
}

#[test]
fn the_bytes_overrule_a_declaration_that_cannot_be_true() {
    let marked = [b"\xEF\xBB\xBF", &declared("latin1", "é".as_bytes())[..]].concat();
    let wide = utf16("\u{FEFF}<?xml version='1.0' encoding='utf-8'?><a>é</a>", u16::to_le_bytes);
    for xml in [declared("utf-16", "é".as_bytes()), marked, wide] {
        let (trace, warnings) = read(&xml, &Options::default()).unwrap();
        assert!(trace == "(a \"é\")" && warnings[0].contains("declared encoding"), "{trace} {warnings:?}");
        refused(read(&xml, &in_mode(Mode::Strict)), &["declared encoding"]);
    }
}

#[test]
fn bad_bytes_have_a_place_and_the_option_cures_them() {
    let xml = declared("utf-8", b"\nn\xE9e");
    refused(read(&xml, &Options::default()), &["in.xml:2:2", "0xE9", "UTF-8", "--encoding"]);
    refused(read(b"<!DOCTYPE a [\n<!ENTITY e '\xE9'>]><a/>", &Options::default()), &["in.xml:2:13", "0xE9"]);
    refused(read(declared("shift_jis", b"\nn\x95 "), &Options::default()), &["in.xml:2:2", "Shift_JIS"]);
    assert_eq!(read(&xml, &Options::default().encoding("latin-1")).unwrap().0, "(a \"\\nnée\")");
    assert_eq!(read(&xml, &in_mode(Mode::Lenient)).unwrap().0, "(a \"\\nn\u{FFFD}e\")");
    assert_eq!(refused(read(&xml, &Options::default().encoding("klingon")), &["klingon"]).kind(), ErrorKind::Usage);
    refused(read(b"\xFF\xFE\0\0<\0\0\0", &Options::default()), &["UTF-32"]);
}
