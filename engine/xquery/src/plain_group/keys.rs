//! Which groups each member joins under one key.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use twigdex_base::value::window::Windows;
use twigdex_base::{Decimal, Result, Value};
use twigdex_syntax::{Expr, Key, Window, kinds};

use crate::{Evaluator, Item};

/// The number of a key's value or window. Codes ascend in key order.
pub(super) type Code = u128;

/// The code of a member with no value.
const NULL: Code = Code::MAX;

/// One key, read for every member.
pub(super) struct Coded {
    meaning: Meaning,
    /// For each member, ranges that ascend and do not overlap.
    codes: Vec<Vec<RangeInclusive<Code>>>,
}

enum Meaning {
    /// The values of each member, with their codes.
    Values(Vec<Vec<(Code, Value)>>),
    Windows(Windows),
}

impl Coded {
    pub(super) fn read(evaluator: &mut Evaluator, key: &Key, members: &[Item]) -> Result<Coded> {
        match &key.window {
            Some(window) => Coded::by_window(evaluator, &key.expr, window, members),
            None => Coded::by_value(evaluator, &key.expr, members),
        }
    }

    fn by_value(evaluator: &mut Evaluator, expr: &Expr, members: &[Item]) -> Result<Coded> {
        let values = members.iter().map(|member| evaluator.member_values(expr, member)).collect::<Result<Vec<_>>>()?;
        let distinct: BTreeSet<_> = values.iter().flatten().map(Value::sort_key).collect();
        let numbered: BTreeMap<_, Code> = distinct.into_iter().zip(0..).collect();
        let codes_of = |values: &Vec<Value>| {
            let codes: BTreeSet<Code> = values.iter().map(|value| numbered[&value.sort_key()]).collect();
            if codes.is_empty() { vec![NULL..=NULL] } else { codes.into_iter().map(|code| code..=code).collect() }
        };
        let codes = values.iter().map(codes_of).collect();
        let coded = |own: &Vec<Value>| own.iter().map(|value| (numbered[&value.sort_key()], value.clone())).collect();
        Ok(Coded { codes, meaning: Meaning::Values(values.iter().map(coded).collect()) })
    }

    fn by_window(evaluator: &mut Evaluator, expr: &Expr, window: &Window, members: &[Item]) -> Result<Coded> {
        let numbers_of = |member| Ok(evaluator.member_numbers(expr, member, kinds::NONE)?.into_iter().collect());
        let numbers: Vec<BTreeSet<Decimal>> = members.iter().map(numbers_of).collect::<Result<_>>()?;
        let distinct: BTreeSet<Decimal> = numbers.iter().flatten().cloned().collect();
        let windows = Windows::new(window, &Vec::from_iter(distinct)).map_err(|error| error.at(expr.span))?;
        let codes_of = |numbers: &BTreeSet<Decimal>| {
            let mut ranges = if numbers.is_empty() { vec![NULL..=NULL] } else { Vec::new() };
            for range in numbers.iter().filter_map(|number| windows.range_of(number)) {
                // A member joins a window once, however many of its values lie there.
                let first = ranges.last().map_or(0, |last| last.end() + 1).max(*range.start());
                ranges.extend(Some(first..=*range.end()).filter(|rest| !rest.is_empty()));
            }
            ranges
        };
        Ok(Coded { codes: numbers.iter().map(codes_of).collect(), meaning: Meaning::Windows(windows) })
    }

    pub(super) fn codes(&self, member: usize) -> impl Iterator<Item = Code> {
        self.codes[member].iter().cloned().flatten()
    }

    pub(super) fn count(&self, member: usize) -> u128 {
        self.codes[member].iter().map(|range| range.end() - range.start() + 1).sum()
    }

    /// The key's columns for a code, as a group's first member spells them: one for a value, two for a window.
    pub(super) fn columns(&self, code: Code, member: usize) -> Vec<Value> {
        match (&self.meaning, code) {
            (Meaning::Values(_), NULL) => vec![Value::Null],
            (Meaning::Values(values), _) => {
                values[member].iter().filter(|(own, _)| *own == code).take(1).map(|(_, value)| value.clone()).collect()
            }
            (Meaning::Windows(_), NULL) => vec![Value::Null; 2],
            (Meaning::Windows(windows), _) => <[Value; 2]>::from(windows.bounds(code)).into(),
        }
    }
}
