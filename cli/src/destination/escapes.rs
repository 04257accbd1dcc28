//! Shows what a terminal would otherwise act on.

use std::borrow::Cow;

use twigdex_output::is_active;

/// How a control character is spelled on a terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escapes {
    /// It is not: the text is safe already, and may have colour.
    None,
    /// As `\u{1b}`.
    Plain,
    /// As `\u001b`, so that JSON keeps its meaning.
    Json,
}

impl Escapes {
    /// The bytes must not begin or end within a character. Line feeds, tabs and the NUL of `-0` stay.
    pub(super) fn apply(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        if self == Escapes::None {
            return bytes.into();
        }
        let mut shown = String::with_capacity(bytes.len());
        for c in String::from_utf8_lossy(bytes).chars() {
            match self {
                _ if !is_active(c) || matches!(c, '\n' | '\t' | '\0') => shown.push(c),
                Escapes::Json => shown += &format!("\\u{:04x}", u32::from(c)),
                _ => shown.extend(c.escape_default()),
            }
        }
        shown.into_bytes().into()
    }
}
