//! What is kept of a subquery's source from one turn of the loop to the next, and for how long it holds.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use twigdex_base::Result;
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::{CompareOp, Expr, ExprKind};
use twigdex_xquery::{Evaluator, Purpose, Sequence};

use super::hash::Hashed;
use super::index::Index;
use super::keys::{Domain, Keys};
use super::sort::Sorted;
use super::totals::Measures;
use super::tree::Tree;
use super::turn::Turn;
use crate::exec::NodeSet;

/// Reading keys from columns has a cost for each segment, which so few members do not repay.
const FEW_MEMBERS: usize = 64;

/// A source, and the keys and values of its items, which are its *members*. Each part is made when first needed.
pub(super) struct Table {
    /// The source, if it is rows of the input.
    rows: Option<NodeSet>,
    items: OnceLock<Sequence>,
    /// For each key of the join.
    keys: Vec<(OnceLock<Option<Keys>>, Indexes)>,
    measures: OnceLock<Option<Measures>>,
    /// The aggregates that have been taken match by match, by their outer keys.
    pub(super) totals: Mutex<hashbrown::HashMap<Vec<u8>, Sequence>>,
    turns: AtomicUsize,
}

type Indexes = [OnceLock<Option<Box<dyn Index>>>; Domain::COUNT];

impl Table {
    /// Whether an earlier turn has listed matches from it. `marked` is what this turn is to evaluate.
    pub(super) fn is_shared(&self, marked: &Expr) -> bool {
        let turns = self.turns.load(Relaxed);
        if turns == 0 && matches!(marked.kind, ExprKind::Flwor(..)) {
            self.turns.store(1, Relaxed);
        }
        turns > 0
    }
}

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
        let Some(from) = self.evaluator.values_of_all(&self.join.depends_on, self.focus) else { return Ok(None) };
        let Turn { run, join, subquery, focus, .. } = *self;
        let build = |evaluator: &mut Evaluator<'_>| {
            let (measures, totals, turns) = Default::default();
            let keys = join.keys.iter().map(|_| Default::default()).collect();
            let mut table = Table { rows: None, items: OnceLock::new(), keys, measures, totals, turns };
            let set = match run.planned_nodes(subquery.source)? {
                Some(set) => Some(set),
                None => {
                    let items = evaluator.eval(subquery.source, focus)?;
                    let is_set = join.keys.iter().any(|keys| keys.field.is_some())
                        && items.len() > if join.is_speculative { FEW_MEMBERS } else { 0 }
                        && items.iter().all(|item| item.as_input().is_some())
                        && items.iter().is_sorted_by(|a, b| a.as_input() < b.as_input());
                    let set = is_set.then(|| NodeSet::of_items(items.iter().collect(), run.forest));
                    table.items = items.into();
                    set
                }
            };
            match set {
                Some(NodeSet::Items(items)) => drop(table.items.set(items.into())),
                rows => table.rows = rows,
            }
            Ok(table)
        };
        self.evaluator.kept(Purpose::Join(self.number), from, build).map(Some)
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
    pub(super) fn keys<'a>(&mut self, table: &'a Table, place: usize) -> Option<&'a Keys> {
        let plan = &self.join.keys[place];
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
        once(&table.keys[place].0, || run.counters.timed(id, read)).as_ref()
    }

    /// What each member adds to the aggregate, if that has a form that totals can hold.
    pub(super) fn measures<'a>(&mut self, table: &'a Table) -> Option<&'a Measures> {
        let total = self.join.total.as_ref()?;
        let read = || {
            let mut measures = Measures::builder(total)?;
            if measures.needs_values() {
                self.each_value(table, total.value.as_ref(), |turn, value| measures.add(value, turn.evaluator))?;
            }
            measures.finish()
        };
        once(&table.measures, read).as_ref()
    }

    pub(super) fn index<'a>(
        &mut self,
        table: &'a Table,
        place: usize,
        keys: &Keys,
        domain: Domain,
    ) -> Option<&'a dyn Index> {
        let (op, run) = (self.join.keys[place].op, self.run);
        let id = run.plan.joins[self.number].id;
        let build = || -> Option<Box<dyn Index>> {
            let (classes, bad_numbers) = keys.classes(domain, self.evaluator.is_strict())?;
            self.warn(table, &bad_numbers);
            self.work += classes.of.entries.len() as u64;
            let amounts = self.measures(table).and_then(Measures::amounts);
            Some(match self.strategy {
                _ if matches!(op, CompareOp::Eq | CompareOp::Ne) && self.join.parts() > 1 => {
                    Box::new(Hashed::new(classes, op, amounts))
                }
                Strategy::JoinTree => Box::new(Tree::new(&classes, op, amounts)),
                Strategy::JoinSort => Box::new(Sorted::new(classes, op, amounts)),
                _ => Box::new(Hashed::new(classes, op, amounts)),
            })
        };
        once(&table.keys[place].1[domain as usize], || run.counters.timed(id, build)).as_deref()
    }
}
