//! Looks the outer keys of a subquery up, and gives its matches or their aggregate.

use std::ops::Range;

use twigdex_base::Result;
use twigdex_planner::rewrite::Subquery;
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::{CompareOp, Expr, ExprKind, Function};
use twigdex_xquery::{Evaluator, Focus, Sequence, at_most_one};

use super::index::Index;
use super::keys::Probe;
use super::matches::{Matches, beside_longest};
use super::nested;
use super::table::Table;
use super::totals::{Measures, Total};
use super::turn::Turn;
use crate::exec::Run;

/// An aggregate of no more matches than this is not worth keeping.
const FEW_MATCHES: usize = 8;

/// Evaluates what `ExprKind::Joined` holds. `None` leaves it to the plain evaluator.
pub(crate) fn evaluate(
    run: &Run<'_>,
    number: usize,
    marked: &Expr,
    focus: &Focus<'_>,
    evaluator: &mut Evaluator<'_>,
) -> Result<Option<Sequence>> {
    let (join, choice) = (&run.session.logical.joins[number], &run.plan.joins[number]);
    let Some(subquery) = Subquery::of(marked) else { return Ok(None) };
    let mut turn = Turn { run, evaluator, focus, number, join, subquery, strategy: choice.strategy, work: 0 };
    let Some(table) = turn.table()? else { return Ok(None) };
    // An index is made only once a second turn has come to the same source.
    if join.is_speculative && !table.is_shared(marked) {
        turn.strategy = Strategy::JoinLoop;
    }
    let is_total = !matches!(marked.kind, ExprKind::Flwor(..));
    let answer = if is_total { turn.total(&table, marked)? } else { Some(turn.matches(&table)?) };
    let rows = match &answer {
        _ if join.total.is_some() => usize::from(is_total),
        answer => answer.as_ref().map_or(0, Sequence::len),
    };
    run.count(choice.id, rows, turn.work);
    Ok(answer)
}

/// For each key of a join, the index that can look its outer side up, and that side.
type Probes<'a> = Vec<(&'a dyn Index, Probe)>;

impl Turn<'_, '_> {
    /// The items of the source that pass, in its order. Where an aggregate needs one of them, only that.
    fn matches(&mut self, table: &Table) -> Result<Sequence> {
        let Some((probes, window)) = self.probes(table).zip(self.window(table)) else {
            return nested::matches(self, table);
        };
        let (matches, items) = (self.found(&probes, window), self.items(table)?);
        let found = matches.iter().filter_map(|member| items.get(member as usize));
        let guards = self.subquery.guards().unwrap_or_default();
        match self.join.total.as_ref().filter(|total| total.value.is_none()).and_then(|total| total.function) {
            Some(Function::Last) => self.passing(found.rev(), guards, 1),
            Some(Function::Head | Function::Exists | Function::Empty) => self.passing(found, guards, 1),
            _ if guards.is_empty() => Ok(found.inspect(|_| self.work += 1).collect()),
            _ => self.passing(found, guards, usize::MAX),
        }
    }

