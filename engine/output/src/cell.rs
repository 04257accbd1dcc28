//! A value as a table shows it.

use twigdex_base::Value;

use super::number::is_number;
use super::screen::printable;

/// The text of a cell, which is safe to print.
pub enum Cell {
    /// Lined up at its decimal point, and never cut.
    Number(String),
    Text(String),
    /// Text that is never cut.
    Whole(String),
    /// Null or a blank, which fits in with either kind.
    Neutral(&'static str),
}

impl Cell {
    pub fn of(value: &Value) -> Cell {
        match value {
            Value::Null => Cell::Neutral("(null)"),
            Value::Number(_) | Value::Double(_) => Cell::Number(value.to_string()),
            Value::Text(text) if is_number(text) => Cell::Number(text.clone()),
            Value::Text(text) if text.is_empty() => Cell::Neutral("\"\""),
            _ => Cell::Text(printable(&value.to_string()).into_owned()),
        }
    }

    pub(super) fn text(&self) -> &str {
        match self {
            Cell::Number(text) | Cell::Text(text) | Cell::Whole(text) => text,
            Cell::Neutral(text) => text,
        }
    }

    /// How wide a number is from its decimal point on.
    pub(super) fn fraction(&self) -> usize {
        self.text().find('.').map_or(0, |point| self.text().len() - point)
    }
}
