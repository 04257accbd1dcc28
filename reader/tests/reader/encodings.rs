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
}

#[test]
fn the_labels_of_windows_dos_and_iconv() {
    let cases: [(&[&str], &[u8], &str); 13] = [
        (&["cp932", "Windows-932", "SJIS-win", "SHIFT-JIS"], b"\x82\xA0\x87\x40", "あ①"),
        (&["cp936", "MS936", "EUC-CN"], b"\xD6\xD0", "中"),
        (&["cp949", "UHC", "EUCKR", "x-windows-949"], b"\xC7\xD1\x81\x41", "한갂"),
        (&["cp950", "windows-950"], b"\xA4\xA4", "中"),
        (&["cp874", "TIS620"], b"\xA1", "ก"),
        (&["Latin-9", "latin9", "ISO8859_15", "windows-28605"], b"\xA4", "€"),
        (&["Latin-10"], b"\xAA", "Ș"),
        (&["IBM850", "cp850", "IBM-850"], b"\x82\x9B", "éø"),
        (&["IBM437", "cp437"], b"\x9B", "¢"),
        (&["cp852"], b"\x9D", "Ł"),
        (&["IBM00858"], b"\xD5", "€"),
        (&["win-1251", "CP-1251"], b"\xE4", "д"),
        (&["MacRoman"], b"\x8E", "é"),
    ];
    for (labels, bytes, text) in cases {
        for label in labels {
            assert_eq!(events(declared(label, bytes)), format!("(a \"{text}\")"), "{label}");
        }
    }
    refused(read(declared("cp857", b"\xD5"), &Options::default()), &["IBM857"]);
}

#[test]
fn utf32_in_both_orders_with_and_without_a_mark() {
    let text = "x😀".repeat(9000);
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        let utf32 = |text: &str| text.chars().flat_map(|c| bytes(c.into())).collect::<Vec<_>>();
        for start in ["\u{FEFF}", "", "\n", "<?xml version='1.0' encoding='UTF-32'?>"] {
            let reading = read_once(utf32(&format!("{start}<a>{text}</a>")), &Options::default());
            assert_eq!(reading, Ok((format!("(a \"{text}\")"), Vec::new())));
        }
        let bad = [utf32("<a>\nx"), bytes(0x11_0000).into(), utf32("</a>")].concat();
        refused(read(bad, &Options::default()), &["in.xml:2:2", "UTF-32"]);
    }
}

#[test]
fn xml_1_1_has_control_references_and_more_line_ends() {
    let newer = |rest: &str| events(format!("<?xml version='1.1'?>{rest}"));
    assert_eq!(newer("<a b='&#1;'>&#x1B;[0m</a>"), r#"(a @b="\u{1}" "\u{1b}[0m")"#);
    assert_eq!(newer("<!DOCTYPE a [<!ENTITY e '&#7;'>]><a b='&e;'>&e;</a>"), r#"(a @b="\u{7}" "\u{7}")"#);
    let lines = "<a\u{85}b='1\u{2028}2'>1\u{85}2\r\u{85}3\u{2028}4\r\u{2028}5&#x85;©…</a>";
    assert_eq!(newer(lines), r#"(a @b="1 2" "1\n2\n3\n4\n\n5\u{85}©…")"#);
    let long = format!("<?xml version='1.1'?><a>{}</a>", "\r\u{2028}\u{85}x".repeat(20_000));
    assert_eq!(read_once(long, &Options::default()).unwrap().0, format!("(a {:?})", "\n\n\nx".repeat(20_000)));
    assert_eq!(events("<a>\u{85}</a>"), r#"(a "\u{85}")"#);
    refused(read("<?xml version='1.1'?><a>&#0;</a>", &Options::default()), &["&#0;"]);
    refused(read("<?xml version='1.0'?><a>&#1;</a>", &Options::default()), &["&#1;"]);
}

#[test]
fn a_lenient_reading_honours_a_late_declaration() {
    let long = format!("<!--{}-->", "<b>".repeat(3000));
    for before in ["<!-- saved -->\n", "Notice: on line 9\n", "<?style x?>", &long] {
        let xml = [before.as_bytes(), &declared("ISO-8859-1", b"\xE7")].concat();
        assert!(read(&xml, &in_mode(Mode::Lenient)).unwrap().0.ends_with("(a \"ç\")"), "{before}");
    }
    let quoted = "<!-- <?xml version='1.0' encoding='latin1'?> --><a>ç</a>";
    assert!(read(quoted, &in_mode(Mode::Lenient)).unwrap().0.ends_with("(a \"ç\")"));
}
