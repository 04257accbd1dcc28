//! Sets a session up, admits its input, plans, and runs.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Instant;

use twigdex_base::{Notes, Result, Sink};
use twigdex_planner::explain::Outline;
use twigdex_planner::logical::{LogicalPlan, Mode};
use twigdex_planner::physical::PhysicalPlan;
use twigdex_planner::strategy::{Kind, Strategy};
use twigdex_scan::{Inputs, NameWatch, Purpose, Scan};
use twigdex_store::{Forest, PathId};
use twigdex_syntax::{NodeTest, Span};
use twigdex_xquery::Environment;

use super::documents::Files;
use super::statistics::ForestStatistics;
use super::{binding, flows};
use crate::Options;
use crate::session::{Counters, Memos, Plan, Session, Source};

impl Session<'_> {
    /// Sets a session up for `work`, and shows where in the query any error lies.
    pub(crate) fn with<T>(
        options: &Options,
        logical: &LogicalPlan,
        work: impl FnOnce(&Session<'_>) -> Result<T>,
    ) -> Result<T> {
        let (notes, module) = (Notes::default(), &logical.module);
        let files = Files { options, notes: &notes };
        let environment = Environment::new(module, binding::setup(logical, options), &notes, &files);
        let session = Session {
            options,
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

    /// Plans without running.
    pub(crate) fn plan_only(&self, inputs: Inputs) -> Result<()> {
        let scan = Scan { purpose: Purpose::Segments, threads: 1, ..self.scan() };
        let plan = |_, forest: Forest| self.plan_on(&forest, false).map(drop);
        scan.run(self.admit(inputs)?, plan, |()| Ok(ControlFlow::Break(()))).map(drop)
    }

    pub(super) fn admit(&self, inputs: Inputs) -> Result<Inputs> {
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

    pub(super) fn scan(&self) -> Scan<'_> {
        let (options, logical) = (self.options, self.logical);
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
    pub(super) fn plan_on(&self, forest: &Forest, is_all: bool) -> Result<&Plan> {
        let make = || {
            let (start, logical, options) = (Instant::now(), self.logical, self.options);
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
        let forced = self.options.preferences.forced.iter();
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
