//! The making of dynamic errors.

use twigdex_base::{Error, Result};

/// A dynamic error with its W3C code.
#[cold]
pub(super) fn fail<T>(code: &str, message: impl Into<String>) -> Result<T> {
    Err(Error::dynamic(code, message))
}

/// A value in quotation marks, on one line and cut to a length that suits a message.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(SHOWN).is_some() { "..." } else { "" })
}
