//! Gives an aggregate its value from a group's totals, and from its bag as that streams past in key order.

use std::collections::VecDeque;

use twigdex_base::sorted::key;
use twigdex_base::value::{aggregate, statistics};
use twigdex_base::{Decimal, Result, Value};
use twigdex_syntax::{Aggregate, AggregateFunction};

use super::payload::Cell;

fn count(cell: &Cell<'_>) -> u64 {
    if let Cell::Count(count) = cell { *count as u64 } else { 0 }
}

fn extreme(key: &[u8]) -> Value {
    if key.is_empty() { Value::Null } else { aggregate::extreme(key::value(key)) }
}

fn spread(least: &[u8], greatest: &[u8]) -> Value {
    let ends = least.first().and_then(|_| key::amount(greatest).zip(key::amount(least)));
    ends.map_or(Value::Null, |(greatest, least)| Value::Number(greatest.sub(&least)))
}

/// The value of an aggregate that has no bag, from its own totals.
pub(super) fn from_totals(function: &AggregateFunction, weight: i64, totals: &[usize], cells: &[Cell<'_>]) -> Value {
    let cell = |place: usize| totals.get(place).map(|&total| &cells[total]);
    match (cell(0), cell(1), cell(2)) {
        (None, ..) if *function == AggregateFunction::Count => Value::Number(weight.into()),
        (Some(Cell::Count(count)), None, _) => Value::Number((*count).into()),
        (Some(Cell::Sum(sum)), ..) => Value::Number(sum.clone()),
        (Some(numbers), Some(Cell::Sum(sum)), None) => statistics::mean(sum, count(numbers)),
        (Some(numbers), Some(Cell::Sum(sum)), Some(Cell::Sum(squares))) => {
            statistics::stddev(count(numbers), sum, squares)
        }
        (Some(Cell::Least(least)), Some(Cell::Greatest(greatest)), _) => spread(least, greatest),
        (Some(Cell::Least(best) | Cell::Greatest(best)), ..) => extreme(best),
        _ => Value::Null,
    }
}

/// An aggregate that is reading a bag. It keeps no more than its result needs.
pub(super) struct Reader<'q> {
    aggregate: &'q Aggregate,
    /// How many values it has read.
    seen: u64,
    /// The first spelling of the last value, and how often it came in all its spellings.
    last: (Vec<u8>, u64),
    unit: aggregate::Unit,
    kept: Kept,
}

enum Kept {
    Count,
    Sums(Decimal, Decimal),
    /// The first and the last sort key.
    Ends(Vec<u8>, Vec<u8>),
    /// The percentile, the ranks that may matter, and the numbers there, each after the rank that it ends before.
    Ranks(Decimal, std::ops::Range<u64>, Vec<(u64, Decimal)>),
    /// The commonest sort key, and its count.
    Mode(Vec<u8>, u64),
    Values(VecDeque<Value>),
}

