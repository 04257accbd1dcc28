//! The types of columns, and values as those types.

use std::borrow::Cow;
use std::fmt;

use twigdex_base::{Decimal, Error, ErrorKind, Record, Result, Value};

/// The precision of every decimal column: the most that Spark, Polars and DuckDB read.
pub const DIGITS: u8 = 38;

/// What a column holds, besides null.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Type {
    Boolean,
    /// Of 64 bits.
    Integer,
    /// With this many places after the point.
    Decimal(u8),
    Double,
    Text,
    List(Box<Type>),
}

/// A [`Schema`](twigdex_base::Schema) with types.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Layout {
    pub columns: Vec<(String, Type)>,
    pub levels: Vec<(String, Layout)>,
}

impl Layout {
    /// Fails unless every value can be given as its column's type. After it, a conversion gives `None` only for null.
    pub fn check(&self, records: &[Record]) -> Result<()> {
        for record in records {
            if let Some(((name, kind), value)) =
                self.columns.iter().zip(&record.values).find(|((_, kind), value)| !kind.holds(value))
            {
                let message = format!(
                    "the column {name} is of the type {kind}, which cannot hold {value}; \
                     put string(...) or number(...) around its expression"
                );
                return Err(Error::new(ErrorKind::Run, message));
            }
            self.levels.iter().zip(&record.levels).try_for_each(|((_, inner), records)| inner.check(records))?;
        }
        Ok(())
    }
}

impl Type {
    fn holds(&self, value: &Value) -> bool {
        match self {
            _ if *value == Value::Null => true,
            Type::Boolean => boolean(value).is_some(),
            Type::Integer => integer(value).is_some(),
            Type::Decimal(scale) => scaled(value, *scale).is_some(),
            Type::Double => matches!(value, Value::Double(_)) || matches!(value, Value::Number(n) if is_double(n)),
            Type::Text => true,
            Type::List(entry) => entries(value).into_iter().flatten().all(|value| entry.holds(value)),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Boolean => f.write_str("boolean"),
            Type::Integer => f.write_str("int64"),
            Type::Decimal(scale) => write!(f, "decimal({DIGITS}, {scale})"),
            Type::Double => f.write_str("double"),
            Type::Text => f.write_str("string"),
            Type::List(entry) => write!(f, "list of {entry}"),
        }
    }
}

/// Whether the nearest double prints as this number.
pub(super) fn is_double(number: &Decimal) -> bool {
    number.to_scaled().is_some_and(|(mantissa, scale)| mantissa.unsigned_abs() < 10u128.pow(15) && scale < 300)
        || Decimal::from_f64(number.to_f64()).is_some_and(|back| back == *number)
}

/// A value of a boolean column.
pub fn boolean(value: &Value) -> Option<bool> {
    if let Value::Boolean(boolean) = value { Some(*boolean) } else { None }
}

/// A value of an integer column.
pub fn integer(value: &Value) -> Option<i64> {
    scaled(value, 0)?.try_into().ok()
}

/// A value of a decimal column, times ten to the power of `scale`.
pub fn scaled(value: &Value, scale: u8) -> Option<i128> {
    let Value::Number(number) = value else { return None };
    let (mantissa, own) = number.clone().shortened().to_scaled()?;
    let mantissa = mantissa.checked_mul(10i128.checked_pow(u32::from(scale).checked_sub(own)?)?)?;
    (mantissa.unsigned_abs() < 10u128.pow(DIGITS.into())).then_some(mantissa)
}

/// A value of a column of doubles.
pub fn double(value: &Value) -> Option<f64> {
    match value {
        Value::Double(number) => Some(*number),
        Value::Number(number) => Some(number.to_f64()),
        _ => None,
    }
}

/// A value of a column of text. One of another kind is spelled out.
pub fn text(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::Null => None,
        Value::Text(text) => Some(Cow::Borrowed(text)),
        other => Some(Cow::Owned(other.to_string())),
    }
}

/// A value of a column of lists. A lone value is a list of one.
pub fn entries(value: &Value) -> Option<&[Value]> {
    match value {
        Value::Null => None,
        Value::List(entries) => Some(entries),
        lone => Some(std::slice::from_ref(lone)),
    }
}
