//! One pass of a grouping, from its members to its records.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use twigdex_base::sorted::{Merger, RunWriter, Runs};
use twigdex_base::{Record, Result, parallel};
use twigdex_planner::physical::GroupPlan;
use twigdex_planner::strategy::Strategy;
use twigdex_store::Forest;
use twigdex_syntax::Level;
use twigdex_xquery::Evaluator;

use super::finish::Finisher;
use super::operands::Operands;
use super::shape::Shapes;
use super::sift::Sieve;
use super::table::{Admitted, Table};
use super::{drain, payload, windows};
use crate::exec::{Batch, NodeSet, Run};
use crate::session::Session;

/// Group and value numbers have 32 bits, and a state this large is far from using them up.
const LARGEST_STATE: usize = 2 << 30;
/// States smaller than this between them are sorted on one thread.
const WORTH_THREADS: usize = 256 << 10;

/// One pass of a grouping over the members.
pub(crate) struct Grouping<'a> {
    pub(super) session: &'a Session<'a>,
    pub(super) query: &'a Level,
    pub(super) plan: &'a GroupPlan,
    pub(super) shapes: Shapes<'a>,
    pub(super) admitted: Option<Admitted>,
    /// Answers what the expressions of a finished group ask of the input.
    pub(super) whole: OnceLock<Run<'a>>,
    /// The partial states that no thread is using.
    pub(super) idle: Mutex<Vec<Table>>,
    pub(super) runs: Mutex<Runs<'a>>,
    /// Whether some members are in no idle state: in a run, or on another machine.
    pub(super) has_overflowed: AtomicBool,
}

impl<'a> Grouping<'a> {
    pub(crate) fn new(session: &'a Session<'a>, query: &'a Level, plan: &'a GroupPlan) -> Grouping<'a> {
        let (shapes, runs) =
            (Shapes::new(query, plan, false), Mutex::new(Runs::new(&session.budget, payload::combine)));
        Grouping {
            session,
            query,
            plan,
            shapes,
            admitted: None,
            whole: OnceLock::new(),
            idle: Mutex::default(),
            runs,
            has_overflowed: false.into(),
        }
    }

    /// Where the plan says so, finds the outermost groups that can pass `having`, so that only those are filled.
    /// `members` must be all that there are.
    pub(crate) fn prune(&mut self, run: &Run<'_>, members: &NodeSet) -> Result<()> {
        if self.plan.level.pruning.two_passes {
            let first = Grouping {
                shapes: Shapes::new(self.query, self.plan, true),
                ..Grouping::new(self.session, self.query, self.plan)
            };
            first.add(run, 0, members)?;
            if let Some(level) = &first.shapes.top().level {
                first.sift();
                self.admitted = first.finisher()?.admitted(level)?;
            }
            self.session.notes.forget_skipped_numbers();
        }
        Ok(())
    }

    /// Adds the members of the run with this number.
    pub(crate) fn add(&self, run: &Run<'_>, number: u64, members: &NodeSet) -> Result<()> {
        let add = |batches: Vec<Batch<'_>>| batches.iter().try_for_each(|batch| self.add_batch(batch, number));
        run.for_batches(members, &self.plan.operands, add, |()| Ok(ControlFlow::Continue(()))).map(drop)
    }

    fn add_batch<'b>(&'b self, batch: &Batch<'b>, run: u64) -> Result<()> {
        let (root, Session { budget, threads, .. }) = (&self.shapes.root, self.session);
        let idle = self.idle.lock().pop();
        let mut state = idle.unwrap_or_else(|| Table::root(root, self.admitted.as_ref(), self.sieve().is_some()));
        let operands = Operands::new(batch, run, &self.plan.operands);
        batch
            .run
            .counters
            .timed(self.plan.level.choice.id, || state.add_batch(root, &operands, self.admitted.as_ref()))?;
        // The states get half of the budget. Sorting one takes about as much again.
        let memory = state.memory();
        budget.note_peak(memory * threads);
        if memory > LARGEST_STATE.min(budget.limit() / 2 / threads) {
            self.has_overflowed.store(true, Relaxed);
            return self.write_run(state, 0);
        }
        self.idle.lock().push(state);
        Ok(())
    }

    fn write_run(&self, state: Table, room: usize) -> Result<()> {
        let mut run = RunWriter::new(&self.session.budget, room);
        drain::drain(state, &self.shapes.root, &mut run)?;
        self.runs.lock().add(run)
    }

    /// There is one only while all groups are in memory.
    fn sieve(&self) -> Option<Sieve<'_>> {
        let is_off = self.session.options.preferences.is_disabled(Strategy::PruneHaving);
        let is_whole = !self.has_overflowed.load(Relaxed) && self.admitted.is_none();
        Sieve::new(self.shapes.top()).filter(|_| is_whole && !is_off)
    }

    /// Drops what it can of the outermost groups, and returns how many.
    fn sift(&self) -> usize {
        let Some(sieve) = self.sieve() else { return 0 };
        let mut states = self.idle.lock();
        let mut tables: Vec<&mut Table> = states.iter_mut().filter_map(Table::outermost).collect();
        sieve.sift(&mut tables, &mut self.evaluator())
    }

    /// The entries of all its states and runs.
    pub(super) fn merged(&self) -> Result<Merger> {
        let (session, states) = (self.session, self.idle.lock().len());
        let memory: usize = self.idle.lock().iter().map(Table::memory).sum();
        let room = self.runs.lock().room() / states.max(1);
        let write = |_| {
            let state = self.idle.lock().pop();
            state.map_or(Ok(()), |state| self.write_run(state, room))
        };
        parallel::map(if memory < WORTH_THREADS { 1 } else { session.threads }, states, write)?;
        std::mem::replace(&mut *self.runs.lock(), Runs::new(&session.budget, payload::combine)).merge()
    }

    pub(super) fn evaluator(&self) -> Evaluator<'_> {
        let session = self.session;
        self.whole
            .get_or_init(|| {
                Run::new(session, session.whole_input.get_or_init(|| Forest::from_segments([])), session.plan())
            })
            .evaluator()
    }

    pub(super) fn finisher(&self) -> Result<Finisher<'_>> {
        let session = self.session;
        let (budget, counters) = (&session.budget, &session.plan().counters);
        let (entries, windows) = windows::assign(self.merged()?, &self.shapes.windows, budget, counters)?;
        Ok(Finisher { entries, windows, evaluator: self.evaluator(), budget, counters, path: Vec::new() })
    }

    /// Passes on the outermost records, in order.
    pub(crate) fn finish(self, emit: &mut dyn FnMut(Record) -> Result<()>) -> Result<()> {
        let (counters, id) = (&self.session.plan().counters, self.plan.level.choice.id);
        counters.timed(id, || {
            counters.add_rows(id, self.sift());
            self.finisher()?.level(self.shapes.top(), self.shapes.windows.len() as u32, emit)
        })
    }
}
