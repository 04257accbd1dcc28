//! Reads the documents that a query names itself, whole.

use std::ops::ControlFlow;
use std::path::Path;

use twigdex_base::{Notes, Result};
use twigdex_scan::{Input, Inputs, Purpose, Scan};
use twigdex_store::Forest;

use crate::Options;
use crate::api::Bound;
use crate::plain::{Documents, External};

pub(super) struct Files<'a> {
    pub(super) options: &'a Options,
    pub(super) notes: &'a Notes,
}

impl Files<'_> {
    /// The values of the variables that the caller binds.
    pub(super) fn variables(&self) -> Result<Vec<(String, External)>> {
        let value = |bound: &Bound| match bound {
            Bound::Text(text) => Ok(External::Text(text.as_str().into())),
            Bound::Document(path) => self.read(path).map(External::Document),
        };
        self.options.variables.iter().map(|(name, bound)| Ok((name.clone(), value(bound)?))).collect()
    }

    fn read(&self, path: &Path) -> Result<Forest> {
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

impl Documents for Files<'_> {
    fn open(&self, path: &str) -> Result<Forest> {
        self.read(Path::new(path))
    }
}
