//! The operators that find and filter nodes, a whole set at a time.

mod batch;
mod column;
mod compare;
mod field;
mod filter;
mod fold;
mod ghosts;
mod join;
mod kernel;
mod lists;
mod navigate;
mod paths;
mod positional;
mod probe;
mod set;
mod share;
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
use twigdex_planner::logical::{Field, Mode, Twig};
use twigdex_planner::physical::{MembersPlan, OperatorId, PathPlan, PhysicalPlan, StepPlan, StepWork};
use twigdex_planner::strategy::Strategy;
use twigdex_store::{Forest, Node, PathId, Segment};
use twigdex_syntax::Expr;

use self::lists::SetOp;
use self::set::Part;

use crate::plain::{Evaluator, Focus, Kept, Operators, Sequence, Tuples, require_nodes, sort_nodes};
use crate::run::{Counters, Plan, Session};

pub(crate) use self::batch::Batch;
pub(crate) use self::column::{Column, Datum};
pub(crate) use self::fold::{Folder, Outcome};
pub(crate) use self::kernel::{Known, Memos};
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
    kept: Kept,
    /// What each pipeline gives, once it has been asked for.
    outcomes: Vec<OnceLock<Result<Outcome>>>,
    /// What fields find from anchors that span segments, by the field's address.
    walked: Mutex<HashMap<(usize, Node), Walked>>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(session: &'a Session<'a>, forest: &'a Forest, plan: &'a Plan) -> Run<'a> {
        let outcomes = plan.physical.pipelines.iter().map(|_| OnceLock::new()).collect();
        Run {
            session,
            forest,
            plan: &plan.physical,
            counters: &plan.counters,
            kept: Kept::default(),
            outcomes,
            walked: Mutex::default(),
        }
    }

    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        let mut evaluator =
            Evaluator::new(self.session.environment, Some(self.forest).filter(|_| self.session.has_input()));
        evaluator.set_operators(self);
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

    /// The first nodes of a pipeline that this morsel adds: `most` of them, or a few more.
    pub(crate) fn first_members(&self, pipeline: usize, most: usize) -> Result<Sequence> {
        let (mut set, mut seen) = (self.select(&self.plan.pipelines[pipeline].path)?.without_repeats(self.forest)?, 0);
        if let NodeSet::Parts(parts) = &mut set {
            for part in parts {
                if seen >= most {
                    *part = Part::EMPTY;
                }
                seen += part.len();
            }
        }
        Ok(set.items(self.forest)?.into_owned().into())
    }

    fn outcome(&self, pipeline: usize) -> Result<&Outcome> {
        let logical = self.session.logical;
        let run = || match &logical.pipelines[pipeline].fold {
            Some(fold) => {
                let mut folder = Folder::new(fold);
                self.shares(pipeline, |share| folder.add(share)).and_then(|()| self.finish(pipeline, folder))
            }
            None if logical.mode == Mode::Stream(pipeline) => {
                self.first_members(pipeline, usize::MAX).map(Outcome::Items)
            }
            None => Ok(Outcome::Items(
                self.select(&self.plan.pipelines[pipeline].path)?.items(self.forest)?.into_owned().into(),
            )),
        };
        self.outcomes[pipeline].get_or_init(run).as_ref().map_err(twigdex_base::Error::duplicate)
    }

    pub(crate) fn finish(&self, pipeline: usize, folder: Folder<'_>) -> Result<Outcome> {
        if let Some(choice) = self.plan.pipelines[pipeline].fold.as_ref().and_then(|fold| fold.choice.as_ref()) {
            self.count(choice.id, folder.groups(), folder.members());
        }
        folder.finish()
    }

    /// Makes a pipeline give this.
    pub(crate) fn settle(&mut self, pipeline: usize, outcome: Result<Outcome>) {
        self.outcomes[pipeline] = OnceLock::from(outcome);
    }

    /// How many documents start in this morsel.
    pub(crate) fn new_documents(&self) -> Result<usize> {
        Ok(self.documents()?.without_repeats(self.forest)?.len())
    }

    pub(crate) fn count(&self, id: OperatorId, rows: usize, work: u64) {
        self.counters.add_rows(id, rows);
        self.counters.add_work(id, work);
    }

    /// A run of one segment is one of many that the threads of a scan share out.
    pub(crate) fn threads(&self) -> usize {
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

impl Operators for Run<'_> {
    fn join(
        &self,
        number: usize,
        marked: &Expr,
        focus: &Focus<'_>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Sequence>> {
        crate::join::evaluate(self, number, marked, focus, evaluator)
    }

    fn pipeline(&self, number: usize, key: Option<&str>) -> Result<Sequence> {
        match self.outcome(number)? {
            Outcome::Items(items) => Ok(items.clone()),
            Outcome::Table(keys, values) => {
                let place = key.and_then(|key| keys.find(key.as_bytes())).map_or(keys.len(), |place| place as usize);
                values[place].as_ref().cloned().map_err(twigdex_base::Error::duplicate)
            }
            Outcome::Groups(_) => unreachable!("only a clause takes groups"),
        }
    }

    fn groups(&self, number: usize) -> Result<&Tuples> {
        let Outcome::Groups(tuples) = self.outcome(number)? else { unreachable!("a clause takes only groups") };
        Ok(tuples)
    }

    fn kept(&self) -> &Kept {
        &self.kept
    }
}
