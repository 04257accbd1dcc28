//! A parsed query, and the ways to run it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use twigdex_base::{Progress, Result, Sink};
use twigdex_planner::logical::{LogicalPlan, reads_input};
use twigdex_scan::limits::Limit;
use twigdex_scan::{Input, Inputs};
use twigdex_syntax::{Body, Module, StaticContext};

use super::answer::{Collector, Discard};
use crate::run::{logical_plan, path_of};
use crate::session::Session;
use crate::wrap::{Extraction, Wrapper};
use crate::{Answer, Explanation, Options, Report};

/// A query that has been parsed and checked. It can run any number of times, on any inputs.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) module: Arc<Module>,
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
            Ok(Query { module: Arc::new(module), options: options.clone(), wrapper: None })
        })
    }

    /// Makes it read, in the place of each input document, the records that `wrapper` takes from it: a `<records>` with a
    /// `<record>` for each, which has an element for each field with a value.
    #[must_use]
    pub fn through(self, wrapper: &Wrapper) -> Query {
        Query { wrapper: Some(wrapper.clone()), ..self }
    }

    /// The same query, not parsed again, with `$name` bound to other text. The variable must have been bound in the
    /// options, or declared `external`.
    ///
    /// ```
    /// use twigdex::{Input, Options, Query};
    ///
    /// let query = Query::new("count(//n[. = $wanted])", &Options::new().variable("wanted", ""))?;
    /// for (wanted, count) in [("a", "2"), ("b", "1")] {
    ///     let input = Input::bytes("r.xml", "<r><n>a</n><n>b</n><n>a</n></r>");
    ///     assert_eq!(query.with_variable("wanted", wanted).run([input])?.values()[0].to_string(), count);
    /// }
    /// # Ok::<(), twigdex::Error>(())
    /// ```
    #[must_use]
    pub fn with_variable(&self, name: impl Into<String>, text: impl Into<String>) -> Query {
        self.with(|options| options.variable(name, text))
    }

    /// As [`with_variable`](Self::with_variable), for the documents at a path.
    #[must_use]
    pub fn with_document(&self, name: impl Into<String>, path: impl Into<PathBuf>) -> Query {
        self.with(|options| options.document(name, path))
    }

    /// The same query, whose runs count into `progress` and stop when that is [cancelled](Progress::cancel).
    #[must_use]
    pub fn with_progress(&self, progress: &Progress) -> Query {
        self.with(|options| options.progress(progress))
    }

    fn with(&self, change: impl FnOnce(Options) -> Options) -> Query {
        let Query { module, options, wrapper } = self.clone();
        Query { module, options: change(options), wrapper }
    }

    /// Whether it is `group` or `rows`, and gives records rather than items.
    pub fn gives_records(&self) -> bool {
        !matches!(self.module.body, Body::Expr(_))
    }

    /// Whether it reads a document. If it does and gets no input, it fails with `XPDY0002` when it comes to need one.
    pub fn needs_input(&self) -> bool {
        self.options.settings.own_limits.with_stack(|| reads_input(&self.module))
    }

    /// Runs it over all `inputs` as one collection, and keeps the answer in memory.
    pub fn run(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Answer> {
        let mut collector = Collector(Answer::default());
        collector.0.report = self.stream(inputs, &mut collector)?;
        Ok(collector.0)
    }

    /// Runs it, and hands the answer to `sink` as it comes. After an error, what the sink has got is no whole answer.
    pub fn stream(&self, inputs: impl IntoIterator<Item = Input>, sink: &mut dyn Sink) -> Result<Report> {
        let (logical, inputs, extraction) = self.open(inputs, false, sink.xml_output().is_some())?;
        self.in_session(&logical, |session| match session.run(inputs, &mut twigdex_base::Naming::new(sink)) {
            Ok(()) => Ok(Report { warnings: extraction.before(session.warnings()) }),
            Err(error) => Err(error.with_warnings(extraction.before(session.notes.take()))),
        })
    }

    /// Plans it. Of raw XML that reads only the first chunk.
    pub fn explain(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Explanation> {
        let (logical, inputs, extraction) = self.open(inputs, true, true)?;
        self.in_session(&logical, |session| {
            session.plan_only(inputs).map(|()| extraction.shown(Explanation::of(session, None)))
        })
    }

    /// Runs it, drops the answer, and tells what each operator did.
    pub fn analyze(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Explanation> {
        let start = Instant::now();
        let (logical, inputs, extraction) = self.open(inputs, false, true)?;
        let open = start.elapsed();
        self.in_session(&logical, |session| {
            session.run(inputs, &mut Discard(std::io::sink()))?;
            Ok(extraction.shown(Explanation::of(session, Some((open, start.elapsed() - open)))))
        })
    }

    /// The logical plan, and the source that it scans.
    fn open(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        to_plan: bool,
        writes_xml: bool,
    ) -> Result<(LogicalPlan, Inputs, Extraction)> {
        let settings = &self.options.settings;
        let (inputs, extraction) = match self.wrapper.as_ref().filter(|_| self.needs_input()) {
            Some(wrapper) => Extraction::run(wrapper, inputs, &self.options, to_plan)?,
            None => (Inputs::open(inputs, settings)?, Extraction::default()),
        };
        let logical = self.logical_plan(!matches!(inputs, Inputs::None), writes_xml);
        let named = logical.scanned.and_then(|number| path_of(&logical.sources[number]));
        Ok((logical, named.map_or(Ok(inputs), |path| Inputs::open([Input::path(path)], settings))?, extraction))
    }

    pub(crate) fn logical_plan(&self, has_input: bool, writes_xml: bool) -> LogicalPlan {
        self.options.settings.own_limits.with_stack(|| logical_plan(&self.module, &self.options, has_input, writes_xml))
    }

    pub(crate) fn in_session<T>(
        &self,
        logical: &LogicalPlan,
        work: impl FnOnce(&Session<'_>) -> Result<T>,
    ) -> Result<T> {
        self.options.settings.own_limits.with_stack(|| Session::with(&self.options, logical, work))
    }
}
