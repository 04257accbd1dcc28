//! Tells what an input is from its first bytes.

use super::INDEX_MAGIC;
use crate::encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Xml,
    /// HTML that does not claim to be XML.
    Html,
    Packed(Packing),
    Zip,
    Tar,
    Index,
    Empty,
    /// Declarations with no document.
    Dtd,
    /// Something else, described to follow "it looks like".
    Other(&'static str),
}

pub(super) fn sniff(head: &[u8]) -> Format {
    match head {
        [0x1F, 0x8B, ..] => Format::Packed(Packing::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Format::Packed(Packing::Bzip2),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Format::Packed(Packing::Xz),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Format::Packed(Packing::Zstd),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Format::Zip,
        _ if head.starts_with(&INDEX_MAGIC) => Format::Index,
        _ if is_tar(head) => Format::Tar,
        // The reader says what to do about these.
        _ if encoding::is_utf32(head) => Format::Xml,
        _ => known_binary(head).map_or_else(|| sniff_text(head), Format::Other),
    }
}

/// Whether the first 512 bytes have a tar header's checksum, which the oldest form has as well.
pub(super) fn is_tar(head: &[u8]) -> bool {
    let Some(header) = head.first_chunk::<512>().filter(|header| header.contains(&0)) else { return false };
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    let stated = std::str::from_utf8(&header[148..156]).unwrap_or("").trim_matches([' ', '\0']);
    u32::from_str_radix(stated, 8) == Ok(sum(&header[..148]) + 8 * u32::from(b' ') + sum(&header[156..]))
}

fn known_binary(head: &[u8]) -> Option<&'static str> {
    const KINDS: [(&[u8], &str); 11] = [
        (b"%PDF", "a PDF"),
        (b"\x89PNG", "a PNG image"),
        (b"\xFF\xD8\xFF", "a JPEG image"),
        (b"GIF8", "a GIF image"),
        (b"PAR1", "a Parquet file"),
        (b"SQLite format", "an SQLite database"),
        (b"7z\xBC\xAF", "a 7-Zip archive, which must be unpacked first"),
        (b"Rar!", "a RAR archive, which must be unpacked first"),
        (b"\xD0\xCF\x11\xE0", "an old Microsoft Office file"),
        (b"\x7FELF", "a program"),
        (b"\x4C\x6F\xA7\x94", "XML in EBCDIC, which must be converted to UTF-8 first"),
    ];
    KINDS.into_iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, kind)| kind)
}

fn sniff_text(head: &[u8]) -> Format {
    let (charset, mark) = encoding::evident(head).unwrap_or((encoding_rs::UTF_8, 0));
    let text = charset.decode_without_bom_handling(&head[mark..]).0;
    let text = text.trim_ascii_start();
    let first_line = text.lines().next().unwrap_or("");
    match text.bytes().next() {
        Some(b'<') => sniff_markup(text),
        // White space beyond the head may yet lead to a document.
        None if head.len() >= encoding::HEAD => Format::Xml,
        None => Format::Empty,
        Some(b'{' | b'[') => Format::Other("JSON"),
        _ if text.contains(|c| c < '\t') => Format::Other("binary data"),
        _ if first_line.contains([',', ';', '\t']) && !first_line.contains('<') => Format::Other("CSV or plain text"),
        _ => Format::Other("plain text"),
    }
}

fn sniff_markup(whole: &str) -> Format {
    let mut text = whole;
    while let Some((_, closer)) = [("<?", "?>"), ("<!--", "-->")].iter().find(|(opener, _)| text.starts_with(opener)) {
        let Some((_, rest)) = text.split_once(closer) else { return Format::Xml };
        text = rest.trim_ascii_start();
    }
    let starts = |word: &str| {
        let (start, next) = (text.get(..word.len()), text.as_bytes().get(word.len()));
        start.is_some_and(|start| start.eq_ignore_ascii_case(word)) && matches!(next, Some(b'>' | ..=b' '))
    };
    if ["<!ENTITY", "<!ELEMENT", "<!ATTLIST", "<!NOTATION"].into_iter().any(starts) {
        Format::Dtd
    } else if (starts("<!doctype html") || starts("<html")) && !whole.starts_with("<?xml") {
        Format::Html
    } else {
        Format::Xml
    }
}
