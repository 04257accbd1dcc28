//! `count`, `sum` and their like over a set of nodes, run by run.

use std::ops::ControlFlow;

use twigdex_base::{Result, Value};
use twigdex_planner::logical::Reduction;
use twigdex_syntax::Dialect;

use super::Run;
use super::batch::Batch;
use super::compare::as_double;
use super::filter::ITSELF;
use super::set::NodeSet;
use crate::plain::Sequence;

/// What one run, or one segment of it, adds to a reduction.
pub(crate) enum Share {
    Nodes(u64),
    /// XQuery adds doubles from left to right, so they are kept apart until their turn.
    Numbers(Vec<f64>),
}

/// A reduction of the shares so far.
pub(crate) struct Reducer {
    reduction: Reduction,
    count: u64,
    total: Option<f64>,
}

impl Reducer {
    pub(crate) fn new(reduction: Reduction) -> Reducer {
        Reducer { reduction, count: 0, total: None }
    }

    pub(crate) fn add(&mut self, share: Share) {
        let numbers = match share {
            Share::Nodes(count) => return self.count += count,
            Share::Numbers(numbers) => numbers,
        };
        self.count += numbers.len() as u64;
        let all = self.total.into_iter().chain(numbers);
        self.total = match self.reduction {
            Reduction::Min => all.reduce(|best, next| if next < best || next.is_nan() { next } else { best }),
            Reduction::Max => all.reduce(|best, next| if next > best || next.is_nan() { next } else { best }),
            _ => all.reduce(|sum, next| sum + next),
        };
    }

    pub(crate) fn finish(&self) -> Sequence {
        Sequence::from_value(match (self.reduction, self.total) {
            (Reduction::Count, _) | (Reduction::Sum, None) => Value::Number(self.count.into()),
            (Reduction::Exists, _) => Value::Boolean(self.count > 0),
            (Reduction::Empty, _) => Value::Boolean(self.count == 0),
            (_, None) => Value::Null,
            (Reduction::Avg, Some(sum)) => Value::Double(sum / self.count as f64),
            (_, Some(total)) => Value::Double(total),
        })
    }
}

impl Run<'_> {
    /// Passes on what a set adds to a reduction, in document order.
    pub(crate) fn shares(&self, set: &NodeSet, reduction: Reduction, mut take: impl FnMut(Share) + Send) -> Result<()> {
        if matches!(reduction, Reduction::Count | Reduction::Exists | Reduction::Empty) {
            take(Share::Nodes(set.len() as u64));
            return Ok(());
        }
        let pass_on = |numbers: Vec<Vec<f64>>| {
            numbers.into_iter().for_each(|numbers| take(Share::Numbers(numbers)));
            Ok(ControlFlow::Continue(()))
        };
        self.for_batches(set, &[], |batches| batches.iter().map(|batch| self.numbers(batch)).collect(), pass_on)
            .map(drop)
    }

    fn numbers(&self, batch: &Batch<'_>) -> Result<Vec<f64>> {
        let mut evaluator = self.evaluator();
        let mut slowly = |member: usize| {
            let Some(node) = batch.item(member)?.as_input() else { return Ok(None) };
            evaluator.untyped_number(node, &self.forest.string_value(node)?)
        };
        if batch.segment()?.is_none() {
            return (0..batch.len()).filter_map(|member| slowly(member).transpose()).collect();
        }
        let (column, is_xpath1) = (
            batch.field(&ITSELF)?.column(batch.strands())?,
            self.session.query.logical.module.dialect == Dialect::XPath1,
        );
        let quick = column.map(|code| {
            let (number, text) = (as_double(column.values.number(code)), || column.values.text(code));
            number.filter(|&number| !((number == 0.0 && text().contains('-')) || (is_xpath1 && text().contains('+'))))
        });
        let mut order: Vec<u32> = (0..quick.len() as u32).collect();
        if batch.strands().len() > 1 {
            let rows = batch.rows()?;
            order.sort_by_key(|&member| rows[member as usize]);
        }
        let number = |member: u32| {
            quick[member as usize].map_or_else(|| slowly(member as usize), |number| Ok(Some(number))).transpose()
        };
        order.into_iter().filter_map(number).collect()
    }
}
