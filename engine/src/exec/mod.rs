//! The operators that find and filter nodes, a whole set at a time.

mod batch;
mod column;
mod compare;
mod field;
mod filter;
mod ghosts;
mod group_by;
mod join;
mod lists;
mod navigate;
mod paths;
mod positional;
mod probe;
mod reduce;
mod set;
mod summary;
mod texts;
mod twig;
mod value;
mod view;
mod wrapper;

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::{Result, parallel};
use twigdex_planner::logical::{Field, Flow, Twig};
use twigdex_planner::physical::{MembersPlan, OperatorId, PathPlan, PhysicalPlan, StepPlan, StepWork};
use twigdex_planner::strategy::Strategy;
use twigdex_store::{Forest, Node, PathId, Segment};
use twigdex_syntax::{Expr, ExprKind};

use self::lists::SetOp;
use self::set::Part;
use crate::join::SharedTables;
use crate::plain::{Evaluator, Focus, Sequence, Shortcuts, require_nodes, sort_nodes};
use crate::run::{Counters, Plan, Session};

pub(crate) use self::batch::Batch;
pub(crate) use self::column::{Column, Datum};
pub(crate) use self::reduce::Reducer;
pub(crate) use self::set::NodeSet;
pub(crate) use self::view::view_answer;

/// A node that the evaluator takes counts as this many that are read from a column.
const EVALUATED: usize = 32;

type Walked = Arc<OnceLock<Result<Arc<Vec<Node>>>>>;

