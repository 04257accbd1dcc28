//! The session of one execution, and its plan.

use std::sync::OnceLock;
use std::time::Duration;

use twigdex_base::{Budget, Notes, Result};
use twigdex_planner::logical::LogicalPlan;
use twigdex_planner::physical::PhysicalPlan;
use twigdex_scan::NameWatch;
use twigdex_store::Forest;
use twigdex_syntax::Span;
use twigdex_xquery::Environment;

use super::counters::Counters;
use super::memos::Memos;
use crate::Options;

/// A physical plan, and what its operators have done.
pub(crate) struct Plan {
    pub(crate) physical: PhysicalPlan,
    pub(crate) counters: Counters,
    /// What it took to make.
    pub(crate) time: Duration,
    /// The expression for whose sake the first document is held whole.
    pub(crate) root_held_for: Option<Span>,
}

/// Where the input comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Nothing,
    Index {
        segments: usize,
    },
    /// Of about this many bytes, if that is known.
    Scan {
        bytes: Option<u64>,
    },
}

/// All that the threads of one execution share.
pub(crate) struct Session<'q> {
    pub(crate) options: &'q Options,
    pub(crate) logical: &'q LogicalPlan,
    pub(crate) memos: Memos,
    pub(crate) environment: &'q Environment<'q>,
    pub(crate) notes: &'q Notes,
    pub(crate) budget: Budget,
    pub(crate) threads: usize,
    /// The input, once it has been read, if the query takes it as one run.
    pub(crate) whole_input: OnceLock<Forest>,
    pub(crate) names: NameWatch,
    pub(crate) source: OnceLock<Source>,
    pub(crate) plan: OnceLock<Result<Plan>>,
}

impl Session<'_> {
    /// Fails if the run has been cancelled.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.budget.progress.check()
    }

    pub(crate) fn has_input(&self) -> bool {
        !matches!(self.source.get(), Some(Source::Nothing))
    }

    /// The plan of a session that has run or been planned.
    pub(crate) fn plan(&self) -> &Plan {
        self.plan
            .get()
            .and_then(|plan| plan.as_ref().ok())
            .expect("every input gives a run, and the first is planned on")
    }
}
