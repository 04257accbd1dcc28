//! Runs a pipeline when it is first asked for, and keeps what it gives.

use std::sync::OnceLock;

use twigdex_base::Result;
use twigdex_planner::logical::Mode;
use twigdex_xquery::Sequence;

use super::fold::{Folder, Outcome};
use super::run::Run;
use super::set::{NodeSet, Part};

impl Run<'_> {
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

    pub(crate) fn outcome(&self, pipeline: usize) -> Result<&Outcome> {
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
}
