//! Which windows hold a value, and where each starts and ends. All of it is arithmetic, so empty windows cost nothing.

use std::ops::RangeInclusive;

use twigdex_syntax::Window;

use super::{Decimal, Value};
use crate::{Error, ErrorKind, Result};

/// The most windows that may hold a value.
const MAX_WINDOWS: u128 = 10_000_000;

/// The windows of one key, numbered from 0. They lie on a line of offsets: a value's distance from the start, or for
/// an active window its position among the distinct values.
#[derive(Clone, Debug)]
pub struct Windows {
    start: Decimal,
    width: Decimal,
    step: Decimal,
    cumulative: bool,
    /// The distinct values from the start on, if the windows are active.
    active: Option<Vec<Decimal>>,
    /// The number of the last window.
    last: u128,
    /// How many windows hold a value.
    filled: u128,
}

impl Windows {
    /// `values` are the distinct values of all members, ascending. Takes time linear in their number.
    pub fn new(window: &Window, values: &[Decimal]) -> Result<Windows> {
        let number = |spelling: &str| {
            let fault = || Error::new(ErrorKind::Query, format!("{spelling} cannot be used in a window"));
            Decimal::parse(spelling).ok_or_else(fault)
        };
        let from = window.from.as_deref().map(number).transpose()?;
        let start = from.or_else(|| values.first().cloned()).unwrap_or_default();
        let values = &values[values.partition_point(|value| *value < start)..];
        let mut windows = Windows {
            start,
            width: number(&window.width)?,
            step: number(&window.step)?,
            cumulative: window.cumulative,
            active: window.active.then(|| values.to_vec()),
            last: 0,
            filled: 0,
        };
        let Some(largest) = values.last().and_then(|largest| windows.offset(largest)) else { return Ok(windows) };
        let last = if window.cumulative { windows.first_to_reach(&largest) } else { windows.steps_in(&largest) };
        windows.last = last.filter(|last| *last < u128::MAX).ok_or_else(|| {
            let message = format!("a step of {} is too small to number the windows over these values", window.step);
            Error::new(ErrorKind::Run, message + ": give a larger step, or make the window `active`")
        })?;
        match windows.count_filled(values) {
            filled @ ..=MAX_WINDOWS => Ok(Windows { filled, ..windows }),
            count => Err(Error::new(
                ErrorKind::Run,
                format!(
                    "window({}, {}) would give {count} windows that hold a value, and the limit is {MAX_WINDOWS}: \
                     give a larger step",
                    window.width, window.step
                ),
            )),
        }
    }

    pub fn filled(&self) -> u128 {
        self.filled
    }

    /// The windows that hold one of the values given to [`Windows::new`]. Neither end falls as the value grows.
    pub fn range_of(&self, value: &Decimal) -> Option<RangeInclusive<u128>> {
        let offset = self.offset(value)?;
        let first = self.first_to_reach(&offset)?;
        let last = if self.cumulative { self.last } else { self.steps_in(&offset)?.min(self.last) };
        (first <= last).then_some(first..=last)
    }

    /// The two columns of window `k`: where it starts, and what it ends before or, if active, with.
    pub fn bounds(&self, k: u128) -> (Value, Value) {
        let shift = self.step.mul(&whole(k));
        let end = shift.add(&self.width);
        let first = if self.cumulative { Decimal::zero() } else { shift };
        let Some(values) = &self.active else {
            return (Value::Number(self.start.add(&first)), Value::Number(self.start.add(&end)));
        };
        let at = |position: Decimal| {
            let position = position.to_u128().and_then(|position| usize::try_from(position).ok());
            position.and_then(|at| values.get(at)).or(values.last()).cloned().map_or(Value::Null, Value::Number)
        };
        (at(first), at(end.sub(&whole(1))))
    }

    /// `None` for a value before the start.
    fn offset(&self, value: &Decimal) -> Option<Decimal> {
        match &self.active {
            Some(values) => values.binary_search(value).ok().map(|position| (position as u64).into()),
            None => Some(value.sub(&self.start)).filter(|offset| !offset.is_negative()),
        }
    }

