//! Tells what an input is from its first bytes.

use crate::charset::Charset;
use crate::encoding;

/// The first bytes of a twigdex index.
pub const INDEX_MAGIC: [u8; 8] = *b"\x89TWX\r\n\x1a\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Zip,
    SevenZip,
    Tar,
}

impl Container {
    pub fn name(self) -> &'static str {
        match self {
            Self::Zip => "zip",
            Self::SevenZip => "7z",
            Self::Tar => "tar",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Markup(Markup),
    Packed(Packing),
    Archive(Container),
    Index,
    Empty,
    /// Declarations with no document.
    Dtd,
    /// Something else, described to follow "it looks like".
    Other(&'static str),
}

/// What the start of a text in angle brackets says about its language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Markup {
    /// It has an XML declaration, and is no page.
    DeclaredXml,
    /// A page with an XML declaration or an internal DTD.
    Xhtml,
    /// It has HTML's DOCTYPE, and makes no claim to be XML.
    Html,
    /// A page with XHTML's DOCTYPE or namespace, but no XML declaration.
    MarkedXhtml,
    /// Its root is `html`, and nothing says which language it is in.
    Page,
    /// Its first tag is one that a page might begin with.
    Fragment,
    /// Comments fill the head.
    Unseen,
    Other,
}

const FIRST_TAGS: [&str; 24] = [
    "head", "body", "title", "meta", "link", "script", "style", "div", "span", "p", "a", "b", "br", "h1", "h2",
    "table", "ul", "ol", "dl", "font", "center", "main", "section", "article",
];

pub(super) fn sniff(head: &[u8]) -> Format {
    match head {
        [0x1F, 0x8B, ..] => Format::Packed(Packing::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Format::Packed(Packing::Bzip2),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Format::Packed(Packing::Xz),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Format::Packed(Packing::Zstd),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Format::Archive(Container::Zip),
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => Format::Archive(Container::SevenZip),
        _ if head.starts_with(&INDEX_MAGIC) => Format::Index,
        _ if is_tar(head) => Format::Archive(Container::Tar),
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
    const KINDS: [(&[u8], &str); 10] = [
        (b"%PDF", "a PDF"),
        (b"\x89PNG", "a PNG image"),
        (b"\xFF\xD8\xFF", "a JPEG image"),
        (b"GIF8", "a GIF image"),
        (b"PAR1", "a Parquet file"),
        (b"SQLite format", "an SQLite database"),
        (b"Rar!", "a RAR archive, which must be unpacked first"),
        (b"\xD0\xCF\x11\xE0", "an old Microsoft Office file"),
        (b"\x7FELF", "a program"),
        (b"\x4C\x6F\xA7\x94", "XML in EBCDIC, which must be converted to UTF-8 first"),
    ];
    KINDS.into_iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, kind)| kind)
}

fn sniff_text(head: &[u8]) -> Format {
    let (charset, mark) = Charset::evident(head).unwrap_or((Charset::UTF_8, 0));
    let text = charset.decode(&head[mark..]).0;
    let text = text.trim_ascii_start();
    let first_line = text.lines().next().unwrap_or("");
    match text.bytes().next() {
        Some(b'<') => sniff_markup(text),
        // White space beyond the head may yet lead to a document.
        None if head.len() >= encoding::HEAD => Format::Markup(Markup::Unseen),
        None => Format::Empty,
        Some(b'{' | b'[') => Format::Other("JSON"),
        _ if text.contains(|c| c < '\t') => Format::Other("binary data"),
        _ if first_line.contains([',', ';', '\t']) && !first_line.contains('<') => Format::Other("CSV or plain text"),
        _ => Format::Other("plain text"),
    }
}

fn sniff_markup(whole: &str) -> Format {
    let (mut text, is_declared) = (whole, whole.starts_with("<?xml"));
    while let Some((_, closer)) = [("<?", "?>"), ("<!--", "-->")].iter().find(|(opener, _)| text.starts_with(opener)) {
        let Some((_, rest)) = text.split_once(closer) else {
            return Format::Markup(if is_declared { Markup::DeclaredXml } else { Markup::Unseen });
        };
        text = rest.trim_ascii_start();
    }
    let starts = |word: &str| {
        let (start, next) = (text.get(..word.len()), text.as_bytes().get(word.len()));
        start.is_some_and(|start| start.eq_ignore_ascii_case(word)) && matches!(next, Some(b'>' | ..=b' '))
    };
    if ["<!ENTITY", "<!ELEMENT", "<!ATTLIST", "<!NOTATION"].into_iter().any(starts) {
        return Format::Dtd;
    }
    let first_tag = text.split('>').next().unwrap_or("");
    let mut words = first_tag.split(|c: char| c.is_ascii_whitespace() || c == '[').filter(|word| !word.is_empty());
    let has_doctype = starts("<!doctype") && words.nth(1).is_some_and(|root| root.eq_ignore_ascii_case("html"));
    let is_page = has_doctype || starts("<html");
    let claims_xhtml = text.splitn(3, '>').take(2).any(|tag| tag.contains("XHTML") || tag.contains("/1999/xhtml"));
    Format::Markup(match is_page {
        true if is_declared || (has_doctype && first_tag.contains('[')) => Markup::Xhtml,
        true if claims_xhtml => Markup::MarkedXhtml,
        true if has_doctype => Markup::Html,
        true => Markup::Page,
        false if is_declared => Markup::DeclaredXml,
        false if text.is_empty() => Markup::Unseen,
        false if FIRST_TAGS.iter().any(|tag| starts(&format!("<{tag}"))) => Markup::Fragment,
        false => Markup::Other,
    })
}