impl<'q> Reader<'q> {
    /// `numbers` is the group's count of numbers, where it is kept.
    pub(super) fn new(aggregate: &'q Aggregate, numbers: Option<&Cell<'_>>) -> Reader<'q> {
        use AggregateFunction::*;
        let kept = match &aggregate.function {
            Count => Kept::Count,
            Sum | Avg | Stddev => Kept::Sums(Decimal::zero(), Decimal::zero()),
            Min | Max | Spread => Kept::Ends(Vec::new(), Vec::new()),
            Percentile(p) => {
                let p = Decimal::parse(p).unwrap_or_default();
                // The rank is worked out in doubles, so those beside it are kept too.
                let near = numbers.map(|numbers| (count(numbers).saturating_sub(1) as f64 * p.to_f64() / 100.0) as u64);
                Kept::Ranks(p, near.map_or(0..u64::MAX, |near| near.saturating_sub(1)..near + 3), Vec::new())
            }
            Mode => Kept::Mode(Vec::new(), 0),
            MinN(_) | MaxN(_) | Distinct | List => Kept::Values(VecDeque::new()),
        };
        Reader { aggregate, seen: 0, last: Default::default(), unit: Default::default(), kept }
    }

    /// Takes the next value, which the group has `times` times.
    pub(super) fn read(&mut self, value: &[u8], times: u64) {
        use AggregateFunction::*;
        let (function, first) = (&self.aggregate.function, self.seen);
        let is_distinct = self.aggregate.distinct || *function == Distinct;
        // Equal instants with different offsets come one after another.
        if key::time_unit(value).is_some() && (is_distinct || *function == Mode) {
            if self.last.0.is_empty() || key::identity(&self.last.0) != key::identity(value) {
                self.last = (value.to_vec(), 0);
            } else if is_distinct {
                return;
            }
            self.last.1 += times;
            if let Kept::Mode(best, most) = &mut self.kept {
                if self.last.1 > *most {
                    (*best, *most) = self.last.clone();
                }
                return;
            }
        }
        if aggregate::needs_numbers(function) {
            self.unit.see(key::time_unit(value));
        }
        let times = if is_distinct { 1 } else { times };
        self.seen += times;
        match (&mut self.kept, function) {
            (_, Min | Max | MinN(_) | MaxN(_) | Mode) if value == key::EMPTY => {}
            (Kept::Count, _) => {}
            (Kept::Sums(sum, squares), _) => {
                let number = key::amount(value).unwrap_or_default();
                (*sum, *squares) = (
                    sum.add(&number.mul(&times.into())),
                    if *function == Stddev { squares.add(&number.mul(&number)) } else { Decimal::zero() },
                );
            }
            (Kept::Ends(least, greatest), _) => {
                value.clone_into(greatest);
                least.extend(value.iter().take(if least.is_empty() { usize::MAX } else { 0 }));
            }
            (Kept::Ranks(_, wanted, numbers), _) if first < wanted.end && wanted.start < self.seen => {
                numbers.push((self.seen, key::amount(value).unwrap_or_default()));
            }
            (Kept::Mode(best, most), _) if times > *most => (*best, *most) = (value.to_vec(), times),
            (Kept::Ranks(..) | Kept::Mode(..), _) => {}
            (Kept::Values(values), MinN(n)) => {
                values.extend((0..times.min((n - values.len()) as u64)).map(|_| extreme(value)))
            }
            (Kept::Values(values), MaxN(n)) => {
                (0..times.min(*n as u64)).for_each(|_| values.push_front(extreme(value)));
                values.truncate(*n);
            }
            (Kept::Values(values), _) => {
                let value = if key::ordinal(value).is_some() { &value[key::length(value) + 4..] } else { value };
                values.extend((0..times).map(|_| key::value(value)));
            }
        }
    }

    pub(super) fn finish(self) -> Result<Value> {
        use AggregateFunction::*;
        let result = match (self.kept, &self.aggregate.function) {
            (Kept::Count, _) => Value::Number(self.seen.into()),
            (Kept::Sums(sum, _), Avg) => self.unit.mean(&sum, self.seen),
            (Kept::Sums(sum, squares), Stddev) => statistics::stddev(self.seen, &sum, &squares),
            (Kept::Sums(sum, _), _) => Value::Number(sum),
            (Kept::Ends(best, _), Min) | (Kept::Ends(_, best), Max) => extreme(&best),
            (Kept::Ends(least, greatest), _) => spread(&least, &greatest),
            (Kept::Ranks(p, _, numbers), _) => {
                let nth = |rank| {
                    numbers.get(numbers.partition_point(|(end, _)| *end <= rank)).map(|(_, number)| number.clone())
                };
                statistics::percentile(self.seen, &p, |rank| nth(rank).unwrap_or_default())
            }
            (Kept::Mode(_, 0), _) => Value::Null,
            (Kept::Mode(best, _), _) => Value::Text(key::value(&best).to_string()),
            (Kept::Values(values), _) => Value::List(values.into()),
        };
        self.unit.give(self.aggregate, result)
    }
}
