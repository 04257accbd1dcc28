//! Runs a query on some splits, which are only a part of its input.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use twigdex_base::{Result, Sink};
use twigdex_scan::Inputs;
use twigdex_store::Forest;
use twigdex_syntax::Level;

use super::flows;
use crate::exec::Run;
use crate::group::Grouping;
use crate::session::{Plan, Session};

impl Session<'_> {
    pub(crate) fn run_split(&self, inputs: Inputs, sink: &mut dyn Sink) -> Result<()> {
        let outcome = flows::run(self, self.admit(inputs)?, sink);
        self.names.report_prefixes(self.notes);
        self.check().and(outcome.map(drop))
    }

    /// The groups of the splits with this number.
    pub(crate) fn group_split<'a>(&'a self, inputs: Inputs, level: &'a Level, number: u32) -> Result<Grouping<'a>> {
        let shared = OnceLock::new();
        let work = |own: u64, forest: Forest| {
            let plan = self.plan_on(&forest, false)?;
            let run = Run::new(self, &forest, plan);
            let members = run.members(run.plan.members.as_ref().expect("a grouping has members"))?;
            shared.get_or_init(|| self.share(level, plan)).add(&run, u64::from(number) << 32 | own, &members)
        };
        let outcome = self.scan().run(self.admit(inputs)?, work, |()| Ok(ControlFlow::Continue(())));
        self.check().and(outcome)?;
        self.names.report_prefixes(self.notes);
        Ok(shared.into_inner().expect("every input gives a run"))
    }

    /// No groups yet, for those of other machines to be merged into.
    pub(crate) fn group_nothing<'a>(&'a self, level: &'a Level) -> Result<Grouping<'a>> {
        Ok(self.share(level, self.plan_on(&Forest::from_segments([]), true)?))
    }

    fn share<'a>(&'a self, level: &'a Level, plan: &'a Plan) -> Grouping<'a> {
        Grouping::of_share(self, level, plan.physical.group.as_ref().expect("a grouping has a plan"))
    }

    /// See [`NameWatch::unmatched`](twigdex_scan::NameWatch::unmatched).
    pub(crate) fn unmatched_names(&self) -> Vec<(String, String)> {
        self.names.unmatched()
    }
}
