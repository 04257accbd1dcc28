//! What the messages about wrappers share.

use std::fmt;

use twigdex_base::{Error, ErrorKind};

pub(super) fn mistake(message: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Query, message.to_string())
}

/// `1 record`, `2 records`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
