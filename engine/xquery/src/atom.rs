//! Atomic values, their types and their text.

use std::borrow::Cow;
use std::sync::Arc;

use twigdex_base::value::time::{Duration, Moment, Temporal};
use twigdex_base::value::{Decimal, Value, spell_float};
use twigdex_syntax::{AtomicType, QName};

/// The size from which XQuery spells a double with an exponent.
const XQUERY_EXPONENT_FROM: f64 = 1e6;

/// A value of one of the supported atomic types.
#[derive(Clone, Debug)]
pub enum Atom {
    Untyped(Arc<str>),
    String(Arc<str>),
    AnyUri(Arc<str>),
    Boolean(bool),
    /// Always whole.
    Integer(Decimal),
    Decimal(Decimal),
    Double(f64),
    Float(f32),
    /// The first instant of its day.
    Date(Moment),
    DateTime(Moment),
    Duration(Duration),
    QName(Arc<QName>),
}

/// Two numbers, promoted to one type.
pub(super) enum Promoted<'a> {
    Integers(&'a Decimal, &'a Decimal),
    Decimals(&'a Decimal, &'a Decimal),
    Floats(f32, f32),
    Doubles(f64, f64),
}

impl Atom {
    pub(super) fn string(text: impl Into<Arc<str>>) -> Atom {
        Atom::String(text.into())
    }

    pub(super) fn count(count: usize) -> Atom {
        Atom::Integer((count as u64).into())
    }

    /// An integer if it is whole.
    pub(super) fn exact(number: Decimal) -> Atom {
        if number.to_i128().is_some() { Atom::Integer(number) } else { Atom::Decimal(number) }
    }

    pub fn kind(&self) -> AtomicType {
        match self {
            Atom::Untyped(_) => AtomicType::UntypedAtomic,
            Atom::String(_) => AtomicType::String,
            Atom::AnyUri(_) => AtomicType::AnyUri,
            Atom::Boolean(_) => AtomicType::Boolean,
            Atom::Integer(_) => AtomicType::Integer,
            Atom::Decimal(_) => AtomicType::Decimal,
            Atom::Double(_) => AtomicType::Double,
            Atom::Float(_) => AtomicType::Float,
            Atom::Date(_) => AtomicType::Date,
            Atom::DateTime(_) => AtomicType::DateTime,
            Atom::Duration(_) => AtomicType::DayTimeDuration,
            Atom::QName(_) => AtomicType::QName,
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Atom::Integer(_) | Atom::Decimal(_) | Atom::Double(_) | Atom::Float(_))
    }

    pub(super) fn is_temporal(&self) -> bool {
        matches!(self, Atom::Date(_) | Atom::DateTime(_) | Atom::Duration(_))
    }

    pub(super) fn is_nan(&self) -> bool {
        match self {
            Atom::Double(number) => number.is_nan(),
            Atom::Float(number) => number.is_nan(),
            _ => false,
        }
    }

    /// The text of a string, a URI or an untyped value.
    pub fn as_text(&self) -> Option<&Arc<str>> {
        match self {
            Atom::Untyped(text) | Atom::String(text) | Atom::AnyUri(text) => Some(text),
            _ => None,
        }
    }

    /// A number of any type, as a double.
    pub fn as_double(&self) -> Option<f64> {
        match self {
            Atom::Integer(number) | Atom::Decimal(number) => Some(number.to_f64()),
            Atom::Double(number) => Some(*number),
            Atom::Float(number) => Some((*number).into()),
            _ => None,
        }
    }

