//! The values of records, their order, and how they print.

pub mod aggregate;
mod decimal;
pub mod statistics;
#[cfg(test)]
mod tests;
pub mod time;
pub mod window;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

pub use decimal::Decimal;
pub use decimal::Rounding;
use time::{Temporal, TimeUnit};

/// A cell of a record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    Null,
    /// True or false.
    Boolean(bool),
    /// An exact number.
    Number(Decimal),
    /// A number that has been rounded, such as a mean. It may be NaN or infinite.
    Double(f64),
    /// Text, even if it spells a number.
    Text(String),
    /// The result of `list`, `distinct`, `minN` or `maxN`.
    List(Vec<Value>),
    /// A computed date or duration on its way to a record, which gets its text. It is no part of the API.
    #[doc(hidden)]
    Temporal(Box<Temporal>),
}

/// Whether this is one of XML's four white space characters.
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Without leading and trailing XML white space.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if *first > b' ' && *last > b' ' => text,
        _ => text.trim_matches(is_space),
    }
}

/// A value's place in key order. Making it parses the text, so a sort should make it once for each value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SortKey<'a> {
    NegativeInfinity,
    /// By size, and then by text where it is text.
    Number(Decimal, Option<&'a str>),
    Infinity,
    NaN,
    Text(&'a str),
    Boolean(bool),
    Temporal(TimeUnit, &'a Decimal),
    List(Vec<SortKey<'a>>),
    Null,
}

impl<'a> SortKey<'a> {
    pub fn of_text(text: &'a str) -> SortKey<'a> {
        Decimal::parse(text).map_or(SortKey::Text(text), |number| SortKey::Number(number, Some(text)))
    }
}

/// Each accessor gives `None` for a value of another kind. The value of a node is text, even if it spells a number.
///
/// ```
/// # use twigdex_base::Value;
/// assert_eq!(Value::Number(7u64.into()).as_i64(), Some(7));
/// assert_eq!(Value::Text("7".into()).as_i64(), None);
/// assert_eq!(Value::Text("7".into()).as_str(), Some("7"));
/// ```
impl Value {
    /// Whether it is [`Value::Null`].
    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// A boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Boolean(boolean) = self { Some(*boolean) } else { None }
    }

    /// A number that is whole and fits 64 bits, be it exact or a double.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Value::Number(number) => match number.clone().shortened().to_scaled()? {
                (whole, 0) => whole.try_into().ok(),
                _ => None,
            },
            Value::Double(number) if number.fract() == 0.0 => (*number as i128).try_into().ok(),
            _ => None,
        }
    }

    /// A double, or the double that is nearest to an exact number.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(number.to_f64()),
            Value::Double(number) => Some(*number),
            _ => None,
        }
    }

    /// An exact number.
    pub fn as_decimal(&self) -> Option<&Decimal> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// Text. To have any value as text, use `to_string`.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The entries of a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(values) = self { Some(values) } else { None }
    }
}

impl Value {
    #[doc(hidden)]
    pub fn sort_key(&self) -> SortKey<'_> {
        match self {
            Value::Null => SortKey::Null,
            Value::Boolean(boolean) => SortKey::Boolean(*boolean),
            Value::Number(number) => SortKey::Number(number.clone(), None),
            Value::Double(number) => match Decimal::from_f64(*number) {
                Some(finite) => SortKey::Number(finite, None),
                None if number.is_nan() => SortKey::NaN,
                None if *number < 0.0 => SortKey::NegativeInfinity,
                None => SortKey::Infinity,
            },
            Value::Text(text) => SortKey::of_text(text),
            Value::Temporal(time) => SortKey::Temporal(time.unit(), time.seconds()),
            Value::List(values) => SortKey::List(values.iter().map(Value::sort_key).collect()),
        }
    }

    /// Key order, which is total: numbers by size and then by text, NaN, other text, booleans, dates and durations, lists, null.
    #[doc(hidden)]
    pub fn key_cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Number(a), Value::Number(b)) => a.cmp(b),
            (Value::Double(a), Value::Double(b)) => a.partial_cmp(b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan())),
            _ => self.sort_key().cmp(&other.sort_key()),
        }
    }

    /// Tells apart, and orders, the values that are equal in key order.
    #[doc(hidden)]
    pub fn offset(&self) -> u16 {
        if let Value::Temporal(time) = self { time.offset() } else { time::NO_OFFSET }
    }

    /// As a record has it.
    #[doc(hidden)]
    pub fn into_cell(self) -> Value {
        match self {
            Value::Temporal(time) => Value::Text(time.text()),
            Value::List(values) => Value::List(values.into_iter().map(Value::into_cell).collect()),
            other => other,
        }
    }

    /// Its [`number`](Self::number), or the seconds of a date or a duration.
    #[doc(hidden)]
    pub fn amount(&self) -> Option<Decimal> {
        if let Value::Temporal(time) = self { Some(time.seconds().clone()) } else { self.number().map(Cow::into_owned) }
    }

    /// The finite number that it is or spells.
    #[doc(hidden)]
    pub fn number(&self) -> Option<Cow<'_, Decimal>> {
        match self {
            Value::Number(number) => Some(Cow::Borrowed(number)),
            Value::Double(number) => Decimal::from_f64(*number).map(Cow::Owned),
            Value::Text(text) => Decimal::parse(text).map(Cow::Owned),
            _ => None,
        }
    }
}

/// Spells a float as XQuery does, but with no exponent for sizes from 1e-6 up to `plain_below`.
pub fn spell_float<F>(number: F, plain_below: f64) -> String
where
    F: Copy + Into<f64> + fmt::Display + fmt::LowerExp,
{
    let wide: f64 = number.into();
    if !wide.is_finite() {
        return (if wide.is_nan() {
            "NaN"
        } else if wide < 0.0 {
            "-INF"
        } else {
            "INF"
        })
        .to_owned();
    }
    // The exponent of the shortest spelling decides, since the float nearest to 1e-6 lies below it.
    let scientific = format!("{number:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    if wide.abs() < plain_below && exponent.parse().is_ok_and(|exponent: i32| exponent >= -6) {
        return number.to_string();
    }
    format!("{digits}{}E{exponent}", if digits.contains('.') { "" } else { ".0" })
}

/// The size from which a number that is a result gets an exponent.
pub const RESULT_EXPONENT_FROM: f64 = 1e21;

/// Text as it is, null as nothing, and a list as `[a, b]`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Null => f.pad(""),
            Value::Boolean(boolean) => boolean.fmt(f),
            Value::Number(number) => number.fmt(f),
            Value::Double(number) => f.pad(&spell_float(*number, RESULT_EXPONENT_FROM)),
            Value::Text(text) => f.pad(text),
            Value::Temporal(time) => f.pad(&time.text()),
            Value::List(values) => {
                f.pad(&format!("[{}]", values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")))
            }
        }
    }
}
