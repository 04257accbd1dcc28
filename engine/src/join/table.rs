//! What is kept of a subquery's source from one turn of the loop to the next, and for how long it holds.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use twigdex_base::Result;
use twigdex_planner::rewrite::FocusPart;
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::Expr;

use super::Turn;
use super::hash::Hashed;
use super::index::Index;
use super::keys::{Domain, Keys};
use super::sort::Sorted;
use super::totals::Measures;
use super::tree::Tree;
use crate::exec::NodeSet;
use crate::plain::{Item, Sequence};

/// A source, and the keys and values of its items, which are its *members*. Each part is made when first needed.
pub(crate) struct Table {
    /// The values that it was made from: those of the join's variables, and its part of the focus.
    made_from: (Vec<Sequence>, Option<Item>),
    /// The source, if it is rows of the input.
    rows: Option<NodeSet>,
    items: OnceLock<Sequence>,
    keys: OnceLock<Option<Keys>>,
    measures: OnceLock<Option<Measures>>,
    indexes: [OnceLock<Option<Box<dyn Index>>>; Domain::COUNT],
}

/// The latest table of each join, for evaluators on any thread.
#[derive(Default)]
pub(crate) struct SharedTables(Mutex<hashbrown::HashMap<usize, Arc<Table>>>);

/// Fills a cell without holding it meanwhile, as a recursive function may ask for it again.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

impl Turn<'_, '_> {
    /// The table for the current values of what the source depends on, unless one of them has none.
    pub(super) fn table(&mut self) -> Result<Option<Arc<Table>>> {
        let Ok(focus) = self.evaluator.part_of_focus(self.join.focus, self.focus) else { return Ok(None) };
        if let Some(table) = self.evaluator.tables.get(self.number).cloned().flatten()
            && self.holds(&table, focus.as_ref())
        {
            return Ok(Some(table));
        }
        let values = self.join.variables.iter().map(|&variable| self.evaluator.variable(variable));
        let Ok(values) = values.collect::<Result<Vec<_>>>() else { return Ok(None) };
        // A table that owes nothing to the input serves every run of a scan.
        let is_apart = |value: &Sequence| value.len() <= 1 && value.iter().all(|item| item.is_apart_from_input());
        let lasts = self.join.focus == FocusPart::Nothing && !self.join.opens_input && values.iter().all(is_apart);
        let shared = if lasts { &self.run.session.environment.tables } else { &self.run.tables };
        let known = shared.0.lock().get(&self.number).cloned();
        let table = match known.filter(|table| self.holds(table, focus.as_ref())) {
            Some(table) => table,
            None => Arc::new(self.build((values, focus))?),
        };
        shared.0.lock().insert(self.number, table.clone());
        self.evaluator.tables.resize(self.run.plan.joins.len(), None);
        self.evaluator.tables[self.number] = Some(table.clone());
        Ok(Some(table))
    }

    fn holds(&mut self, table: &Table, focus: Option<&Item>) -> bool {
        let (values, made_at) = &table.made_from;
        let mut variables = self.join.variables.iter().zip(values);
        made_at.as_ref().zip(focus).map_or(made_at.is_none() && focus.is_none(), |(a, b)| a.is_identical(b))
            && variables
                .all(|(&variable, old)| self.evaluator.variable(variable).is_ok_and(|now| now.is_identical(old)))
    }

    fn build(&mut self, made_from: (Vec<Sequence>, Option<Item>)) -> Result<Table> {
        let (keys, measures, indexes) = Default::default();
        let mut table = Table { made_from, rows: None, items: OnceLock::new(), keys, measures, indexes };
        let set = match self.run.task_nodes(self.subquery.source)? {
            Some(set) => Some(set),
            None => {
                let items = self.evaluator.eval(self.subquery.source, self.focus)?;
                let has_field = self.join.keys.as_ref().is_some_and(|keys| keys.field.is_some());
                let is_set = has_field
                    && items.iter().all(|item| item.as_input().is_some())
                    && items.iter().is_sorted_by(|a, b| a.as_input() < b.as_input());
                let set =
                    (is_set && !items.is_empty()).then(|| NodeSet::of_items(items.iter().collect(), self.run.forest));
                table.items = items.into();
                set
            }
        };
        match set {
            Some(NodeSet::Items(items)) => drop(table.items.set(items.into())),
            rows => table.rows = rows,
        }
        Ok(table)
    }

