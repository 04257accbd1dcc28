//! What each member adds to an aggregate, as whole numbers that can be added in any order and taken off again.
//!
//! XQuery adds doubles from left to right, and another order may round differently. So doubles become whole numbers
//! only when no sum of them can round at all. Otherwise they are added in order, match by match.

use twigdex_base::value::{Decimal, trim};
use twigdex_base::{ListArray, Result};
use twigdex_planner::rewrite::JoinTotal;
use twigdex_syntax::{ArithmeticOp, AtomicType, Function};
use twigdex_xquery::{Atom, Evaluator, Sequence, calculate, parse_float};

use super::keys::ordered_bits;

/// Doubles that are whole multiples of this fraction add up exactly while their sizes stay under `2^53` of it.
const DOUBLE_UNIT: f64 = 1024.0;
const EXACT_DOUBLES: u64 = 1 << 53;

/// How many values there are, and their sum or their extreme.
#[derive(Clone, Copy, Debug)]
pub(super) struct Total {
    count: u64,
    amount: i64,
}

impl Total {
    pub(super) const NOTHING: Total = Total::counting(0);

    pub(super) const fn counting(count: usize) -> Total {
        Total { count: count as u64, amount: 0 }
    }

    /// Takes a part off a count or a sum.
    pub(super) fn less(self, part: Total) -> Total {
        Total { count: self.count - part.count, amount: self.amount - part.amount }
    }

    pub(super) fn has_extreme_of(self, all: Total) -> bool {
        self.count > 0 && self.amount == all.amount
    }
}

/// What an amount stands for.
#[derive(Clone, Copy)]
enum Unit {
    Integer,
    /// With this many decimal places.
    Decimal(u32),
    Double,
}

/// The total of each member.
pub(super) struct Amounts {
    function: Function,
    unit: Unit,
    /// None if each counts as one.
    each: Option<Vec<Total>>,
}

impl Amounts {
    pub(super) fn counts_members(&self) -> bool {
        self.each.is_none()
    }

    pub(super) fn is_extreme(&self) -> bool {
        matches!(self.function, Function::Min | Function::Max)
    }

    pub(super) fn ignores_repeats(&self) -> bool {
        !matches!(self.function, Function::Count | Function::Sum | Function::Avg)
    }

    pub(super) fn of(&self, member: u32) -> Total {
        self.each.as_ref().map_or(Total::counting(1), |each| each[member as usize])
    }

    pub(super) fn of_all(&self, members: &[u32]) -> Total {
        members.iter().fold(Total::NOTHING, |total, &member| self.add(total, self.of(member)))
    }

    pub(super) fn add(&self, a: Total, b: Total) -> Total {
        let amount = match self.function {
            _ if a.count == 0 || b.count == 0 => a.amount + b.amount,
            Function::Min => a.amount.min(b.amount),
            Function::Max => a.amount.max(b.amount),
            _ => a.amount + b.amount,
        };
        Total { count: a.count.saturating_add(b.count), amount }
    }

    /// The value of the aggregate.
    pub(super) fn finish(&self, Total { count, amount }: Total) -> Result<Sequence> {
        let value = || match self.unit {
            Unit::Integer => Atom::Integer(Decimal::from_scaled(amount.into(), 0)),
            Unit::Decimal(places) => Atom::Decimal(Decimal::from_scaled(amount.into(), places)),
            // The mapping of the bits undoes itself.
            Unit::Double if self.is_extreme() => {
                Atom::Double(f64::from_bits(ordered_bits(f64::from_bits(amount as u64)) as u64))
            }
            Unit::Double => Atom::Double(amount as f64 / DOUBLE_UNIT),
        };
        Ok(match (self.function, count) {
            (Function::Exists, _) => (count > 0).into(),
            (Function::Empty, _) => (count == 0).into(),
            (Function::Count, _) | (Function::Sum, 0) => Atom::Integer(count.into()).into(),
            (_, 0) => Sequence::EMPTY,
            (Function::Avg, _) => calculate(ArithmeticOp::Divide, &value(), &Atom::Integer(count.into()))?.into(),
            _ => value().into(),
        })
    }
}

/// What the members of a table add to its aggregate.
pub(super) enum Measures {
    Amounts(Amounts),
    /// For `sum` or `avg`.
    InOrder(Function, ListArray<f64>),
}

