//! One execution of a query: it plans on the first of the input, and sends each run to the operators.

mod binding;
mod counters;
mod documents;
mod flows;
mod items;
mod outlet;
mod split;
mod statistics;
mod survey;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use twigdex_base::{Budget, Notes, Result, Sink};
use twigdex_planner::explain::Outline;
use twigdex_planner::logical::{LogicalPlan, Mode};
use twigdex_planner::physical::PhysicalPlan;
use twigdex_planner::strategy::{Kind, Strategy};
use twigdex_scan::{Inputs, NameWatch, Purpose, Scan};
use twigdex_store::{Forest, PathId};
use twigdex_syntax::{NodeTest, Span};

use self::documents::Files;
use self::statistics::ForestStatistics;
use crate::Query;
use crate::exec::Memos;
use crate::plain::Environment;

pub(crate) use self::binding::{logical_plan, path_of};
pub(crate) use self::counters::Counters;

/// A physical plan, and what its operators have done.
pub(crate) struct Plan {
    pub(crate) physical: PhysicalPlan,
    pub(crate) counters: Counters,
    /// What it took to make.
    pub(crate) time: Duration,
    /// The expression for whose sake the first document is held whole.
    root_held_for: Option<Span>,
}

/// Where the input comes from.
#[derive(Clone, Copy, Debug)]
enum Source {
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
    pub(crate) query: &'q Query,
    pub(crate) logical: &'q LogicalPlan,
    pub(crate) memos: Memos,
    pub(crate) environment: &'q Environment<'q>,
    pub(crate) notes: &'q Notes,
    pub(crate) budget: Budget,
    pub(crate) threads: usize,
    /// The input, once it has been read, if the query takes it as one run.
    pub(crate) whole_input: OnceLock<Forest>,
    names: NameWatch,
    source: OnceLock<Source>,
    plan: OnceLock<Result<Plan>>,
}