    /// How many whole steps fit into a length that is not negative.
    fn steps_in(&self, length: &Decimal) -> Option<u128> {
        length.div_floor(&self.step)?.to_u128()
    }

    /// The first window that ends past an offset.
    fn first_to_reach(&self, offset: &Decimal) -> Option<u128> {
        if *offset < self.width { Some(0) } else { self.steps_in(&offset.sub(&self.width))?.checked_add(1) }
    }

    fn count_filled(&self, values: &[Decimal]) -> u128 {
        let (mut count, mut next) = (0, 0);
        for range in values.iter().filter_map(|value| self.range_of(value)) {
            count += (range.end() + 1).saturating_sub(next.max(*range.start()));
            next = range.end() + 1;
        }
        count
    }
}

fn whole(number: u128) -> Decimal {
    match i128::try_from(number) {
        Ok(number) => Decimal::from_scaled(number, 0),
        Err(_) => whole(number / 2).mul(&whole(2)).add(&whole(number % 2)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(width: &str, step: &str, from: Option<i64>, cumulative: bool, active: bool) -> Window {
        Window { width: width.into(), step: step.into(), from: from.map(|from| from.to_string()), cumulative, active }
    }

    /// Each window's bounds and values, by going through all the windows.
    fn enumerated(values: &[i64], width: i64, step: i64, spec: &Window) -> Vec<(i64, i64, Vec<i64>)> {
        let start = spec.from.as_ref().map_or(values[0], |from| from.parse().unwrap());
        let values: Vec<i64> = values.iter().copied().filter(|value| *value >= start).collect();
        let offset = |at: usize| if spec.active { at as i64 } else { values[at] - start };
        let mut all = Vec::new();
        for shift in (0..100).map(|k| k * step) {
            let range = if spec.cumulative { 0 } else { shift }..shift + width;
            let held: Vec<i64> =
                (0..values.len()).filter(|at| range.contains(&offset(*at))).map(|at| values[at]).collect();
            let (Some(&first), Some(&last)) = (held.first(), held.last()) else { continue };
            all.push(if spec.active { (first, last, held) } else { (start + range.start, start + range.end, held) });
            if spec.cumulative && Some(&last) == values.last() {
                break;
            }
        }
        all
    }

    #[test]
    fn arithmetic_agrees_with_enumeration() {
        let values = [-3, -1, 0, 4, 5, 6, 17, 18, 30];
        let decimals = values.map(Decimal::from);
        for (width, step, kind) in (1..7).flat_map(|w| (1..7).flat_map(move |s| (0..16).map(move |kind| (w, s, kind))))
        {
            let from = [None, Some(-10), Some(1), Some(31)][kind / 4];
            let spec = window(&width.to_string(), &step.to_string(), from, kind & 1 != 0, kind & 2 != 0);
            let windows = Windows::new(&spec, &decimals).unwrap();
            let mut held = std::collections::BTreeMap::<u128, Vec<i64>>::new();
            for value in values {
                windows
                    .range_of(&value.into())
                    .into_iter()
                    .flatten()
                    .for_each(|k| held.entry(k).or_default().push(value));
            }
            let number = |bound: Value| bound.to_string().parse().unwrap();
            let found: Vec<_> = held
                .into_iter()
                .map(|(k, held)| (number(windows.bounds(k).0), number(windows.bounds(k).1), held))
                .collect();
            assert_eq!(found, enumerated(&values, width, step, &spec), "{spec:?}");
        }
    }

    #[test]
    fn only_windows_that_hold_a_value_count_towards_the_limit() {
        let values = [Decimal::zero(), Decimal::from(999_999_999_999_i64)];
        let sparse = Windows::new(&window("1", "1", None, false, false), &values).unwrap();
        assert_eq!(sparse.range_of(&values[1]), Some(999_999_999_999..=999_999_999_999));
        for spec in [window("1", "1", None, true, false), window("1e15", "1", None, false, false)] {
            let message = Windows::new(&spec, &values).unwrap_err().to_string();
            assert!(message.contains("1000000000000 windows") && message.contains("limit is 10000000"), "{message}");
        }
        assert!(Windows::new(&window("1", "1e-40", None, false, false), &values).is_err());
    }
}
