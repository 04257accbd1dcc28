//! Drops outermost groups that cannot be in the answer, before the partial states are sorted.
//!
//! It adds the states' running totals up by hashing. Groups with equal totals form a class, and `having` and `order by`
//! are evaluated once for each class. The finish evaluates them again for what is left, so a doubt keeps a group.

use twigdex_base::sorted::codec::put_signed;
use twigdex_base::sorted::put_terms;
use twigdex_base::texts::Texts;
use twigdex_base::{Result, Value};
use twigdex_planner::physical::Sifting;
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::{Expr, ExprKind, OrderTerm};
use twigdex_xquery::Evaluator;

use super::aggregate::from_totals;
use super::payload;
use super::payload::Cell;
use super::shape::{LevelShape, Shape};
use super::table::Table;

/// The parts of a level's clauses that need nothing but running totals.
pub(super) struct Sieve<'q> {
    shape: &'q Shape<'q>,
    level: &'q LevelShape<'q>,
    conditions: Vec<&'q Expr>,
    best: Option<(&'q [OrderTerm], u64)>,
    /// For each aggregate, whether they name it.
    named: Vec<bool>,
}

fn note_aggregates(expr: &Expr, named: &mut [bool]) {
    if let ExprKind::GroupAggregate(at) = expr.kind {
        named[at] = true;
    }
    expr.for_each_child(&mut |child| note_aggregates(child, named));
}

impl<'q> Sieve<'q> {
    /// None if it could drop nothing.
    pub(super) fn new(shape: &'q Shape<'q>) -> Option<Sieve<'q>> {
        let level = shape.level.as_ref()?;
        let query = level.query;
        let Sifting { conditions, best } = Sifting::of(query)?;
        let mut named = vec![false; query.aggregates.len()];
        let ordered = best.iter().flat_map(|(terms, _)| terms.iter().map(|term| &term.expr));
        conditions.iter().copied().chain(ordered).for_each(|expr| note_aggregates(expr, &mut named));
        // These strategies may hold one group many times over.
        let has_distinct_groups = !matches!(shape.strategy, Strategy::GroupSort | Strategy::GroupStream);
        has_distinct_groups.then_some(Sieve { shape, level, conditions, best, named })
    }

    /// `tables` must hold all the members between them. Returns how many groups it dropped.
    pub(super) fn sift(&self, tables: &mut [&mut Table], evaluator: &mut Evaluator<'_>) -> usize {
        let Some((first, others)) = tables.split_first_mut() else { return 0 };
        let mut shared = vec![(0..first.groups.len() as u32).collect::<Vec<u32>>()];
        shared.extend(others.iter().map(|other| first.find_groups_of(other)));
        let (classes, class_of) = self.classes(tables, &shared);
        let mut sizes = vec![0u64; classes.len()];
        class_of.iter().for_each(|&class| sizes[class as usize] += 1);
        let stays = self.judge(&classes, &sizes, evaluator);
        for (table, shared) in tables.iter_mut().zip(&shared) {
            for (weight, &group) in table.weights.iter_mut().zip(shared) {
                *weight *= i64::from(stays[class_of[group as usize] as usize]);
            }
        }
        sizes.iter().zip(stays).map(|(&size, stays)| if stays { 0 } else { size as usize }).sum()
    }

    /// The distinct payloads of the named totals, and that of each group. `shared` numbers each table's groups alike.
    fn classes(&self, tables: &[&mut Table], shared: &[Vec<u32>]) -> (Texts, Vec<u32>) {
        let inputs =
            || self.level.inputs.iter().zip(&self.named).filter(|(_, named)| **named).map(|(inputs, _)| inputs);
        let totals: Vec<usize> = inputs().flat_map(|inputs| inputs.totals.iter().copied()).collect();
        let has_weight = inputs().any(|inputs| inputs.totals.is_empty());
        // Each group's parts are a linked list, of a table, a group there, and the next part.
        let (mut heads, mut parts) = (vec![usize::MAX; tables[0].groups.len()], Vec::new());
        for (shared, table) in shared.iter().zip(0u32..) {
            for (&group, own) in shared.iter().zip(0u32..) {
                parts.push((table, own, std::mem::replace(&mut heads[group as usize], parts.len())));
            }
        }
        let (mut classes, [mut sum, mut part, mut both]) = (Texts::default(), [const { Vec::new() }; 3]);
        let class = |&head: &usize| {
            let mut next = head;
            sum.clear();
            while let Some(&(table, group, later)) = parts.get(next) {
                let (table, out) = (&tables[table as usize], if next == head { &mut sum } else { &mut part });
                put_signed(out, if has_weight { table.weights[group as usize] } else { 0 });
                totals.iter().for_each(|&at| table.totals[at].cell(self.shape.totals[at].1, [group]).put(out));
                if next != head {
                    payload::combine(&sum, &part, &mut both);
                    std::mem::swap(&mut sum, &mut both);
                    part.clear();
                    both.clear();
                }
                next = later;
            }
            classes.number(&sum)
        };
        let class_of = heads.iter().map(class).collect();
        (classes, class_of)
    }

    /// Whether each class stays. After an error all do, and the finish reports it.
    fn judge(&self, classes: &Texts, sizes: &[u64], evaluator: &mut Evaluator<'_>) -> Vec<bool> {
        let places = (0..classes.len() as u32).map(|class| self.place(classes.get(class), evaluator));
        let Ok(places) = places.collect::<Result<Vec<_>>>() else { return vec![true; classes.len()] };
        let mut passing: Vec<(&Vec<u8>, u64)> =
            places.iter().zip(sizes).filter_map(|(place, &size)| Some((place.as_ref()?, size))).collect();
        passing.sort_unstable();
        let (most, mut before) = (self.best.map_or(u64::MAX, |(_, most)| most), 0);
        let last = passing.iter().find(|(_, size)| {
            before += size;
            before >= most
        });
        places.iter().map(|place| place.as_ref().is_some_and(|place| last.is_none_or(|last| place <= last.0))).collect()
    }

    /// The sort key of a class's first terms, if it passes the conditions.
    fn place(&self, payload: &[u8], evaluator: &mut Evaluator<'_>) -> Result<Option<Vec<u8>>> {
        let (weight, mut cells) = (payload::weight(payload), payload::cells(payload));
        let mut aggregates = vec![Value::Null; self.named.len()];
        for at in (0..self.named.len()).filter(|&at| self.named[at]) {
            let own: Vec<Cell<'_>> = cells.by_ref().take(self.level.inputs[at].totals.len()).collect();
            let function = &self.level.query.aggregates[at].function;
            aggregates[at] = from_totals(function, weight, &[0, 1, 2][..own.len()], &own);
        }
        for condition in &self.conditions {
            if !evaluator.group_test(condition, &[], &aggregates)? {
                return Ok(None);
            }
        }
        let (terms, mut key) = (self.best.map_or(&[][..], |(terms, _)| terms), Vec::new());
        put_terms(&mut key, terms, |expr| evaluator.group_value(expr, &[], &aggregates)).map(|()| Some(key))
    }
}
