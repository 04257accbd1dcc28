//! Makes records of the merged entries, one group at a time.

use std::collections::BinaryHeap;

use twigdex_base::sorted::{Merger, Ranker, key, put_terms};
use twigdex_base::value::aggregate::apply;
use twigdex_base::value::window::Windows;
use twigdex_base::{Budget, Record, Result, Value};
use twigdex_syntax::{Cut, Expr};
use twigdex_xquery::Evaluator;

use super::aggregate::{Reader, from_totals};
use super::payload;
use super::payload::Cell;
use super::shape::{LevelShape, SLOT, Shape};
use super::table::Admitted;
use crate::session::Counters;

pub(super) struct Finisher<'a> {
    pub(super) entries: Merger,
    pub(super) windows: Vec<Windows>,
    pub(super) evaluator: Evaluator<'a>,
    pub(super) budget: &'a Budget,
    pub(super) counters: &'a Counters,
    /// The key of the group that is being finished.
    pub(super) path: Vec<u8>,
}

/// Takes an outermost record after the sort keys of its `order by` and of its group.
pub(super) type Placed<'a> = &'a mut dyn FnMut(&[u8], &[u8], Record) -> Result<()>;

/// A group that has passed `having`.
struct Passed {
    keys: Vec<Value>,
    aggregates: Vec<Value>,
}

