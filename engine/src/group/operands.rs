//! The operands of one batch, each read when a table first needs it.

use std::cell::{OnceCell, RefCell};

use twigdex_base::{Decimal, ListArray, Result, Value};
use twigdex_planner::physical::Operand;
use twigdex_store::Number;
use twigdex_syntax::{Kinds, kinds};
use twigdex_xquery::Evaluator;

use crate::exec::{Batch, Column, Datum};

/// Stands for a number that does not fit the batch's scale, and is read from its code.
pub(super) const WIDE: i64 = i64::MIN;
const MISSING: i64 = i64::MIN + 1;
const NO_NUMBER: i64 = i64::MIN + 2;

/// Those of a column's values that are numbers.
pub(super) struct Numbers {
    /// Each times ten to the power of `scale`.
    pub(super) scaled: ListArray<i64>,
    pub(super) scale: u32,
    pub(super) has_wide: bool,
    /// Their codes, if any of the column's were left out.
    kept: Option<Vec<u32>>,
}

impl Numbers {
    pub(super) fn codes<'a>(&'a self, column: &'a Column<'_>) -> &'a [u32] {
        self.kept.as_deref().unwrap_or(&column.codes.entries)
    }
}

/// The number behind a code that has one.
pub(super) fn exact(column: &Column<'_>, code: u32) -> Option<Decimal> {
    column.values.value(code).number().map(|number| number.into_owned())
}

pub(super) struct Operands<'b, 'a> {
    pub(super) batch: &'b Batch<'a>,
    /// The number of the batch's run.
    pub(super) run: u64,
    pub(super) plans: &'a [Operand],
    evaluator: RefCell<Evaluator<'a>>,
    columns: Vec<OnceCell<Column<'a>>>,
    numbers: Vec<OnceCell<Numbers>>,
    counts: Vec<OnceCell<Vec<u32>>>,
}

fn cached<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

impl<'b, 'a> Operands<'b, 'a> {
    pub(super) fn new(batch: &'b Batch<'a>, run: u64, plans: &'a [Operand]) -> Operands<'b, 'a> {
        fn cells<T>(count: usize) -> Vec<OnceCell<T>> {
            (0..count).map(|_| OnceCell::new()).collect()
        }
        let (evaluator, count) = (RefCell::new(batch.run.evaluator()), plans.len());
        Operands { batch, run, plans, evaluator, columns: cells(count), numbers: cells(count), counts: cells(count) }
    }

    /// A member's place in member order.
    pub(super) fn ordinal(&self, member: usize) -> Result<u128> {
        Ok(u128::from(self.run) << 64 | (self.batch.number as u128) << 32 | u128::from(self.batch.rows()?[member]))
    }

    pub(super) fn column(&self, operand: usize) -> Result<&Column<'a>> {
        cached(&self.columns[operand], || self.batch.column(&self.plans[operand], &mut self.evaluator.borrow_mut()))
    }

    pub(super) fn counts(&self, operand: usize) -> Result<&[u32]> {
        let count = || self.batch.counts(&self.plans[operand], &mut self.evaluator.borrow_mut());
        cached(&self.counts[operand], count).map(Vec::as_slice)
    }

    pub(super) fn numbers(&self, operand: usize) -> Result<&Numbers> {
        cached(&self.numbers[operand], || self.read_numbers(operand, self.column(operand)?))
    }

    fn read_numbers(&self, operand: usize, column: &Column<'_>) -> Result<Numbers> {
        let (entries, scale, marks) = scaled(column, self.plans[operand].measured_times);
        let has_wide = marks.contains(&WIDE);
        if marks.iter().all(|&mark| mark == WIDE) {
            return Ok(Numbers {
                scaled: ListArray { ends: column.codes.ends.clone(), entries },
                scale,
                has_wide,
                kept: None,
            });
        }
        let (mut scaled, mut kept, mut faulty) = (ListArray::default(), Vec::new(), Vec::new());
        for member in 0..column.codes.members() {
            let (span, before) = (column.codes.span(member), kept.len());
            faulty.extend(Some(member).filter(|_| entries[span.clone()].contains(&NO_NUMBER)));
            for place in span.filter(|&place| entries[place] != MISSING && entries[place] != NO_NUMBER) {
                scaled.entries.push(entries[place]);
                kept.push(column.codes.entries[place]);
            }
            scaled.end_member(kept.len() - before);
        }
        // The evaluator raises the error for the first in the document, or counts the values as skipped.
        let rows = if faulty.is_empty() { &[] } else { self.batch.rows()? };
        faulty.sort_by_key(|&member| rows[member]);
        for member in faulty {
            let Operand { expr, measured_times, .. } = &self.plans[operand];
            self.evaluator.borrow_mut().member_numbers(expr, &self.batch.item(member)?, *measured_times)?;
        }
        Ok(Numbers { scaled, scale, has_wide, kept: Some(kept) })
    }
}

/// Each entry of a column as a scaled number or a mark, the scale, and the marks among them.
fn scaled(column: &Column<'_>, times: Kinds) -> (Vec<i64>, u32, Vec<i64>) {
    let used = column.values.distinct(&column.codes.entries);
    let numbers: Vec<Number> = used.iter().map(|&code| column.values.number(code)).collect();
    let scale = |number: &Number| if let Number::Scaled { scale, .. } = number { u32::from(*scale) } else { 0 };
    let common = numbers.iter().map(scale).max().unwrap_or(0);
    let (mut table, mut marks) = (vec![0; column.values.codes()], Vec::new());
    for (&code, number) in used.iter().zip(numbers) {
        let entry = match number {
            Number::Scaled { mantissa, scale } => mantissa
                .checked_mul(10i64.pow(common - u32::from(scale)))
                .filter(|&entry| entry > NO_NUMBER)
                .unwrap_or(WIDE),
            Number::Empty => MISSING,
            Number::Other if is_time(column.values.get(code), times) => WIDE,
            Number::Other => exact(column, code).map_or(NO_NUMBER, |_| WIDE),
        };
        if entry <= NO_NUMBER && !marks.contains(&entry) {
            marks.push(entry);
        }
        table[code as usize] = entry;
    }
    (column.codes.entries.iter().map(|&code| table[code as usize]).collect(), common, marks)
}

fn is_time(value: Datum<'_>, times: Kinds) -> bool {
    let Datum::Typed(Value::Temporal(time)) = value else { return false };
    times.meets([kinds::DATE, kinds::DATE_TIME, kinds::DURATION][time.unit() as usize])
}
