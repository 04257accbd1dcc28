//! Reads the documents that a query names itself, whole.

use std::ops::ControlFlow;
use std::path::Path;

use twigdex_base::{Notes, Result};
use twigdex_scan::{Input, Inputs, Purpose, Scan};
use twigdex_store::Forest;
use twigdex_xquery::Documents;

use crate::Options;

pub(super) struct Files<'a> {
    pub(super) options: &'a Options,
    pub(super) notes: &'a Notes,
}

impl Documents for Files<'_> {
    fn open(&self, path: &Path) -> Result<Forest> {
        let (budget, mut whole) = (self.options.settings.budget(), Forest::from_segments([]));
        let scan = Scan {
            purpose: Purpose::Whole,
            budget: Some(&budget),
            ..Scan::of_everything(&self.options.settings, self.notes)
        };
        let keep = |forest| {
            whole = forest;
            Ok(ControlFlow::Continue(()))
        };
        scan.run(Inputs::open([Input::path(path)], &self.options.settings)?, |_, forest| Ok(forest), keep)
            .map(|_| whole)
    }
}
