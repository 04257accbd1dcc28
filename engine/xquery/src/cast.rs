//! Casts between atomic types.

use std::sync::Arc;

use twigdex_base::Result;
use twigdex_base::value::time::{Duration, Moment};
use twigdex_base::value::{Decimal, Rounding, trim};
use twigdex_syntax::{AtomicType, Cast, Namespaces};

use super::atom::{Atom, type_name};
use super::errors::{fail, quoted};
use super::evaluator::{Focus, at_most_one, truth};
use super::namespaces::{resolve, split_name};
use super::text::normalize_space;
use super::{Evaluator, Sequence};

/// Reads an `xs:double` or an `xs:float` from trimmed text.
pub fn parse_float<F: std::str::FromStr>(text: &str) -> Option<F> {
    // Rust's grammar is the schema's, but for the words that it takes for infinity and NaN.
    let is_number = text.ends_with(|c: char| c.is_ascii_digit() || c == '.');
    (is_number || matches!(text, "INF" | "+INF" | "-INF" | "NaN")).then(|| text.parse().ok())?
}

/// Casts a string or untyped text.
pub fn from_text(text: &str, target: AtomicType, namespaces: &Namespaces) -> Result<Atom> {
    let trimmed = trim(text);
    let exact = |barred: &[char]| if trimmed.contains(barred) { None } else { Decimal::parse(trimmed) };
    let atom = match target {
        AtomicType::UntypedAtomic | AtomicType::AnyAtomic => Some(Atom::Untyped(text.into())),
        AtomicType::String => Some(Atom::string(text)),
        AtomicType::AnyUri => Some(Atom::AnyUri(normalize_space(text).into())),
        AtomicType::Boolean => match trimmed {
            "true" | "1" => Some(Atom::Boolean(true)),
            "false" | "0" => Some(Atom::Boolean(false)),
            _ => None,
        },
        AtomicType::Integer => exact(&['.', 'e', 'E']).map(Atom::Integer),
        AtomicType::Decimal => exact(&['e', 'E']).map(Atom::Decimal),
        AtomicType::Double | AtomicType::Numeric => parse_float(trimmed).map(Atom::Double),
        AtomicType::Float => parse_float(trimmed).map(Atom::Float),
        AtomicType::Date => Moment::parse_date(trimmed)?.map(Atom::Date),
        AtomicType::DateTime => Moment::parse_date_time(trimmed)?.map(Atom::DateTime),
        AtomicType::DayTimeDuration => Duration::parse(trimmed)?.map(Atom::Duration),
        AtomicType::QName => match split_name(trimmed) {
            Some(mut name) => {
                let Some(uri) = resolve(namespaces, &name.prefix) else {
                    return fail("FONS0004", format!("the prefix of {} is not declared", quoted(text)));
                };
                name.uri = uri.to_owned();
                Some(Atom::QName(Arc::new(name)))
            }
            None => None,
        },
    };
    atom.map_or_else(
        || fail("FORG0001", format!("{} is not an {}{}", quoted(text), type_name(target), form(target))),
        Ok,
    )
}

fn form(target: AtomicType) -> &'static str {
    match target {
        AtomicType::Boolean => ", which is true, false, 1 or 0",
        AtomicType::Date => ", which looks like 2024-12-31",
        AtomicType::DateTime => ", which looks like 2024-12-31T23:59:00",
        AtomicType::DayTimeDuration => ", which looks like P1DT2H30M",
        _ => "",
    }
}

/// `atom cast as target`
pub(super) fn cast_atom(atom: Atom, target: AtomicType, namespaces: &Namespaces) -> Result<Atom> {
    use AtomicType as To;
    Ok(match (&atom, target) {
        _ if atom.kind() == target || target == To::AnyAtomic || (target == To::Numeric && atom.is_number()) => atom,
        (Atom::Untyped(text) | Atom::AnyUri(text), To::String) => Atom::String(text.clone()),
        (Atom::String(text) | Atom::Untyped(text), _) => from_text(text, target, namespaces)?,
        (_, To::String) => Atom::string(atom.text()),
        (_, To::UntypedAtomic) => Atom::Untyped(atom.text().into()),
        (Atom::Boolean(boolean), To::Integer | To::Decimal | To::Double | To::Float | To::Numeric) => {
            let target = if target == To::Numeric { To::Double } else { target };
            cast_atom(Atom::count(usize::from(*boolean)), target, namespaces)?
        }
        (_, To::Boolean) if atom.is_number() => Atom::Boolean(truth(&atom.into())?),
        (_, To::Double) if atom.is_number() => Atom::Double(atom.as_double().unwrap_or(f64::NAN)),
        (_, To::Float) if atom.is_number() => Atom::Float(atom.as_double().unwrap_or(f64::NAN) as f32),
        (Atom::Integer(number), To::Decimal) => Atom::Decimal(number.clone()),
        (Atom::Decimal(number), To::Integer) => Atom::Integer(number.round(0, Rounding::TowardZero)),
        (Atom::Double(_) | Atom::Float(_), To::Integer | To::Decimal) => {
            match atom.as_double().and_then(Decimal::from_f64_exactly) {
                Some(number) => cast_atom(Atom::Decimal(number), target, namespaces)?,
                None => return fail("FOCA0002", format!("{} is not an {}", atom.text(), type_name(target))),
            }
        }
        (Atom::Date(moment), To::DateTime) => Atom::DateTime(moment.clone()),
        (Atom::DateTime(moment), To::Date) => Atom::Date(moment.date()?),
        _ => return fail("XPTY0004", format!("{} cannot be cast to {}", atom.describe(), type_name(target))),
    })
}

impl Evaluator<'_> {
    pub(super) fn cast(&mut self, cast: &Cast, focus: &Focus<'_>) -> Result<Sequence> {
        let value = self.eval(&cast.operand, focus)?;
        if cast.test_only && value.len() != 1 {
            return Ok((value.is_empty() && cast.allow_empty).into());
        }
        let Some(item) = at_most_one(value)? else {
            let name = type_name(cast.target);
            return match cast.allow_empty {
                true => Ok(Sequence::EMPTY),
                false => fail("XPTY0004", format!("there is nothing to cast; `cast as {name}?` allows that")),
            };
        };
        let result = cast_atom(self.atomize(item.clone())?, cast.target, &cast.namespaces);
        match cast.test_only {
            true => Ok(result.is_ok().into()),
            false => result.map(Sequence::from).map_err(|error| self.blame(error, &item)),
        }
    }
}
