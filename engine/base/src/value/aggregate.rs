//! The reference form of every aggregate: all the values at hand, and no cleverness.

use twigdex_syntax::{Aggregate, AggregateFunction, kinds};

use super::time::{Duration, Temporal, TimeUnit};
use super::{Decimal, Rounding, Value, statistics};
use crate::{Error, Result};

/// The places of a second that a mean of durations keeps.
const SECOND_PLACES: u32 = 18;

/// What the values of a sum or its like are: numbers, or else dates or durations of one type, taken as seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unit {
    /// That of the first value.
    first: Option<Option<TimeUnit>>,
    is_mixed: bool,
}

impl Unit {
    pub fn see(&mut self, unit: Option<TimeUnit>) {
        self.is_mixed |= *self.first.get_or_insert(unit) != unit;
    }

    /// The mean of `count` values.
    pub fn mean(self, sum: &Decimal, count: u64) -> Value {
        match self.first.flatten() {
            Some(_) => sum.div(&count.into(), SECOND_PLACES, Rounding::HalfEven).map_or(Value::Null, Value::Number),
            None => statistics::mean(sum, count),
        }
    }

    /// Makes a duration of what an aggregate has worked out from seconds.
    pub fn give(self, aggregate: &Aggregate, result: Value) -> Result<Value> {
        if self.is_mixed {
            let message = "these values mix numbers, dates and durations; cast them to one type";
            return Err(Error::dynamic("FORG0006", message).at(aggregate.span));
        }
        let is_duration = self.first.map_or(aggregate.gives().kinds == kinds::DURATION, |unit| unit.is_some());
        match result {
            Value::Number(seconds) if is_duration && needs_numbers(&aggregate.function) => {
                Ok(Value::Temporal(Box::new(Temporal::Duration(Duration::from_seconds(seconds)?))))
            }
            other => Ok(other),
        }
    }
}

/// Whether text that is no number is a fault in this function's argument.
pub fn needs_numbers(function: &AggregateFunction) -> bool {
    use AggregateFunction::*;
    matches!(function, Sum | Avg | Stddev | Spread | Percentile(_))
}

/// Aggregates `values`, which are in member order. Where numbers are needed all else is passed over, so the caller
/// reports it first, while its place is known. A count that is not distinct looks only at how many values there are.
pub fn apply(aggregate: &Aggregate, mut values: Vec<Value>) -> Result<Value> {
    let (function, mut unit) = (&aggregate.function, Unit::default());
    if aggregate.distinct || *function == AggregateFunction::Distinct {
        values = sorted(values);
        values.dedup_by(|a, b| a.key_cmp(b).is_eq());
    }
    let sum = |numbers: &[Decimal]| numbers.iter().fold(Decimal::zero(), |sum, number| sum.add(number));
    if needs_numbers(function) {
        values
            .iter()
            .for_each(|value| unit.see(if let Value::Temporal(time) = value { Some(time.unit()) } else { None }));
    }
    let numbers = || values.iter().filter_map(Value::amount).collect::<Vec<_>>();
    let result = match function {
        AggregateFunction::Count => Value::Number((values.len() as u64).into()),
        AggregateFunction::Sum => Value::Number(sum(&numbers())),
        AggregateFunction::Avg => {
            let numbers = numbers();
            unit.mean(&sum(&numbers), numbers.len() as u64)
        }
        AggregateFunction::Stddev => {
            let numbers = numbers();
            let squares: Vec<Decimal> = numbers.iter().map(|number| number.mul(number)).collect();
            statistics::stddev(numbers.len() as u64, &sum(&numbers), &sum(&squares))
        }
        AggregateFunction::Spread => {
            let numbers = numbers();
            let ends = numbers.iter().max().zip(numbers.iter().min());
            ends.map_or(Value::Null, |(largest, smallest)| Value::Number(largest.sub(smallest)))
        }
        AggregateFunction::Percentile(p) => {
            let mut numbers = numbers();
            numbers.sort();
            let p = Decimal::parse(p).unwrap_or_default();
            statistics::percentile(numbers.len() as u64, &p, |rank| numbers[rank as usize].clone())
        }
        AggregateFunction::Min => filled(values).min_by(spelled_order).map_or(Value::Null, extreme),
        AggregateFunction::Max => filled(values).max_by(spelled_order).map_or(Value::Null, extreme),
        AggregateFunction::MinN(n) => {
            Value::List(sorted(filled(values).collect()).into_iter().take(*n).map(extreme).collect())
        }
        AggregateFunction::MaxN(n) => {
            Value::List(sorted(filled(values).collect()).into_iter().rev().take(*n).map(extreme).collect())
        }
        AggregateFunction::Mode => {
            let values = sorted(filled(values).collect());
            let commonest = values.chunk_by(|a, b| a.key_cmp(b).is_eq()).min_by_key(|run| std::cmp::Reverse(run.len()));
            commonest.map_or(Value::Null, |run| Value::Text(run[0].to_string()))
        }
        AggregateFunction::Distinct | AggregateFunction::List => Value::List(values),
    };
    unit.give(aggregate, result)
}

fn spelled_order(a: &Value, b: &Value) -> std::cmp::Ordering {
    a.key_cmp(b).then_with(|| a.offset().cmp(&b.offset()))
}

/// A value as `min` and `max` give it: a number where it spells one.
pub fn extreme(value: Value) -> Value {
    match &value {
        Value::Text(text) => Decimal::parse(text).map_or(value, Value::Number),
        _ => value,
    }
}

fn filled(values: Vec<Value>) -> impl Iterator<Item = Value> {
    values.into_iter().filter(|value| !matches!(value, Value::Text(text) if text.is_empty()))
}

fn sorted(mut values: Vec<Value>) -> Vec<Value> {
    let mut keys: Vec<_> = values.iter().map(|value| (value.sort_key(), value.offset())).zip(0..).collect();
    keys.sort_unstable();
    let order: Vec<usize> = keys.into_iter().map(|(_, at)| at).collect();
    order.into_iter().map(|at| std::mem::replace(&mut values[at], Value::Null)).collect()
}
