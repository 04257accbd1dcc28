//! A parsed query, and the ways to run it.

use std::time::Instant;

use twigdex_base::{Result, Sink};
use twigdex_planner::logical::{Flow, LogicalPlan};
use twigdex_scan::limits::Limit;
use twigdex_scan::{Input, Inputs};
use twigdex_syntax::{Body, StaticContext};

use super::answer::{Collector, Discard};
use crate::run::Session;
use crate::wrap::{Extraction, Wrapper};
use crate::{Answer, Explanation, Options, Report};

/// A query that has been parsed and checked. It can run any number of times, on any inputs.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) logical: LogicalPlan,
    pub(crate) options: Options,
    pub(crate) wrapper: Option<Wrapper>,
}

impl Query {
    /// Parses XPath, XQuery, `group` or `rows`.
    pub fn new(text: &str, options: &Options) -> Result<Query> {
        let variables = options.variables.iter().map(|(name, _)| name.clone()).collect();
        let nesting = Some(options.settings.own_limits.get(Limit::QueryNesting) as usize);
        let context =
            StaticContext { dialect: options.dialect, namespaces: options.namespaces.clone(), variables, nesting };
        options.settings.own_limits.with_stack(|| {
            let module = twigdex_syntax::parse(text, &context)
                .map_err(|error| twigdex_base::Error::from(error).in_query(text))?;
            Ok(Query {
                logical: LogicalPlan::new(module, &options.preferences),
                options: options.clone(),
                wrapper: None,
            })
        })
    }

    /// Makes it read, in the place of each input document, the records that `wrapper` takes from it: a `<records>` with a
    /// `<record>` for each, which has an element for each field with a value.
    #[must_use]
    pub fn through(self, wrapper: &Wrapper) -> Query {
        Query { wrapper: Some(wrapper.clone()), ..self }
    }

    /// Whether it is `group` or `rows`, and gives records rather than items.
    pub fn gives_records(&self) -> bool {
        !matches!(self.logical.module.body, Body::Expr(_))
    }

    /// Whether it reads a document. If it does and gets no input, it fails with `XPDY0002` when it comes to need one.
    pub fn needs_input(&self) -> bool {
        self.logical.flow != Flow::NoInput
    }

    /// Runs it over all `inputs` as one collection, and keeps the answer in memory.
    pub fn run(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Answer> {
        let mut collector = Collector(Answer::default());
        collector.0.report = self.stream(inputs, &mut collector)?;
        Ok(collector.0)
    }

    /// Runs it, and hands the answer to `sink` as it comes. After an error, what the sink has got is no whole answer.
    pub fn stream(&self, inputs: impl IntoIterator<Item = Input>, sink: &mut dyn Sink) -> Result<Report> {
        let (inputs, extraction) = self.open(inputs, false)?;
        self.in_session(|session| match session.run(inputs, &mut twigdex_base::Naming::new(sink)) {
            Ok(()) => Ok(Report { warnings: extraction.before(session.warnings()) }),
            Err(error) => Err(error.with_warnings(extraction.before(session.notes.take()))),
        })
    }

    /// Plans it. Of raw XML that reads only the first chunk.
    pub fn explain(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Explanation> {
        let (inputs, extraction) = self.open(inputs, true)?;
        self.in_session(|session| session.plan_only(inputs).map(|()| extraction.shown(Explanation::of(session, None))))
    }

    /// Runs it, drops the answer, and tells what each operator did.
    pub fn analyze(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Explanation> {
        let start = Instant::now();
        let (inputs, extraction) = self.open(inputs, false)?;
        let open = start.elapsed();
        self.in_session(|session| {
            session.run(inputs, &mut Discard)?;
            Ok(extraction.shown(Explanation::of(session, Some((open, start.elapsed() - open)))))
        })
    }

    fn open(&self, inputs: impl IntoIterator<Item = Input>, to_plan: bool) -> Result<(Inputs, Extraction)> {
        match self.wrapper.as_ref().filter(|_| self.needs_input()) {
            Some(wrapper) => Extraction::run(wrapper, inputs, &self.options, to_plan),
            None => Ok((Inputs::open(inputs, &self.options.settings)?, Extraction::default())),
        }
    }

    pub(crate) fn in_session<T>(&self, work: impl FnOnce(&Session<'_>) -> Result<T>) -> Result<T> {
        self.options.settings.own_limits.with_stack(|| Session::with(self, work))
    }
}
