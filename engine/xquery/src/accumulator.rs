//! XQuery's aggregates, one value at a time. The functions and the fold operator share it.

use std::cmp::Ordering;

use twigdex_base::Result;
use twigdex_syntax::{ArithmeticOp, AtomicType, Function};

use super::arithmetic::calculate;
use super::atom::{Atom, Promoted};
use super::cast::cast_atom;
use super::compare::try_order;
use super::errors::fail;
use super::sequence::Sequence;

/// An aggregate of the values so far. Sums are taken from left to right.
#[derive(Clone, Default)]
pub struct Accumulator {
    count: u64,
    total: Option<Atom>,
}

impl Accumulator {
    /// For `count`, `exists` and `empty`.
    #[inline]
    pub fn add_count(&mut self, items: u64) {
        self.count += items;
    }

    #[inline]
    pub fn add_double(&mut self, function: Function, number: f64) -> Result<()> {
        let Some(Atom::Double(total)) = &mut self.total else { return self.add(function, Atom::Double(number)) };
        match function {
            Function::Min if number < *total || number.is_nan() => *total = number,
            Function::Max if number > *total || number.is_nan() => *total = number,
            Function::Min | Function::Max => {}
            _ => *total += number,
        }
        self.count += 1;
        Ok(())
    }

    /// Untyped text must have been made a double.
    pub fn add(&mut self, function: Function, atom: Atom) -> Result<()> {
        let (name, known) = (function.name(), self.total.take());
        self.count += 1;
        self.total = Some(if matches!(function, Function::Min | Function::Max) {
            extreme(function, known.unwrap_or_else(|| atom.clone()), atom)?
        } else {
            let is_addable = atom.is_number() || matches!(atom, Atom::Duration(_));
            if !is_addable || known.as_ref().is_some_and(|sum| sum.is_number() != atom.is_number()) {
                return fail(
                    "FORG0006",
                    format!("{name}() takes all numbers or all durations, not {}", atom.describe()),
                );
            }
            known.map_or(Ok(atom.clone()), |sum| calculate(ArithmeticOp::Add, &sum, &atom))?
        });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn finish(self, function: Function) -> Result<Sequence> {
        let count = Atom::Integer(self.count.into());
        Ok(match (function, self.total) {
            (Function::Count, _) | (Function::Sum, None) => count.into(),
            (Function::Exists, _) => (self.count > 0).into(),
            (Function::Empty, _) => (self.count == 0).into(),
            (Function::Avg, Some(sum)) => calculate(ArithmeticOp::Divide, &sum, &count)?.into(),
            (_, total) => total.into(),
        })
    }
}

/// The better of two values, in the type that both promote to.
fn extreme(function: Function, known: Atom, atom: Atom) -> Result<Atom> {
    let Some(order) = try_order(&atom, &known) else {
        let name = function.name();
        return fail("FORG0006", format!("{name}() cannot compare {} with {}", atom.describe(), known.describe()));
    };
    let common = match (atom.promote(&known), &atom, &known) {
        (Some(Promoted::Doubles(..)), ..) => AtomicType::Double,
        (Some(Promoted::Floats(..)), ..) => AtomicType::Float,
        (_, Atom::String(_), _) | (_, _, Atom::String(_)) => AtomicType::String,
        _ => AtomicType::AnyAtomic,
    };
    let better = if function == Function::Min { Ordering::Less } else { Ordering::Greater };
    cast_atom(if order == Some(better) || atom.is_nan() { atom } else { known }, common, &Vec::new())
}
