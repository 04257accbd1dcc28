//! The types of columns.

use std::fmt;

use twigdex_base::Decimal;

/// The precision of every decimal column: the most that Spark, Polars and DuckDB read.
pub(super) const DIGITS: u8 = 38;

/// What a column holds, besides null.
#[derive(Clone, Debug, PartialEq, Eq)]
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
pub struct Layout {
    pub columns: Vec<(String, Type)>,
    pub levels: Vec<(String, Layout)>,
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