    fn found<'a>(&mut self, probes: &Probes<'a>, window: Range<u32>) -> Matches<'a> {
        let lists = probes.iter().map(|(index, probe)| index.members(probe, &mut self.work)).collect();
        Matches::of(lists, self.join.is_any, window)
    }

    /// The aggregate, unless it must be taken from a list of the matches.
    fn total(&mut self, table: &Table, marked: &Expr) -> Result<Option<Sequence>> {
        if self.subquery.guards().is_some() || self.join.total.as_ref().is_some_and(|total| total.is_pick()) {
            return Ok(None);
        }
        let Some((probes, window)) = self.probes(table).zip(self.window(table)) else { return Ok(None) };
        let measures = self.measures(table);
        let Some(amounts) = measures.and_then(Measures::amounts) else {
            return self.total_in_order(table, marked, &probes, window, measures).map(Some);
        };
        let total = match probes.as_slice() {
            [(index, probe)] if self.join.window.is_none() => index.total(probe, amounts, &mut self.work),
            _ if self.join.is_any && self.join.window.is_none() => {
                let lists = probes.iter().map(|(index, probe)| index.members(probe, &mut self.work)).collect();
                let Some((longest, rest)) = beside_longest(lists) else { return Ok(None) };
                self.work += rest.len() as u64;
                amounts.add(probes[longest].0.total(&probes[longest].1, amounts, &mut self.work), amounts.of_all(&rest))
            }
            _ => match self.found(&probes, window) {
                matches if amounts.counts_members() => Total::counting(matches.len()),
                matches => {
                    self.work += matches.len() as u64;
                    matches.iter().fold(Total::NOTHING, |total, member| amounts.add(total, amounts.of(member)))
                }
            },
        };
        amounts.finish(total).map(Some)
    }

    /// An aggregate that must meet each match. It is kept for the next turn with the same outer keys.
    fn total_in_order(
        &mut self,
        table: &Table,
        marked: &Expr,
        probes: &Probes<'_>,
        window: Range<u32>,
        measures: Option<&Measures>,
    ) -> Result<Sequence> {
        let is_kept = self.join.window.is_none() && !self.evaluator.counts_bad_numbers();
        let outer: Vec<u8> = probes.iter().flat_map(|(_, probe)| probe.spelled()).collect();
        if let Some(known) = table.totals.lock().get(&outer).filter(|_| is_kept) {
            return Ok(known.clone());
        }
        let members: Vec<u32> = self.found(probes, window).iter().collect();
        self.work += members.len() as u64;
        let total = measures
            .and_then(|own| own.add_in_order(&members))
            .map_or_else(|| self.evaluator.eval(marked, self.focus), Ok)?;
        if is_kept && members.len() > FEW_MATCHES && total.iter().all(|item| item.as_node().is_none()) {
            table.totals.lock().insert(outer, total.clone());
        }
        Ok(total)
    }

    /// None if the loop is to be used.
    fn probes<'a>(&mut self, table: &'a Table) -> Option<Probes<'a>> {
        (self.strategy != Strategy::JoinLoop && self.join.parts() > 0).then_some(())?;
        let count = self.join.keys.len();
        let probe = |place: usize| {
            let keys = self.keys(table, place)?;
            let atoms = self.evaluator.eval(self.subquery.outer_key(self.join, place)?, self.focus).ok()?;
            let probe = keys.probe(atoms, self.evaluator)?;
            self.work += 1;
            if probe.has_bad_number {
                self.warn(table, keys.first_keyed().as_slice());
            }
            Some((self.index(table, place, keys, probe.domain)?, probe))
        };
        (0..count).map(probe).collect()
    }

    /// The places of the members that stand before or after the outer node, or of all.
    fn window(&mut self, table: &Table) -> Option<Range<u32>> {
        let Some(op) = self.join.window else { return Some(0..u32::MAX) };
        let (outer, items) =
            (self.evaluator.eval(self.subquery.window_node()?, self.focus).ok()?, self.items(table).ok()?);
        let Some(outer) = at_most_one(outer).ok()? else { return Some(0..0) };
        let (node, mut places) = (outer.as_node()?, 0..items.len());
        while !places.is_empty() {
            let middle = places.start + places.len() / 2;
            let order = items.get(middle)?.as_node()?.cmp(node);
            places = if order.is_lt() || (order.is_eq() && op == CompareOp::Gt) {
                middle + 1..places.end
            } else {
                places.start..middle
            };
        }
        Some(if op == CompareOp::Lt { 0..places.start as u32 } else { places.start as u32..items.len() as u32 })
    }

    /// Tests the condition on these items, for the warnings that it gives about text that is no number.
    pub(super) fn warn(&mut self, table: &Table, members: &[u32]) {
        if !members.is_empty()
            && let Ok(items) = self.items(table)
        {
            let chosen = members.iter().filter_map(|&member| items.get(member as usize));
            drop(self.passing(chosen, self.subquery.clauses, usize::MAX));
        }
    }
}
