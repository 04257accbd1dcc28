//! A plan at work on one forest, and how its work is shared among threads.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::{Result, parallel};
use twigdex_planner::logical::Field;
use twigdex_planner::physical::{OperatorId, PhysicalPlan};
use twigdex_store::{Forest, Node, Segment};
use twigdex_xquery::{Evaluator, Kept};

use super::fold::Outcome;
use super::lists::SetOp;
use super::set::Part;
use crate::session::{Counters, Plan, Session};

/// A node that the evaluator takes counts as this many that are read from a column.
pub(super) const EVALUATED: usize = 32;

type Walked = Arc<OnceLock<Result<Arc<Vec<Node>>>>>;

/// A plan at work on one forest: an index, or one run of a scan.
pub(crate) struct Run<'a> {
    pub(crate) session: &'a Session<'a>,
    pub(crate) forest: &'a Forest,
    pub(crate) plan: &'a PhysicalPlan,
    pub(crate) counters: &'a Counters,
    pub(crate) kept: Kept,
    /// What each pipeline gives, once it has been asked for.
    pub(super) outcomes: Vec<OnceLock<Result<Outcome>>>,
    /// What fields find from anchors that span segments, by the field's address.
    pub(super) walked: Mutex<HashMap<(usize, Node), Walked>>,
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

    pub(crate) fn count(&self, id: OperatorId, rows: usize, work: u64) {
        self.counters.add_rows(id, rows);
        self.counters.add_work(id, work);
    }

    /// A run of one segment is one of many that the threads of a scan share out.
    pub(crate) fn threads(&self) -> usize {
        if self.forest.segment_count() == 1 { 1 } else { self.session.threads }
    }

    pub(super) fn threads_for(&self, nodes: usize) -> usize {
        if nodes < self.session.options.settings.thresholds.nodes_worth_threads { 1 } else { self.threads() }
    }

    /// Makes a part for each segment, where about `nodes` are touched in all, and adds their work up.
    pub(super) fn each_segment(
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
    pub(super) fn each_part(
        &self,
        parts: &[Part],
        work: impl Fn(usize, &Part, &'a Segment) -> Result<(Part, u64)> + Sync,
    ) -> Result<(Vec<Part>, u64)> {
        self.each_weighty_part(parts, 1, work)
    }

    /// The same, where each node counts as `weight` nodes.
    pub(super) fn each_weighty_part(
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

    pub(super) fn combine(&self, a: &[Part], op: SetOp, b: &[Part]) -> Result<Vec<Part>> {
        debug_assert!(op != SetOp::Union, "an empty part of `a` stays empty");
        Ok(self.each_part(a, |number, part, segment| Ok((part.combine(op, &b[number], segment)?, 0)))?.0)
    }

    pub(super) fn rows_of(&self, parts: &[Part]) -> Result<Vec<Vec<u32>>> {
        let rows = |number: usize| {
            if parts[number].is_empty() {
                Ok(Vec::new())
            } else {
                Ok(parts[number].rows(self.forest.segment(number)?)?.into_owned())
            }
        };
        parallel::map(self.threads_for(parts.iter().map(Part::len).sum()), parts.len(), rows)
    }

    pub(super) fn remembered(
        &self,
        field: &Field,
        anchor: Node,
        walk: impl FnOnce() -> Result<Vec<Node>>,
    ) -> Result<Arc<Vec<Node>>> {
        let cell = self.walked.lock().entry((std::ptr::from_ref(field).addr(), anchor)).or_default().clone();
        cell.get_or_init(|| walk().map(Arc::new)).as_ref().cloned().map_err(twigdex_base::Error::duplicate)
    }
}
