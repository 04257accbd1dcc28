//! What is wrong with a query's text.

use super::Span;

/// A fault that shows without any input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// The W3C's code for it, if there is one.
    pub code: Option<&'static str>,
    /// What is wrong, and the remedy.
    pub message: String,
    /// Where it is.
    pub span: Span,
}

pub(super) type Result<T> = std::result::Result<T, SyntaxError>;

/// The code of text that the grammar does not allow.
pub(super) const GRAMMAR: &str = "XPST0003";

impl SyntaxError {
    pub(super) fn coded(code: &'static str, span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { code: Some(code), message: message.into(), span }
    }

    pub(super) fn grammar(span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError::coded(GRAMMAR, span, message)
    }

    /// A fault against rules of our own.
    pub(super) fn plain(span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { code: None, message: message.into(), span }
    }

    /// `what` is a plural, such as "maps and arrays".
    pub(super) fn unsupported(code: &'static str, span: Span, what: &str) -> SyntaxError {
        SyntaxError::coded(code, span, format!("{what} are not supported"))
    }
}

/// "; did you mean a or b?", or nothing if no name is near. `shown` dresses each name.
pub(super) fn suggestion<'a>(
    word: &str,
    names: impl IntoIterator<Item = &'a str>,
    shown: impl Fn(&str) -> String,
) -> String {
    let near: Vec<_> = super::nearest(word, names).into_iter().map(shown).collect();
    if near.is_empty() { String::new() } else { format!("; did you mean {}?", near.join(" or ")) }
}