/// A plan at work on one forest: an index, or one run of a scan.
pub(crate) struct Run<'a> {
    pub(crate) session: &'a Session<'a>,
    pub(crate) forest: &'a Forest,
    pub(crate) plan: &'a PhysicalPlan,
    pub(crate) counters: &'a Counters,
    pub(crate) tables: SharedTables,
    /// The value of each task, once it has been asked for.
    tasks: Vec<OnceLock<Result<Sequence>>>,
    /// What fields find from anchors that span segments, by the field's address.
    walked: Mutex<HashMap<(usize, Node), Walked>>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(session: &'a Session<'a>, forest: &'a Forest, plan: &'a Plan) -> Run<'a> {
        let tasks = plan.physical.tasks.iter().map(|_| OnceLock::new()).collect();
        Run {
            session,
            forest,
            plan: &plan.physical,
            counters: &plan.counters,
            tables: SharedTables::default(),
            tasks,
            walked: Mutex::default(),
        }
    }

    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        let mut evaluator =
            Evaluator::new(self.session.environment, Some(self.forest).filter(|_| self.session.has_input()));
        evaluator.set_shortcut(self);
        evaluator
    }

    /// The members that this run adds.
    pub(crate) fn members(&self, plan: &MembersPlan) -> Result<NodeSet> {
        self.filters(self.select(&plan.path)?.without_repeats(self.forest)?, &plan.filters)
    }

    pub(crate) fn select(&self, plan: &PathPlan) -> Result<NodeSet> {
        let start = match &plan.input {
            _ if plan.is_empty => return Ok(NodeSet::Parts(vec![Part::EMPTY; self.forest.segment_count()])),
            None => self.documents()?,
            Some(input) => {
                let value = self.evaluator().evaluate(input)?;
                let (code, rule) = if plan.steps.is_empty() {
                    ("XPTY0004", "the members must be nodes")
                } else {
                    ("XPTY0019", "a step must start from nodes")
                };
                require_nodes(&value, code, rule).map_err(|error| error.at(input.span))?;
                let mut items = value.into_vec()?;
                sort_nodes(&mut items);
                NodeSet::of_items(items, self.forest)
            }
        };
        plan.steps.iter().try_fold(start, |set, step| self.step(set, step))
    }

    fn documents(&self) -> Result<NodeSet> {
        let own = |number| {
            let segment = self.forest.segment(number)?;
            let mut part = Part::whole(segment, segment.summary().children(PathId::ROOT));
            part.take_below(self.forest.ghosts(number), segment).map(|_| (part, 0))
        };
        // A segment's first use reads its summary, which is worth threads if it is large.
        let count = self.forest.segment_count();
        let paths = if count == 0 { 0 } else { self.forest.segment(0)?.summary().paths().len() };
        self.each_segment(paths * count, own).map(|(parts, _)| NodeSet::Parts(parts))
    }

    fn step(&self, set: NodeSet, plan: &StepPlan) -> Result<NodeSet> {
        self.session.check()?;
        if set.len() == 0 {
            return Ok(set);
        }
        let counted = match (&plan.work, &set) {
            (StepWork::Range { counted, .. }, NodeSet::Parts(_)) => {
                counted.first().map(|counted| self.step(set.clone(), counted)).transpose()?
            }
            _ => None,
        };
        let (found, work) = self.counters.timed(plan.choice.id, || self.work(&set, plan, counted))?;
        self.count(plan.choice.id, found.len(), work);
        self.filters(found, &plan.filters)
    }

    /// Contexts that turn out to have no rows are walked from, whatever was planned.
    fn work(&self, set: &NodeSet, plan: &StepPlan, counted: Option<NodeSet>) -> Result<(NodeSet, u64)> {
        let strategy = plan.choice.strategy;
        let (parts, work) = match (&plan.work, set) {
            (StepWork::Move(to), NodeSet::Parts(parts)) if strategy == Strategy::Summary => {
                self.summary_step(parts, to)?
            }
            (StepWork::Move(to), NodeSet::Parts(parts)) if strategy != Strategy::Navigate => {
                self.join_step(parts, to, strategy)?
            }
            (StepWork::View { number, intersects }, _) => self.view(*number, intersects.then_some(set))?,
            (StepWork::Move(to), _) => return self.navigate(set, to),
            (StepWork::Twig(twig), NodeSet::Parts(parts)) => self.twig(parts, twig, strategy)?,
            (StepWork::Twig(twig), NodeSet::Items(_)) => {
                let found = twig.arcs[..twig.spine]
                    .iter()
                    .try_fold(set.clone(), |set, (_, to)| self.navigate(&set, to).map(|(found, _)| found))?;
                return self.keep_passing(found, twig).map(|found| (found, 0));
            }
            (StepWork::Range { to, range, whole, .. }, NodeSet::Parts(parts)) => {
                let counted =
                    if let Some(NodeSet::Parts(counted)) = &counted { Some(counted.as_slice()) } else { None };
                let Some(found) = self.positional(parts, to, *range, counted)? else { return self.each(set, whole) };
                found
            }
            (StepWork::Chain(chain, whole), NodeSet::Parts(parts)) => {
                let Some(found) = self.wrapper(parts, chain)? else { return self.each(set, whole) };
                found
            }
            (StepWork::Each(whole) | StepWork::Range { whole, .. } | StepWork::Chain(_, whole), _) => {
                return self.each(set, whole);
            }
        };
        Ok((NodeSet::Parts(parts), work))
    }

    fn keep_passing(&self, set: NodeSet, twig: &Twig) -> Result<NodeSet> {
        let (mut evaluator, mut kept) = (self.evaluator(), Vec::new());
        for item in set.items(self.forest)?.iter() {
            if twig::has_branches(&mut evaluator, twig, item)? {
                kept.push(item.clone());
            }
        }
        Ok(NodeSet::of_items(kept, self.forest))
    }

    fn task(&self, task: usize) -> Result<Sequence> {
        let logical = &self.session.query.logical;
        let mut set = self.select(&self.plan.tasks[task])?;
        if logical.flow == Flow::Stream(task) {
            set = set.without_repeats(self.forest)?;
        }
        let Some(reduction) = logical.tasks[task].reduction else {
            return Ok(set.items(self.forest)?.into_owned().into());
        };
        let mut reducer = Reducer::new(reduction);
        self.shares(&set, reduction, |share| reducer.add(share)).map(|()| reducer.finish())
    }

    /// Makes a task give this value.
    pub(crate) fn set_task(&mut self, task: usize, value: Result<Sequence>) {
        self.tasks[task] = OnceLock::from(value);
    }

    pub(crate) fn count(&self, id: OperatorId, rows: usize, work: u64) {
        self.counters.add_rows(id, rows);
        self.counters.add_work(id, work);
    }

    /// A run of one segment is one of many that the threads of a scan share out.
    fn threads(&self) -> usize {
        if self.forest.segment_count() == 1 { 1 } else { self.session.threads }
    }

    fn threads_for(&self, nodes: usize) -> usize {
        if nodes < self.session.query.options.settings.thresholds.nodes_worth_threads { 1 } else { self.threads() }
    }

    /// Makes a part for each segment, where about `nodes` are touched in all, and adds their work up.
    fn each_segment(
        &self,
        nodes: usize,
        work: impl Fn(usize) -> Result<(Part, u64)> + Sync,
    ) -> Result<(Vec<Part>, u64)> {
        let work = |number| self.session.check().and_then(|()| work(number));
        let (parts, work): (Vec<Part>, Vec<u64>) =
            parallel::map(self.threads_for(nodes), self.forest.segment_count(), work)?.into_iter().unzip();
        Ok((parts, work.into_iter().sum()))
    }

    /// The same, from each part that is not empty.
    fn each_part(
        &self,
        parts: &[Part],
        work: impl Fn(usize, &Part, &'a Segment) -> Result<(Part, u64)> + Sync,
    ) -> Result<(Vec<Part>, u64)> {
        self.each_weighty_part(parts, 1, work)
    }

    /// The same, where each node counts as `weight` nodes.
    fn each_weighty_part(
        &self,
        parts: &[Part],
        weight: usize,
        work: impl Fn(usize, &Part, &'a Segment) -> Result<(Part, u64)> + Sync,
    ) -> Result<(Vec<Part>, u64)> {
        self.each_segment(parts.iter().map(Part::len).sum::<usize>().saturating_mul(weight), |number| {
            match &parts[number] {
                part if part.is_empty() => Ok((Part::EMPTY, 0)),
                part => work(number, part, self.forest.segment(number)?),
            }
        })
    }

    fn combine(&self, a: &[Part], op: SetOp, b: &[Part]) -> Result<Vec<Part>> {
        debug_assert!(op != SetOp::Union, "an empty part of `a` stays empty");
        Ok(self.each_part(a, |number, part, segment| Ok((part.combine(op, &b[number], segment)?, 0)))?.0)
    }

    fn rows_of(&self, parts: &[Part]) -> Result<Vec<Vec<u32>>> {
        let rows = |number: usize| {
            if parts[number].is_empty() {
                Ok(Vec::new())
            } else {
                Ok(parts[number].rows(self.forest.segment(number)?)?.into_owned())
            }
        };
        parallel::map(self.threads_for(parts.iter().map(Part::len).sum()), parts.len(), rows)
    }

    fn remembered(
        &self,
        field: &Field,
        anchor: Node,
        walk: impl FnOnce() -> Result<Vec<Node>>,
    ) -> Result<Arc<Vec<Node>>> {
        let cell = self.walked.lock().entry((std::ptr::from_ref(field).addr(), anchor)).or_default().clone();
        cell.get_or_init(|| walk().map(Arc::new)).as_ref().cloned().map_err(twigdex_base::Error::duplicate)
    }
}

impl Shortcuts for Run<'_> {
    fn join(
        &self,
        number: usize,
        marked: &Expr,
        focus: &Focus<'_>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Sequence>> {
        crate::join::evaluate(self, number, marked, focus, evaluator)
    }

    fn group_by(&self, source: &Expr) -> Result<Option<Vec<Vec<Sequence>>>> {
        self.groups(source)
    }

    fn distinct_values(&self, expr: &Expr) -> Result<Option<Sequence>> {
        self.distinct_texts(expr)
    }

    fn evaluate(&self, expr: &Expr, _: &mut Evaluator<'_>) -> Option<Result<Sequence>> {
        let ExprKind::Planned(task, _) = expr.kind else { return None };
        // Without input, the evaluator says that the query needs some.
        let known = self.tasks[task].get().is_some() || self.session.has_input();
        known.then(|| {
            self.tasks[task]
                .get_or_init(|| self.task(task))
                .as_ref()
                .cloned()
                .map_err(|error| error.duplicate().at(expr.span))
        })
    }
}