impl Measures {
    pub(super) fn builder(total: &JoinTotal) -> Option<Builder<'_>> {
        let function = total.function.filter(|_| !total.is_pick())?;
        Some(Builder { total, function, counts: Vec::new(), values: ListArray { ends: None, entries: Vec::new() } })
    }

    pub(super) fn amounts(&self) -> Option<&Amounts> {
        if let Measures::Amounts(amounts) = self { Some(amounts) } else { None }
    }

    pub(super) fn add_in_order(&self, members: &[u32]) -> Option<Sequence> {
        let Measures::InOrder(function, values) = self else { return None };
        let values = members.iter().flat_map(|&member| values.of(member as usize)).map(|&value| (value, 1.0));
        Some(match (values.reduce(|(sum, count), (value, _)| (sum + value, count + 1.0)), function) {
            (Some((sum, _)), Function::Sum) => Atom::Double(sum).into(),
            (Some((sum, count)), _) => Atom::Double(sum / count).into(),
            (None, Function::Sum) => Atom::Integer(Decimal::zero()).into(),
            (None, _) => Sequence::EMPTY,
        })
    }
}

/// Gathers the members' values.
pub(super) struct Builder<'a> {
    total: &'a JoinTotal,
    function: Function,
    counts: Vec<Total>,
    values: ListArray<Atom>,
}

impl Builder<'_> {
    fn only_counts(&self) -> bool {
        self.total.is_test() || self.function == Function::Count
    }

    pub(super) fn needs_values(&self) -> bool {
        !self.only_counts() || self.total.value.is_some()
    }

    /// Adds a member, unless it has a value that is no number.
    pub(super) fn add(&mut self, value: Sequence, evaluator: &Evaluator<'_>) -> Option<()> {
        let start = value.check_size().ok().map(|()| self.values.entries.len())?;
        if self.only_counts() {
            self.counts.push(Total::counting(value.len()));
            return Some(());
        }
        for item in value {
            match evaluator.atomize(item).ok()? {
                Atom::Untyped(text) if trim(&text).is_empty() && !evaluator.is_strict() => {}
                Atom::Untyped(text) => self.values.entries.push(Atom::Double(parse_float(trim(&text))?)),
                atom => self.values.entries.push(atom),
            }
        }
        self.values.end_member(self.values.entries.len() - start);
        Some(())
    }

    /// None for values of several types, since the type of an aggregate then depends on which of them it meets.
    pub(super) fn finish(self) -> Option<Measures> {
        let (function, atoms) = (self.function, &self.values.entries);
        let mut amounts = Amounts { function, unit: Unit::Integer, each: None };
        if self.only_counts() {
            return Some(Measures::Amounts(Amounts { each: self.needs_values().then_some(self.counts), ..amounts }));
        }
        let kind = atoms.first().map_or(AtomicType::Integer, Atom::kind);
        atoms.iter().all(|atom| atom.kind() == kind).then_some(())?;
        let (unit, whole) = match kind {
            AtomicType::Integer => (Unit::Integer, self.scaled()?.1),
            AtomicType::Decimal => self.scaled().map(|(places, whole)| (Unit::Decimal(places), whole))?,
            AtomicType::Double => {
                let doubles = self.values.try_map(Atom::as_double)?;
                match whole_doubles(&doubles, amounts.is_extreme()) {
                    Some(whole) => (Unit::Double, whole),
                    None if amounts.is_extreme() || !self.total.in_order => return None,
                    None => return Some(Measures::InOrder(function, doubles)),
                }
            }
            _ => return None,
        };
        let add = |total, &amount: &i64| amounts.add(total, Total { count: 1, amount });
        let each = (0..whole.members()).map(|member| whole.of(member).iter().fold(Total::NOTHING, add)).collect();
        (amounts.unit, amounts.each) = (unit, Some(each));
        Some(Measures::Amounts(amounts))
    }

    /// Exact numbers with one count of decimal places, if no sum of them overflows.
    fn scaled(&self) -> Option<(u32, ListArray<i64>)> {
        let own = self.values.try_map(|atom| atom.as_decimal()?.to_scaled())?;
        let places = own.entries.iter().map(|&(_, places)| places).max().unwrap_or(0);
        let whole =
            own.try_map(|&(digits, own)| digits.checked_mul(10i128.checked_pow(places - own)?)?.try_into().ok())?;
        is_within(&whole, i64::MAX as u64).then_some((places, whole))
    }
}

fn is_within(whole: &ListArray<i64>, limit: u64) -> bool {
    whole.entries.iter().fold(0u64, |sum, amount| sum.saturating_add(amount.unsigned_abs())) < limit
}

/// Which of 0 and -0 an aggregate gives depends on the order, so -0 is refused, as NaN is.
fn whole_doubles(doubles: &ListArray<f64>, is_extreme: bool) -> Option<ListArray<i64>> {
    let whole = doubles.try_map(|&number| match number * DOUBLE_UNIT {
        _ if number.is_nan() || (number == 0.0 && number.is_sign_negative()) => None,
        _ if is_extreme => Some(ordered_bits(number)),
        units => (units.fract() == 0.0).then_some(units as i64),
    })?;
    (is_extreme || is_within(&whole, EXACT_DOUBLES)).then_some(whole)
}
