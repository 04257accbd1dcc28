//! Runs a wrapper on pages.

use std::ops::ControlFlow;

use twigdex_base::{Error, Names, Record, Result, Sink};
use twigdex_scan::Input;

use super::pages::Pages;
use super::wrapper::Wrapper;
use crate::api::Collector;
use crate::{Answer, Options, Report};

impl Wrapper {
    /// The records of all `inputs`, in memory. A value is text with its white space collapsed, or null if there is none.
    pub fn run(&self, inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Answer> {
        let mut collector = Collector(Answer::default());
        collector.0.report = self.stream(inputs, options, &mut collector)?;
        Ok(collector.0)
    }

    /// Hands the records to `sink`, page by page. A page without any gets a warning.
    pub fn stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<Report> {
        sink.schema(&self.schema()).map_err(Error::output)?;
        let names = Names::of(&self.schema());
        let warnings = Pages::new(options).records(self, inputs, |_, records| {
            for values in records {
                options.settings.progress.check()?;
                sink.record(Record::flat(values).named(&names)).map_err(Error::output)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Report { warnings })
    }
}
