//! Functions on numbers, and the aggregates of plain XQuery.

use std::cmp::Ordering;

use twigdex_base::Result;
use twigdex_base::value::{Decimal, Rounding, trim};
use twigdex_syntax::{ArithmeticOp, AtomicType, Function};

use super::Call;
use crate::plain::arithmetic::calculate;
use crate::plain::atom::{Atom, Promoted};
use crate::plain::cast::{cast_atom, parse_float};
use crate::plain::compare::try_order;
use crate::plain::{Item, Sequence, fail};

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

/// To a whole number, keeping the sign of a zero.
pub(super) fn round_double(number: f64, rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Floor => number.floor(),
        Rounding::Ceiling => number.ceil(),
        Rounding::TowardZero => number.trunc(),
        Rounding::HalfEven => number.round_ties_even(),
        Rounding::HalfUp if number.fract() == -0.5 => number.ceil(),
        Rounding::HalfUp => number.round(),
    }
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

/// `sum` and `avg`, which add from left to right.
pub(super) fn total(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (mut sum, mut count): (Option<Atom>, usize) = (None, 0);
    for item in call.node_set(0)? {
        let Some(atom) = call.evaluator.numeric_operand(item)? else { continue };
        let is_addable = atom.is_number() || matches!(atom, Atom::Duration(_));
        if !is_addable || sum.as_ref().is_some_and(|sum| sum.is_number() != atom.is_number()) {
            let name = call.function.name();
            return fail("FORG0006", format!("{name}() takes all numbers or all durations, not {}", atom.describe()));
        }
        sum = Some(sum.map_or(Ok(atom.clone()), |sum| calculate(ArithmeticOp::Add, &sum, &atom))?);
        count += 1;
    }
    match (sum, call.function) {
        (Some(sum), Function::Sum) => Ok(sum.into()),
        (Some(sum), _) => calculate(ArithmeticOp::Divide, &sum, &Atom::count(count)).map(Sequence::from),
        (None, Function::Sum) if call.has(1) => Ok(call.atom(1, AtomicType::AnyAtomic)?.into()),
        (None, Function::Sum) => Ok(Atom::count(0).into()),
        (None, _) => Ok(Sequence::EMPTY),
    }
}

/// `min` and `max`, whose result has the type that all the values promote to.
pub(super) fn extreme(call: &mut Call<'_, '_>) -> Result<Sequence> {
    call.collation(1)?;
    let better = if call.function == Function::Min { Ordering::Less } else { Ordering::Greater };
    let mut best: Option<Atom> = None;
    for item in call.sequence(0)? {
        let Some(atom) = call.evaluator.numeric_operand(item)? else { continue };
        let known = best.unwrap_or_else(|| atom.clone());
        let Some(order) = try_order(&atom, &known) else {
            let name = call.function.name();
            return fail("FORG0006", format!("{name}() cannot compare {} with {}", atom.describe(), known.describe()));
        };
        let common = match (atom.promote(&known), &atom, &known) {
            (Some(Promoted::Doubles(..)), ..) => AtomicType::Double,
            (Some(Promoted::Floats(..)), ..) => AtomicType::Float,
            (_, Atom::String(_), _) | (_, _, Atom::String(_)) => AtomicType::String,
            _ => AtomicType::AnyAtomic,
        };
        best = Some(cast_atom(if order == Some(better) || atom.is_nan() { atom } else { known }, common, &Vec::new())?);
    }
    Ok(best.into())
}
