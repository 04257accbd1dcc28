//! The reference form of every aggregate: all the values at hand, and no cleverness.

use twigdex_planner::syntax::AggregateFunction;

use super::{Decimal, Value, statistics};

/// Whether text that is no number is a fault in this function's argument.
pub(crate) fn needs_numbers(function: &AggregateFunction) -> bool {
    use AggregateFunction::*;
    matches!(function, Sum | Avg | Stddev | Spread | Percentile(_))
}

/// Aggregates `values`, which are in member order. Where numbers are needed all else is passed over, so the caller
/// reports it first, while its place is known. A count that is not distinct looks only at how many values there are.
pub(crate) fn apply(function: &AggregateFunction, distinct: bool, mut values: Vec<Value>) -> Value {
    if distinct || *function == AggregateFunction::Distinct {
        values = sorted(values);
        values.dedup_by(|a, b| a.key_cmp(b).is_eq());
    }
    let sum = |numbers: &[Decimal]| numbers.iter().fold(Decimal::zero(), |sum, number| sum.add(number));
    let numbers = || values.iter().filter_map(|value| Some(value.number()?.into_owned())).collect::<Vec<_>>();
    match function {
        AggregateFunction::Count => Value::Number((values.len() as u64).into()),
        AggregateFunction::Sum => Value::Number(sum(&numbers())),
        AggregateFunction::Avg => {
            let numbers = numbers();
            statistics::mean(&sum(&numbers), numbers.len() as u64)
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
        AggregateFunction::Min => filled(values).min_by(Value::key_cmp).map_or(Value::Null, extreme),
        AggregateFunction::Max => filled(values).max_by(Value::key_cmp).map_or(Value::Null, extreme),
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
    }
}

/// A value as `min` and `max` give it: a number where it spells one.
pub(crate) fn extreme(value: Value) -> Value {
    match &value {
        Value::Text(text) => Decimal::parse(text).map_or(value, Value::Number),
        _ => value,
    }
}

fn filled(values: Vec<Value>) -> impl Iterator<Item = Value> {
    values.into_iter().filter(|value| !matches!(value, Value::Text(text) if text.is_empty()))
}

fn sorted(mut values: Vec<Value>) -> Vec<Value> {
    let mut keys: Vec<_> = values.iter().map(Value::sort_key).zip(0..).collect();
    keys.sort_unstable();
    let order: Vec<usize> = keys.into_iter().map(|(_, at)| at).collect();
    order.into_iter().map(|at| std::mem::replace(&mut values[at], Value::Null)).collect()
}