    pub(super) fn items<'a>(&self, table: &'a Table) -> Result<&'a Sequence> {
        if let (None, Some(rows)) = (table.items.get(), &table.rows) {
            drop(table.items.set(rows.items(self.run.forest)?.into_owned().into()));
        }
        Ok(table.items.get_or_init(Sequence::default))
    }

    /// Calls `take` with what an expression gives for each member, until either fails.
    fn each_value(
        &mut self,
        table: &Table,
        expr: Option<&Expr>,
        mut take: impl FnMut(&Self, Sequence) -> Option<()>,
    ) -> Option<()> {
        let items = self.items(table).ok().filter(|items| items.check_size().is_ok())?;
        self.work += items.len() as u64;
        items.iter().try_for_each(|item| {
            let value = match expr {
                Some(expr) => {
                    self.evaluator.with(self.subquery.variable, item.into(), |own| own.eval(expr, self.focus))
                }
                None => Ok(item.into()),
            };
            take(self, value.ok()?)
        })
    }

    /// The inner keys, unless the loop is to be used.
    pub(super) fn keys<'a>(&mut self, table: &'a Table) -> Option<&'a Keys> {
        let plan = self.join.keys.as_ref().filter(|_| self.strategy != Strategy::JoinLoop)?;
        let (run, id) = (self.run, self.run.plan.joins[self.number].id);
        let read = || {
            let mut keys = Keys::new(plan.style, plan.op);
            if let Some((rows, field)) = table.rows.as_ref().zip(plan.field.as_ref()) {
                let (texts, numbers) = run.texts(rows, field).ok()?;
                self.work += (rows.len() + numbers.entries.len()) as u64;
                return keys.with_untyped(texts, numbers);
            }
            self.each_value(table, Some(&plan.inner), |turn, value| keys.add(value, turn.evaluator))?;
            Some(keys)
        };
        once(&table.keys, || run.counters.timed(id, read)).as_ref()
    }

    /// What each member adds to the aggregate, if that has a form that totals can hold.
    pub(super) fn measures<'a>(&mut self, table: &'a Table) -> Option<&'a Measures> {
        let total = self.join.total.as_ref()?;
        self.keys(table)?;
        let read = || {
            let mut measures = Measures::builder(total);
            if measures.needs_values() {
                self.each_value(table, total.value.as_ref(), |turn, value| measures.add(value, turn.evaluator))?;
            }
            measures.finish()
        };
        once(&table.measures, read).as_ref()
    }

    pub(super) fn index<'a>(&mut self, table: &'a Table, keys: &Keys, domain: Domain) -> Option<&'a dyn Index> {
        let (op, run) = (self.join.keys.as_ref()?.op, self.run);
        let id = run.plan.joins[self.number].id;
        let build = || -> Option<Box<dyn Index>> {
            let (classes, bad_numbers) = keys.classes(domain, self.evaluator.is_strict())?;
            self.warn(table, &bad_numbers);
            self.work += classes.of.entries.len() as u64;
            let amounts = self.measures(table).and_then(Measures::amounts);
            Some(match self.strategy {
                Strategy::JoinTree => Box::new(Tree::new(&classes, op, amounts)),
                Strategy::JoinSort => Box::new(Sorted::new(classes, op, amounts)),
                _ => Box::new(Hashed::new(classes, op, amounts)),
            })
        };
        once(&table.indexes[domain as usize], || run.counters.timed(id, build)).as_deref()
    }
}
