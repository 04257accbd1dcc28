//! Answers correlated subqueries from a table of their source, which is built once for many turns of the loop.
//!
//! A table never decides a comparison that could fail, or whose types it has no key for. Such a look-up takes the
//! loop, which is the subquery as it was written.

mod hash;
mod index;
mod keys;
mod nested;
mod sort;
mod table;
mod totals;
mod tree;

use std::sync::Arc;

use twigdex_base::Result;
use twigdex_planner::rewrite::{Join, Subquery};
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::{Expr, ExprKind};

use self::index::Index;
use self::keys::Probe;
use crate::exec::Run;
use crate::plain::{Evaluator, Focus, Sequence};

pub(crate) use self::table::{SharedTables, Table};

/// One evaluation of a subquery.
struct Turn<'t, 'e> {
    run: &'t Run<'t>,
    evaluator: &'t mut Evaluator<'e>,
    focus: &'t Focus<'t>,
    number: usize,
    join: &'t Join,
    subquery: Subquery<'t>,
    strategy: Strategy,
    /// The items, keys and entries touched so far.
    work: u64,
}

/// Evaluates what `ExprKind::Joined` holds. `None` leaves it to the plain evaluator.
pub(crate) fn evaluate(
    run: &Run<'_>,
    number: usize,
    marked: &Expr,
    focus: &Focus<'_>,
    evaluator: &mut Evaluator<'_>,
) -> Result<Option<Sequence>> {
    let (join, choice) = (&run.session.query.logical.joins[number], &run.plan.joins[number]);
    let Some(subquery) = Subquery::of(marked) else { return Ok(None) };
    let mut turn = Turn { run, evaluator, focus, number, join, subquery, strategy: choice.strategy, work: 0 };
    let Some(table) = turn.table()? else { return Ok(None) };
    let is_total = !matches!(marked.kind, ExprKind::Flwor(..));
    let answer = if is_total { turn.total(&table)? } else { Some(turn.matches(&table)?) };
    let rows = match &answer {
        _ if join.total.is_some() => usize::from(is_total),
        answer => answer.as_ref().map_or(0, Sequence::len),
    };
    run.count(choice.id, rows, turn.work);
    Ok(answer)
}

impl Turn<'_, '_> {
    /// The items of the source that pass, in its order.
    fn matches(&mut self, table: &Table) -> Result<Sequence> {
        let Some((index, probe)) = self.probe(table) else { return nested::matches(self, table) };
        let (members, items) = (index.members(&probe, &mut self.work), self.items(table)?);
        let found = members.into_iter().filter_map(|member| items.get(member as usize));
        match self.subquery.guards() {
            Some(guards) => self.passing(found, guards, usize::MAX),
            None => Ok(found.collect()),
        }
    }

    /// The aggregate, unless it must be taken from a list of the matches.
    fn total(&mut self, table: &Table) -> Result<Option<Sequence>> {
        let Some(measures) = self.measures(table) else { return Ok(None) };
        let Some((index, probe)) = self.probe(table) else { return Ok(None) };
        Ok(match measures.amounts() {
            Some(amounts) => Some(amounts.finish(index.total(&probe, amounts, &mut self.work))?),
            None => measures.add_in_order(&index.members(&probe, &mut self.work)),
        })
    }

    /// The outer key, and the index that can look it up.
    fn probe<'a>(&mut self, table: &'a Table) -> Option<(&'a dyn Index, Probe)> {
        let keys = self.keys(table)?;
        let atoms = self.evaluator.eval(self.subquery.outer_key(self.join.keys.as_ref()?)?, self.focus).ok()?;
        let probe = keys.probe(atoms, self.evaluator)?;
        self.work += 1;
        if probe.has_bad_number {
            self.warn(table, keys.first_keyed().as_slice());
        }
        Some((self.index(table, keys, probe.domain)?, probe))
    }

    /// Tests the condition on these items, for the warnings that it gives about text that is no number.
    fn warn(&mut self, table: &Table, members: &[u32]) {
        if !members.is_empty()
            && let Ok(items) = self.items(table)
        {
            let chosen = members.iter().filter_map(|&member| items.get(member as usize));
            drop(self.passing(chosen, self.subquery.clauses, usize::MAX));
        }
    }
}

/// The tables that one evaluator used last, by the number of the join.
pub(crate) type OwnTables = Vec<Option<Arc<Table>>>;