impl Session<'_> {
    /// Sets a session up for `work`, and shows where in the query any error lies.
    pub(crate) fn with<T>(
        query: &Query,
        logical: &LogicalPlan,
        work: impl FnOnce(&Session<'_>) -> Result<T>,
    ) -> Result<T> {
        let (notes, options, module) = (Notes::default(), &query.options, &logical.module);
        let files = Files { options, notes: &notes };
        let environment = Environment::new(module, binding::setup(logical, options), &notes, &files);
        let session = Session {
            query,
            logical,
            memos: Memos::default(),
            environment: &environment,
            notes: &notes,
            budget: options.settings.budget(),
            threads: options.settings.thread_count(),
            names: NameWatch::new(logical),
            source: OnceLock::new(),
            whole_input: OnceLock::new(),
            plan: OnceLock::new(),
        };
        notes.indexes.guard(|| work(&session)).map_err(|error| error.in_query(&module.text))
    }

    pub(crate) fn run(&self, inputs: Inputs, sink: &mut dyn Sink) -> Result<()> {
        let inputs = self.admit(inputs)?;
        let read_all = flows::run(self, inputs, sink);
        if let Some(Ok(plan)) = self.plan.get() {
            plan.counters
                .add_work(plan.physical.root, self.environment.work.load(std::sync::atomic::Ordering::Relaxed));
        }
        // Some operators take an error as a reason to go another way, so what came of a cancelled run means nothing.
        self.check()?;
        if read_all? && self.has_input() {
            self.names.report(self.notes);
        }
        Ok(())
    }

    /// Fails if the run has been cancelled.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.budget.progress.check()
    }

    pub(crate) fn has_input(&self) -> bool {
        !matches!(self.source.get(), Some(Source::Nothing))
    }

    /// Plans without running.
    pub(crate) fn plan_only(&self, inputs: Inputs) -> Result<()> {
        let scan = Scan { purpose: Purpose::Segments, threads: 1, ..self.scan() };
        let plan = |_, forest: Forest| self.plan_on(&forest, false).map(drop);
        scan.run(self.admit(inputs)?, plan, |()| Ok(ControlFlow::Break(()))).map(drop)
    }

    fn admit(&self, inputs: Inputs) -> Result<Inputs> {
        let inputs = if self.logical.mode == Mode::NoInput { Inputs::None } else { inputs };
        self.source.get_or_init(|| match &inputs {
            Inputs::None => Source::Nothing,
            Inputs::Stored(forest) => Source::Index { segments: forest.segment_count() },
            Inputs::Raw(_, bytes) => Source::Scan { bytes: *bytes },
        });
        match &inputs {
            Inputs::None => drop(self.plan_on(&Forest::from_segments([]), true)?),
            Inputs::Stored(forest) => self.names.see_forest(forest)?,
            Inputs::Raw(..) => {}
        }
        Ok(inputs)
    }

    fn scan(&self) -> Scan<'_> {
        let (options, logical) = (&self.query.options, self.logical);
        let is_whole = logical.mode == Mode::Whole;
        Scan {
            settings: &options.settings,
            notes: self.notes,
            projection: Cow::Borrowed(&logical.projection),
            purpose: if is_whole { Purpose::Whole } else { Purpose::Runs },
            piece_bytes: if is_whole { options.settings.segment_bytes / 4 } else { options.settings.chunk_bytes / 2 },
            threads: self.threads,
            budget: Some(&self.budget),
            names: Some(&self.names),
        }
    }

    /// The plan, which the first run to ask decides. `is_all` if no other run will come.
    fn plan_on(&self, forest: &Forest, is_all: bool) -> Result<&Plan> {
        let make = || {
            let (start, logical, options) = (Instant::now(), self.logical, &self.query.options);
            let share = match self.source.get() {
                Some(Source::Scan { bytes }) if !is_all => {
                    let seen = (forest.segment_count() * options.settings.chunk_bytes) as f64;
                    bytes.map_or(0.01, |bytes| seen / bytes as f64).clamp(f64::MIN_POSITIVE, 1.0)
                }
                _ => 1.0,
            };
            let statistics =
                ForestStatistics::new(forest, matches!(self.source.get(), Some(Source::Index { .. })), share)?;
            let physical = PhysicalPlan::new(logical, &statistics, &options.preferences);
            let is_scan = matches!(self.source.get(), Some(Source::Scan { .. })) && forest.segment_count() > 0;
            let summary = is_scan.then(|| forest.segment(0)).transpose()?.map(|segment| segment.summary());
            let root_passes = |test: &NodeTest| {
                summary.is_some_and(|summary| {
                    summary.children(PathId::ROOT).flat_map(|document| summary.children(document)).any(|root| {
                        let (kind, name) = (summary.path(root).kind, summary.name(summary.path(root).name));
                        kind == twigdex_labeling::NodeKind::Element
                            && test.passes(kind, name.prefix(), name.local(), name.uri())
                    })
                })
            };
            let root_held_for = logical.projection.holds_root_for(root_passes);
            Ok(Plan { counters: Counters::new(physical.operators), physical, time: start.elapsed(), root_held_for })
        };
        self.plan.get_or_init(make).as_ref().map_err(|error| error.duplicate())
    }

    /// The plan of a session that has run or been planned.
    pub(crate) fn plan(&self) -> &Plan {
        self.plan
            .get()
            .and_then(|plan| plan.as_ref().ok())
            .expect("every input gives a run, and the first is planned on")
    }

    /// Says where the input comes from and, for a scan, where it is cut and why.
    pub(crate) fn source_outline(&self) -> Outline {
        let (logical, held) = (self.logical, self.logical.projection.held_paths());
        let sake = |span: Option<Span>| {
            let text = span.map(|span| logical.module.spelling(span)).filter(|text| !text.is_empty());
            text.map_or(String::new(), |text| format!(", for {text}"))
        };
        let root_held_for = self.plan().root_held_for;
        let (operator, detail) = match self.source.get() {
            Some(Source::Index { segments }) => {
                ("index", format!("{segments} segment{}", if *segments == 1 { "" } else { "s" }))
            }
            Some(Source::Scan { .. }) if logical.mode == Mode::Whole => {
                ("scan", format!("keeps what it needs of all the input at once{}", sake(logical.buffered_for)))
            }
            Some(Source::Scan { .. }) if held.is_empty() => ("scan", "streams, cutting anywhere".to_owned()),
            Some(Source::Scan { .. }) if root_held_for.is_some() => {
                ("scan", format!("keeps what it needs of a whole document at once{}", sake(root_held_for)))
            }
            Some(Source::Scan { .. }) => ("scan", format!("streams, cutting outside {}", held.join(", "))),
            _ => ("input", "none".to_owned()),
        };
        Outline::plain(operator, detail, Vec::new())
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let forced = self.query.options.preferences.forced.iter();
        for &strategy in forced.filter(|strategy| !matches!(strategy.kind(), Kind::Reference | Kind::Rewrite)) {
            self.warn_if_unused(strategy);
        }
        self.notes.take()
    }

    fn warn_if_unused(&self, strategy: Strategy) {
        let outline = Outline::new(self.logical, &self.plan().physical, &self.source_outline());
        let choices = outline.choices();
        if choices.iter().all(|choice| choice.strategy != strategy) {
            let offers =
                choices.iter().flat_map(|choice| &choice.alternatives).filter(|(offered, _)| *offered == strategy);
            let reason =
                offers.filter_map(|(_, offer)| offer.as_ref().err()).min_by_key(|reason| !reason.starts_with("needs"));
            let reason = reason.map_or("the query has no work of its kind", String::as_str);
            self.notes.warn(strategy.name(), || format!("{} is forced but applies nowhere: {reason}", strategy.name()));
        }
    }
}