    /// A finite number of any type, as the decimal that it prints as.
    pub fn as_decimal(&self) -> Option<Cow<'_, Decimal>> {
        match self {
            Atom::Integer(number) | Atom::Decimal(number) => Some(Cow::Borrowed(number)),
            Atom::Double(number) => Decimal::from_f64(*number).map(Cow::Owned),
            Atom::Float(number) => Decimal::parse(&format!("{number:e}")).map(Cow::Owned),
            _ => None,
        }
    }

    /// Both as the narrowest numeric type that holds them, if both are numbers.
    pub(super) fn promote<'a>(&'a self, other: &'a Atom) -> Option<Promoted<'a>> {
        Some(match (self, other) {
            (Atom::Integer(a), Atom::Integer(b)) => Promoted::Integers(a, b),
            (Atom::Integer(a) | Atom::Decimal(a), Atom::Integer(b) | Atom::Decimal(b)) => Promoted::Decimals(a, b),
            (Atom::Double(_), _) | (_, Atom::Double(_)) => Promoted::Doubles(self.as_double()?, other.as_double()?),
            _ => Promoted::Floats(self.as_double()? as f32, other.as_double()? as f32),
        })
    }

    /// What a cast to `xs:string` gives.
    pub(super) fn text(&self) -> Cow<'_, str> {
        Cow::Owned(match self {
            Atom::Untyped(text) | Atom::String(text) | Atom::AnyUri(text) => return Cow::Borrowed(text),
            Atom::Boolean(boolean) => return Cow::Borrowed(if *boolean { "true" } else { "false" }),
            Atom::Integer(number) | Atom::Decimal(number) => number.to_string(),
            Atom::Double(number) => spell_float(*number, XQUERY_EXPONENT_FROM),
            Atom::Float(number) => spell_float(*number, XQUERY_EXPONENT_FROM),
            Atom::Date(moment) => moment.date_text(),
            Atom::DateTime(moment) => moment.date_time_text(),
            Atom::Duration(duration) => duration.text(),
            Atom::QName(name) if name.prefix.is_empty() => return Cow::Borrowed(&name.local),
            Atom::QName(name) => format!("{}:{}", name.prefix, name.local),
        })
    }

    /// What XPath 1.0's `string()` gives.
    pub(super) fn xpath1_text(&self) -> Cow<'_, str> {
        match *self {
            Atom::Double(0.0) => "0".into(),
            Atom::Double(f64::INFINITY) => "Infinity".into(),
            Atom::Double(f64::NEG_INFINITY) => "-Infinity".into(),
            Atom::Double(number) => number.to_string().into(),
            _ => self.text(),
        }
    }

    /// As a key, an operand or a cell.
    pub(super) fn value(&self) -> Value {
        match self {
            Atom::Boolean(boolean) => Value::Boolean(*boolean),
            Atom::Integer(number) | Atom::Decimal(number) => Value::Number(number.clone()),
            Atom::Double(number) => Value::Double(*number),
            Atom::Float(number) => Value::Double(self.as_decimal().map_or((*number).into(), |shown| shown.to_f64())),
            Atom::Date(moment) => Value::Temporal(Box::new(Temporal::Date(moment.clone()))),
            Atom::DateTime(moment) => Value::Temporal(Box::new(Temporal::DateTime(moment.clone()))),
            Atom::Duration(duration) => Value::Temporal(Box::new(Temporal::Duration(duration.clone()))),
            _ => Value::Text(self.text().into_owned()),
        }
    }

    /// Its type and value, for a message.
    pub(super) fn describe(&self) -> String {
        format!("the {} {}", type_name(self.kind()), super::errors::quoted(&self.text()))
    }
}

pub(super) fn type_name(kind: AtomicType) -> &'static str {
    match kind {
        AtomicType::AnyAtomic => "xs:anyAtomicType",
        AtomicType::Numeric => "xs:numeric",
        AtomicType::UntypedAtomic => "xs:untypedAtomic",
        AtomicType::String => "xs:string",
        AtomicType::Boolean => "xs:boolean",
        AtomicType::Integer => "xs:integer",
        AtomicType::Decimal => "xs:decimal",
        AtomicType::Double => "xs:double",
        AtomicType::Float => "xs:float",
        AtomicType::Date => "xs:date",
        AtomicType::DateTime => "xs:dateTime",
        AtomicType::DayTimeDuration => "xs:dayTimeDuration",
        AtomicType::QName => "xs:QName",
        AtomicType::AnyUri => "xs:anyURI",
    }
}
