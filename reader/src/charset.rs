//! The encodings that can be read, and the labels that name them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    /// The web, and so `encoding_rs`, takes the labels of these two for windows-1252; XML does not.
    Latin1,
    Ascii,
    Utf32Le,
    Utf32Be,
    /// A code page of DOS, by its name in [`DOS`].
    Dos(&'static str),
    Other(&'static Encoding),
}

const DOS: [&str; 16] = [
    "IBM437", "IBM720", "IBM737", "IBM775", "IBM850", "IBM852", "IBM855", "IBM857", "IBM858", "IBM860", "IBM861",
    "IBM862", "IBM863", "IBM864", "IBM865", "IBM869",
];

/// What stands before the number of a code page.
const VENDORS: [&str; 6] = ["cp", "ibm", "ms", "windows", "win", "dos"];

/// The web's label for one that only iconv, Java or Windows knows. `label` has only small letters and digits.
fn alias(label: &str) -> Option<String> {
    let known = match label {
        "latin7" | "l7" => "iso-8859-13",
        "latin8" | "l8" | "isoceltic" => "iso-8859-14",
        "latin9" | "latin0" | "iso885915fdis" => "iso-8859-15",
        "latin10" | "l10" | "iso885916" => "iso-8859-16",
        "88591" => "iso-8859-1",
        "usascii" | "us" | "iso646us" | "csascii" => "ascii",
        "shiftjis" | "sjiswin" | "sjisopen" | "windows31j" | "mskanji" => "shift_jis",
        "eucjp" | "ujis" | "eucjpms" | "eucjpwin" => "euc-jp",
        "iso2022jp" => "iso-2022-jp",
        "euccn" | "cngb" => "gbk",
        "euckr" | "uhc" | "ksc56011987" => "euc-kr",
        "big5hkscs" | "bigfive" => "big5",
        "tis620" => "tis-620",
        "koi8r" => "koi8-r",
        "koi8u" => "koi8-u",
        "macroman" => "macintosh",
        "maccyrillic" | "macukraine" => "x-mac-cyrillic",
        "utf16" | "utf16le" | "ucs2" | "ucs2le" | "unicodelittle" => "utf-16le",
        "utf16be" | "ucs2be" | "unicodebig" => "utf-16be",
        _ => match code_page(label)? {
            932 | 943 => "shift_jis",
            936 => "gbk",
            949 => "euc-kr",
            950 => "big5",
            866 => "ibm866",
            367 | 20127 => "ascii",
            819 | 28591 => "iso-8859-1",
            1200 => "utf-16le",
            1201 => "utf-16be",
            20866 => "koi8-r",
            21866 => "koi8-u",
            20932 | 51932 => "euc-jp",
            54936 => "gb18030",
            65001 => "utf-8",
            page @ (874 | 1250..=1258) => return Some(format!("windows-{page}")),
            page @ 28592..=28606 => return Some(format!("iso-8859-{}", page - 28590)),
            _ => return None,
        },
    };
    Some(known.into())
}

fn code_page(label: &str) -> Option<u16> {
    let label = label.strip_prefix('x').unwrap_or(label);
    VENDORS.iter().find_map(|vendor| label.strip_prefix(vendor)?.parse().ok()).or_else(|| label.parse().ok())
}

impl Charset {
    pub const UTF_8: Self = Self::Other(UTF_8);

    pub fn for_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(['-', '_', ' '], "");
        match &*bare {
            "utf32" | "utf32le" | "ucs4" | "ucs4le" | "iso10646ucs4" => return Some(Self::Utf32Le),
            "utf32be" | "ucs4be" => return Some(Self::Utf32Be),
            _ => {}
        }
        if let Some(name) = code_page(&bare).and_then(|page| DOS.iter().find(|name| name[3..].parse() == Ok(page))) {
            return Some(Self::Dos(name));
        }
        let find = |label: String| Some((Encoding::for_label_no_replacement(label.as_bytes())?, label));
        let (encoding, label) = [Some(label), alias(&bare), Some(bare)].into_iter().flatten().find_map(find)?;
        Some(match encoding == WINDOWS_1252 {
            true if label.contains("ascii") || label.starts_with("ansi") => Self::Ascii,
            true if !label.contains("1252") => Self::Latin1,
            _ => Self::Other(encoding),
        })
    }

    /// The encoding that the first bytes prove, with the length of its byte-order mark.
    pub fn evident(head: &[u8]) -> Option<(Self, usize)> {
        Some(match head {
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32Le, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32Be, 4),
            [b'<' | b' ' | b'\t' | b'\r' | b'\n', 0, 0, 0, ..] => (Self::Utf32Le, 0),
            [0, 0, 0, b'<' | b' ' | b'\t' | b'\r' | b'\n', ..] => (Self::Utf32Be, 0),
            [1..0x80, 0, _, _, ..] if head[2..4] != [0, 0] => (Self::Other(UTF_16LE), 0),
            [0, 1..0x80, _, _, ..] => (Self::Other(UTF_16BE), 0),
            _ => Encoding::for_bom(head).map(|(encoding, mark)| (Self::Other(encoding), mark))?,
        })
    }

    /// It is one of its labels.
    pub fn name(self) -> &'static str {
        match self {
            Self::Latin1 => "ISO-8859-1",
            Self::Ascii => "US-ASCII",
            Self::Utf32Le => "UTF-32LE",
            Self::Utf32Be => "UTF-32BE",
            Self::Dos(name) => name,
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// The bytes that an ASCII character takes.
    pub fn unit(self) -> usize {
        match self {
            Self::Utf32Le | Self::Utf32Be => 4,
            Self::Other(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => 2,
            _ => 1,
        }
    }

    /// Whether they differ in their order of bytes at most.
    pub fn is_like(self, other: Self) -> bool {
        self == other || (self.unit() > 1 && self.unit() == other.unit())
    }

    pub fn is_single_byte(self) -> bool {
        if let Self::Other(encoding) = self { encoding.is_single_byte() } else { self.unit() == 1 }
    }

    /// Gives each character to `take`, and None for bytes that are none. It is for the encodings that `encoding_rs`
    /// lacks, in which each [unit](Self::unit) is a character.
    pub fn each_char(self, bytes: &[u8], mut take: impl FnMut(Option<char>)) {
        let table = if let Self::Dos(name) = self { name[3..].parse().ok() } else { None };
        let table = table.and_then(|page: u16| DECODING_TABLE_CP_MAP.get(&page));
        for unit in bytes.chunks(self.unit()) {
            take(match (self, unit, table) {
                (Self::Utf32Le, &[a, b, c, d], _) => char::from_u32(u32::from_le_bytes([a, b, c, d])),
                (Self::Utf32Be, &[a, b, c, d], _) => char::from_u32(u32::from_be_bytes([a, b, c, d])),
                (Self::Latin1, &[byte], _) | (Self::Ascii | Self::Dos(_), &[byte @ ..0x80], _) => Some(byte.into()),
                (_, &[byte], Some(TableType::Complete(table))) => Some(table[usize::from(byte) - 0x80]),
                (_, &[byte], Some(TableType::Incomplete(table))) => table[usize::from(byte) - 0x80],
                _ => None,
            });
        }
    }

    /// The text with U+FFFD for bytes that fit no character, and whether there were any.
    pub fn decode(self, bytes: &[u8]) -> (std::borrow::Cow<'_, str>, bool) {
        if let Self::Other(encoding) = self {
            return encoding.decode_without_bom_handling(bytes);
        }
        let (mut text, mut has_bad_bytes) = (String::new(), false);
        self.each_char(bytes, |c| {
            has_bad_bytes |= c.is_none();
            text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
        });
        (text.into(), has_bad_bytes)
    }
}