impl Finisher<'_> {
    /// What follows the current group's key and then `slot` in the current entry's key, if it starts with those.
    fn under(&self, outer: usize, slot: u32) -> Option<(&[u8], &[u8])> {
        let (entry, payload) = self.entries.current()?;
        Some((entry.strip_prefix(&self.path[..outer])?.strip_prefix(&slot.to_be_bytes())?, payload))
    }

    /// Passes the entries that are left of the group whose key is `length` long.
    fn skip(&mut self, length: usize) -> Result<()> {
        while self.entries.current().is_some_and(|(entry, _)| entry.starts_with(&self.path[..length])) {
            self.entries.advance()?;
        }
        Ok(())
    }

    /// Passes on the records of the level in `slot` of the current group.
    pub(super) fn level(
        &mut self,
        shape: &Shape<'_>,
        slot: u32,
        emit: &mut dyn FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        let Some(level) = &shape.level else { return Ok(()) };
        let (query, outer) = (level.query, self.path.len());
        let mut ranker = (!query.order.is_empty()).then(|| Ranker::new(&query.order, query.cut, self.budget));
        let most = if let (None, Some(Cut::Limit(most))) = (&ranker, query.cut) { most } else { u64::MAX };
        let (mut groups, mut emitted) = (0, 0);
        // A level without keys has its one group even of no members.
        while emitted < most && (self.under(outer, slot).is_some() || (groups == 0 && query.keys.is_empty())) {
            groups += 1;
            if let Some(group) = self.group(level, outer, slot)? {
                let value = |expr: &Expr| self.evaluator.group_value(expr, &group.keys, &group.aggregates);
                match &mut ranker {
                    Some(ranker) => {
                        ranker.offer(value)?.map_or(Ok(()), |_| ranker.keep(self.record(shape, level, group)?))?
                    }
                    None => emit(self.record(shape, level, group)?)?,
                }
                emitted += 1;
            }
            self.skip(self.path.len())?;
            self.path.truncate(outer);
        }
        self.counters.add_rows(level.plan.choice.id, groups);
        self.counters.add_work(level.plan.choice.id, if outer == 0 { groups as u64 } else { 0 });
        self.path.extend(slot.to_be_bytes());
        if outer > 0 {
            self.skip(outer + SLOT)?;
        }
        self.path.truncate(outer);
        ranker.map_or(Ok(()), |ranker| ranker.finish(|_, record| emit(record)))
    }

    /// Passes on the outermost records in key order, but none that those before it have already put past the cut.
    pub(super) fn share(&mut self, shape: &Shape<'_>, slot: u32, emit: Placed<'_>) -> Result<()> {
        let Some(level) = &shape.level else { return Ok(()) };
        let (query, mut best) = (level.query, BinaryHeap::<Vec<u8>>::new());
        let mut is_due = query.keys.is_empty();
        while std::mem::take(&mut is_due) || self.under(0, slot).is_some() {
            if let Some(group) = self.group(level, 0, slot)? {
                let mut order = Vec::new();
                let value = |expr: &Expr| self.evaluator.group_value(expr, &group.keys, &group.aggregates);
                put_terms(&mut order, &query.order, value)?;
                let may_stay = match query.cut {
                    Some(Cut::Limit(most)) if best.len() as u64 >= most => best.peek() > Some(&order),
                    Some(Cut::Rank(most)) if best.len() as u64 >= most => best.peek() >= Some(&order),
                    _ => true,
                };
                if may_stay {
                    let record = self.record(shape, level, group)?;
                    emit(&order, &self.path, record)?;
                    if let Some(Cut::Limit(most) | Cut::Rank(most)) = query.cut {
                        best.push(order);
                        if best.len() as u64 > most {
                            best.pop();
                        }
                    }
                }
            }
            self.skip(self.path.len())?;
            self.path.clear();
        }
        Ok(())
    }

    /// Enters the next group, and reads its totals and bags.
    fn group(&mut self, level: &LevelShape<'_>, outer: usize, slot: u32) -> Result<Option<Passed>> {
        let query = level.query;
        let (keys, aggregates) = match self.under(outer, slot) {
            None => {
                self.path.extend(slot.to_be_bytes());
                (
                    Vec::new(),
                    query.aggregates.iter().map(|aggregate| apply(aggregate, Vec::new())).collect::<Result<_>>()?,
                )
            }
            Some((own, payload)) => {
                let cells: Vec<Cell<'_>> = payload::cells(payload).collect();
                let (keys, mut aggregates) =
                    (self.keys(level, own, &cells), running(level, payload::weight(payload), &cells));
                let readers = query.aggregates.iter().zip(&level.inputs).enumerate().filter_map(
                    |(place, (aggregate, inputs))| {
                        Some((
                            place,
                            inputs.bag?,
                            Reader::new(aggregate, inputs.totals.first().map(|&total| &cells[total])),
                        ))
                    },
                );
                let mut readers: Vec<_> = readers.collect();
                self.entries.current().into_iter().for_each(|(entry, _)| entry.clone_into(&mut self.path));
                if !self.all_hold(&level.plan.pruning.early, &keys, &aggregates)? {
                    return Ok(None);
                }
                self.entries.advance()?;
                for bag in 0..level.bags {
                    while let Some((value, times)) = self.under(self.path.len(), bag as u32) {
                        let own = readers.iter_mut().filter(|(_, own, _)| *own == bag);
                        own.for_each(|(.., reader)| reader.read(value, payload::weight(times) as u64));
                        self.entries.advance()?;
                    }
                }
                for (place, _, reader) in readers {
                    aggregates[place] = reader.finish()?;
                }
                (keys, aggregates)
            }
        };
        Ok(self.all_hold(query.having.as_slice(), &keys, &aggregates)?.then_some(Passed { keys, aggregates }))
    }

    fn all_hold(&mut self, conditions: &[Expr], keys: &[Value], aggregates: &[Value]) -> Result<bool> {
        conditions
            .iter()
            .try_fold(true, |all, condition| Ok(all && self.evaluator.group_test(condition, keys, aggregates)?))
    }

    fn keys(&self, level: &LevelShape<'_>, mut own: &[u8], cells: &[Cell<'_>]) -> Vec<Value> {
        let mut keys = Vec::with_capacity(level.query.key_columns.len() + level.query.items.len());
        for (window, offset) in level.windows.iter().zip(&level.offsets) {
            match (window, key::ordinal(own)) {
                (Some(window), Some(number)) => keys.extend(<[Value; 2]>::from(self.windows[*window].bounds(number))),
                (Some(_), None) => keys.extend([Value::Null, Value::Null]),
                (None, _) => keys.push(match offset.map(|total| &cells[total]) {
                    Some(Cell::Least([.., high, low])) => key::value_at_offset(own, u16::from_be_bytes([*high, *low])),
                    _ => key::value(own),
                }),
            }
            own = &own[key::length(own)..];
        }
        keys
    }

    fn record(
        &mut self,
        shape: &Shape<'_>,
        level: &LevelShape<'_>,
        Passed { keys: mut values, aggregates }: Passed,
    ) -> Result<Record> {
        let keys = values.len();
        for item in &level.query.items {
            values.push(self.evaluator.group_value(&item.expr, &values[..keys], &aggregates)?);
        }
        let mut levels = Vec::new();
        for (inner, slot) in shape.below.iter().zip(0..).skip(level.bags) {
            let mut records = Vec::new();
            self.level(inner, slot, &mut |record| {
                records.push(record);
                Ok(())
            })?;
            levels.push(records);
        }
        Ok(Record::new(values, levels))
    }

    /// The keys of the outermost groups that pass the early conditions, from a pass that has kept nothing else. None if
    /// they take more than their share of the budget.
    pub(super) fn admitted(&mut self, level: &LevelShape<'_>) -> Result<Option<Admitted>> {
        let (mut admitted, mut bytes) = (Admitted::default(), 0);
        while let Some((own, payload)) = self.under(0, 0) {
            let cells: Vec<Cell<'_>> = payload::cells(payload).collect();
            let (keys, aggregates) = (self.keys(level, own, &cells), running(level, payload::weight(payload), &cells));
            if self.all_hold(&level.plan.pruning.early, &keys, &aggregates)? {
                let own = self.under(0, 0).map_or(Vec::new(), |(own, _)| own.to_vec());
                bytes += own.len() + 4 * size_of::<Vec<u8>>();
                admitted.insert(own);
            }
            if bytes > self.budget.limit() / 8 {
                return Ok(None);
            }
            self.entries.advance()?;
        }
        Ok(Some(admitted))
    }
}

/// The aggregates that need no bag, and null for the others.
fn running(level: &LevelShape<'_>, weight: i64, cells: &[Cell<'_>]) -> Vec<Value> {
    let all = level.query.aggregates.iter().zip(&level.inputs);
    all.map(|(aggregate, inputs)| {
        if inputs.bag.is_some() { Value::Null } else { from_totals(&aggregate.function, weight, &inputs.totals, cells) }
    })
    .collect()
}
