//! `join-loop`, which every other strategy falls back on: the clauses of the subquery, for each item of its source.

use twigdex_base::Result;
use twigdex_syntax::{Clause, Function};
use twigdex_xquery::{Item, Sequence};

use super::table::Table;
use super::turn::Turn;

pub(super) fn matches(turn: &mut Turn<'_, '_>, table: &Table) -> Result<Sequence> {
    let one_will_do = turn
        .join
        .total
        .as_ref()
        .is_some_and(|total| (total.is_test() || total.function == Some(Function::Head)) && total.value.is_none());
    let items = turn.items(table)?;
    turn.passing(items.iter(), turn.subquery.clauses, if one_will_do { 1 } else { usize::MAX })
}

impl Turn<'_, '_> {
    /// The first `limit` items that pass some `let` and `where` clauses.
    pub(super) fn passing(
        &mut self,
        items: impl Iterator<Item = Item>,
        clauses: &[Clause],
        limit: usize,
    ) -> Result<Sequence> {
        let mut kept = Vec::new();
        for item in items {
            self.work += 1;
            if self
                .evaluator
                .with(self.subquery.variable, item.clone().into(), |own| own.passes(clauses, self.focus))?
            {
                kept.push(item);
                if kept.len() == limit {
                    break;
                }
            }
        }
        Ok(kept.into())
    }
}
