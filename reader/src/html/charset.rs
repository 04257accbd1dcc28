//! Chooses a page's encoding: by its mark, the caller, its `<meta>`, or else its bytes.

use std::borrow::Cow;

use encoding_rs::X_USER_DEFINED;

use crate::charset::Charset;
use crate::error::{ErrorKind, Problem, brief};
use crate::options::Options;

const UTF_8: Charset = Charset::UTF_8;
const WINDOWS_1252: Charset = Charset::Other(encoding_rs::WINDOWS_1252);

pub(super) struct Choice<'a> {
    /// Without the byte-order mark.
    bytes: &'a [u8],
    encoding: Charset,
    /// Whether a `<meta>` may still change it.
    is_guess: bool,
}

impl<'a> Choice<'a> {
    pub fn new(bytes: &'a [u8], options: &Options, warn: &mut dyn FnMut(String)) -> Result<Self, Problem> {
        let named = options.encoding.as_deref().map(|label| {
            for_label(label).ok_or_else(|| {
                Problem::new(ErrorKind::Usage, format!("the encoding `{}` is not known", brief(label)))
                    .remedy("give --encoding a name such as utf-8, windows-1252 or shift_jis")
            })
        });
        let (encoding, mark) = match (Charset::evident(bytes), named.transpose()?) {
            (Some((found, mark)), Some(named)) if mark > 0 || named.unit() > 1 => {
                if !named.is_like(found) {
                    warn(format!("read as {}, not {}, as its byte-order mark says", found.name(), named.name()));
                }
                (found, mark)
            }
            (_, Some(named)) => (named, 0),
            (Some(found), None) => found,
            (None, None) => {
                let encoding = if is_mostly_utf8(bytes) { UTF_8 } else { WINDOWS_1252 };
                return Ok(Choice { bytes, encoding, is_guess: true });
            }
        };
        Ok(Choice { bytes: &bytes[mark..], encoding, is_guess: false })
    }

    /// The text, and whether some bytes fit no character.
    pub fn decode(&self) -> (Cow<'a, str>, bool) {
        self.encoding.decode(self.bytes)
    }

    /// Takes the label of a `<meta>`, and tells whether the page must be decoded again.
    pub fn declare(&mut self, label: &str, warn: &mut dyn FnMut(String)) -> bool {
        let declared = match for_label(label).filter(|_| self.is_guess) {
            None => return false,
            // The tag could not have been read if it were true.
            Some(declared) if declared.unit() > 1 => UTF_8,
            Some(declared) if declared == Charset::Other(X_USER_DEFINED) => WINDOWS_1252,
            Some(declared) => declared,
        };
        self.is_guess = false;
        let is_utf8 = !self.bytes.is_ascii() && simdutf8::basic::from_utf8(self.bytes).is_ok();
        if (declared.is_single_byte() && is_utf8) || (declared == UTF_8 && self.encoding != UTF_8) {
            let (label, taken) = (brief(label), self.encoding.name());
            warn(format!("its bytes contradict the declared encoding {label}; read as {taken}, or give --encoding"));
            return false;
        }
        std::mem::replace(&mut self.encoding, declared) != declared
    }

    pub fn report(&self, has_bad_bytes: bool, warn: &mut dyn FnMut(String)) {
        let name = self.encoding.name();
        if has_bad_bytes {
            warn(format!("replaced bytes that are not {name} with U+FFFD; name the true encoding with --encoding"));
        } else if self.is_guess && self.encoding != UTF_8 {
            warn(format!("it names no known encoding and is not UTF-8; read as {name}, or give --encoding"));
        }
    }
}

/// A browser takes Latin-1 and ASCII for windows-1252.
fn for_label(label: &str) -> Option<Charset> {
    Charset::for_label(label)
        .map(|named| if matches!(named, Charset::Latin1 | Charset::Ascii) { WINDOWS_1252 } else { named })
}

/// Whether its characters of several bytes are at least as many as its faults. Other encodings rarely make one by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count() as i64 - i64::from(!chunk.invalid().is_empty())
    };
    simdutf8::basic::from_utf8(bytes).is_ok() || bytes.utf8_chunks().map(balance).sum::<i64>() >= 0
}
