//! Functions on numbers, and the aggregates of plain XQuery.

use twigdex_base::Result;
use twigdex_base::value::{Decimal, Rounding, trim};
use twigdex_syntax::{AtomicType, Function};

use super::call::Call;
use super::rounding::round_double;
use crate::accumulator::Accumulator;
use crate::atom::Atom;
use crate::cast::parse_float;
use crate::{Item, Sequence};

pub(super) fn abs(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let size = |atom| match atom {
        Atom::Integer(number) if number.is_negative() => Atom::Integer(number.neg()),
        Atom::Decimal(number) if number.is_negative() => Atom::Decimal(number.neg()),
        Atom::Double(number) => Atom::Double(number.abs()),
        Atom::Float(number) => Atom::Float(number.abs()),
        other => other,
    };
    Ok(call.atom(0, AtomicType::Numeric)?.map(size).into())
}

pub(super) fn round(call: &mut Call<'_, '_>, rounding: Rounding) -> Result<Sequence> {
    let atom = call.atom(0, AtomicType::Numeric)?;
    let places = if call.has(1) { call.integer(1)? } else { 0 };
    let floating = |number: f64| match places {
        0 => round_double(number, rounding),
        _ => Decimal::from_f64_exactly(number)
            .map_or(number, |exact| exact.round(places, rounding).to_f64().copysign(number)),
    };
    let rounded = |atom| match atom {
        Atom::Integer(number) => Atom::Integer(number.round(places, rounding)),
        Atom::Decimal(number) => Atom::Decimal(number.round(places, rounding)),
        Atom::Double(number) => Atom::Double(floating(number)),
        Atom::Float(number) => Atom::Float(floating(number.into()) as f32),
        other => other,
    };
    Ok(atom.map(rounded).into())
}

pub(super) fn number(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let number = match call.item(0)? {
        item if call.is_xpath1() => Some(call.evaluator.xpath1_to_number(&item.into())?),
        None => None,
        Some(item @ (Item::Node(_) | Item::Atom(Atom::String(_) | Atom::Untyped(_)))) => {
            parse_float(trim(&call.evaluator.text_of(&item)?))
        }
        Some(Item::Atom(Atom::Boolean(boolean))) => Some(u8::from(boolean).into()),
        Some(Item::Atom(atom)) => atom.as_double(),
    };
    Ok(Atom::Double(number.unwrap_or(f64::NAN)).into())
}

/// `sum`, `avg`, `min` and `max`.
pub(super) fn aggregate(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (is_extreme, mut total) = (matches!(call.function, Function::Min | Function::Max), Accumulator::default());
    let items = if is_extreme { call.collation(1).and_then(|()| call.sequence(0)) } else { call.node_set(0) }?;
    for item in items {
        call.evaluator.work += 1;
        call.evaluator.numeric_operand(item)?.map_or(Ok(()), |atom| total.add(call.function, atom))?;
    }
    match call.function {
        Function::Sum if total.is_empty() && call.has(1) => Ok(call.atom(1, AtomicType::AnyAtomic)?.into()),
        function => total.finish(function),
    }
}
