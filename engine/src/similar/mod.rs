//! Finds the subtrees that are most like a pattern, in documents of unknown shape.
//!
//! The method is that of Sanz, Mesiti, Guerrini and Berlanga, "Approximate Subtree Identification in Heterogeneous XML
//! Documents Collections". Names alone find the candidates, and structure only ranks them.
//!
//! ```
//! use twigdex::similar::Search;
//! use twigdex::{Input, Options};
//!
//! let xml = "<shelf><book><title/></book><Paper><title/><writer/></Paper></shelf>";
//! let search = Search::new("article[author][title]", &Options::new())?;
//! let ranking = search.ignore_case().thesaurus("article paper\nauthor writer").run([Input::bytes("a.xml", xml)])?;
//!
//! let best = &ranking.regions[0];
//! assert_eq!((best.score, best.path.as_str()), (1.0, "/shelf/Paper[1]"));
//! assert_eq!(best.pairs[1].found.as_deref(), Some("writer"));
//! # Ok::<(), twigdex::Error>(())
//! ```

mod assign;
mod marks;
mod measure;
mod names;
mod pattern;
mod ranking;
mod regions;

use std::ops::ControlFlow;

use twigdex_base::{Result, parallel};
use twigdex_scan::{Input, Inputs, NameWatch, Purpose};
use twigdex_store::Forest;

use self::marks::Marks;
use self::names::Likeness;
use self::pattern::Pattern;
use self::regions::{Goal, Regions};
use crate::Options;
use crate::check::places::Labels;
use crate::check::source;
use crate::check::source::Pass;

pub use self::measure::Measure;
pub use self::ranking::{Pair, Ranking, Region};

/// A pattern that has been parsed, and how to look for it. It can run any number of times, on any inputs.
#[derive(Clone, Debug)]
pub struct Search {
    goal: Goal,
    likeness: Likeness,
    options: Options,
}

/// A scan's small runs are looked through on any thread, and wait for their turn. An index is looked through in its
/// turn, so that the marks of all its segments are never held at once.
enum Waiting {
    Read(Marks),
    Unread(Forest),
}

impl Search {
    /// Parses a tree of names such as `article[@id][author/name]`. A name matches elements and attributes alike, whatever
    /// their prefix.
    pub fn new(pattern: &str, options: &Options) -> Result<Search> {
        let parsed = options.settings.own_limits.with_stack(|| Pattern::parse(pattern, options));
        let pattern = parsed.map_err(|error| error.in_query(pattern))?;
        Ok(Search {
            goal: Goal { pattern, measure: Measure::default(), top: 10, min_score: 0.0 },
            likeness: Likeness::default(),
            options: options.clone(),
        })
    }

    /// Merges and ranks by this measure.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Search {
        Search { goal: Goal { measure, ..self.goal }, ..self }
    }

    /// Gives at most this many regions. By default, 10.
    #[must_use]
    pub fn top(self, top: usize) -> Search {
        Search { goal: Goal { top, ..self.goal }, ..self }
    }

    /// Leaves out the regions that score less.
    #[must_use]
    pub fn min_score(self, min_score: f64) -> Search {
        Search { goal: Goal { min_score, ..self.goal }, ..self }
    }

    /// Lets names differ in case.
    #[must_use]
    pub fn ignore_case(mut self) -> Search {
        self.likeness.ignore_case = true;
        self
    }

    /// Lets names differ by this many letters added, dropped, changed or swapped, if that is less than half of the longer.
    #[must_use]
    pub fn edits(mut self, edits: usize) -> Search {
        self.likeness.edits = edits;
        self
    }

    /// Adds synonyms. A line has names that mean the same, between commas or spaces, and `#` starts a comment.
    #[must_use]
    pub fn thesaurus(mut self, text: &str) -> Search {
        self.likeness.add_thesaurus(text);
        self
    }

    /// Ranks the regions of all `inputs`, in one pass.
    pub fn run(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Ranking> {
        let tests = self.goal.pattern.0.iter().map(|node| &node.test);
        let pass = Pass::new(&self.options, NameWatch::of(tests, self.options.dialect));
        let regions = pass.open(inputs).and_then(|inputs| self.rank(&pass, inputs));
        pass.finish(regions).map(|(regions, warnings)| Ranking { regions, warnings })
    }

    fn rank(&self, pass: &Pass<'_>, inputs: Inputs) -> Result<Vec<Region>> {
        // Any name may be like one of ours, or lie on the way to one. No text is kept.
        let projection = source::projection(&["//*".to_owned(), "//@*".to_owned()], &self.options)?;
        let (matcher, labels) = (self.likeness.matcher(&self.goal.pattern), Labels::default());
        let read = |forest: &Forest, number| {
            self.options.settings.progress.check()?;
            Marks::of(forest.segment(number)?, &matcher, &labels)
        };
        let work = |_, forest: Forest| match forest.segment_count() {
            1 => read(&forest, 0).map(Waiting::Read),
            _ => Ok(Waiting::Unread(forest)),
        };
        let (mut regions, mut found) = (Regions::new(&self.goal), 0);
        let mut add = |marks: Marks| {
            found = marks.marks.iter().fold(found, |found, mark| found | mark.fit.like);
            regions.add(marks);
            Ok(ControlFlow::Continue(()))
        };
        pass.scan(&projection, Purpose::Runs).run(inputs, work, |waiting| match waiting {
            Waiting::Read(marks) => add(marks),
            Waiting::Unread(all) => {
                parallel::for_each(pass.threads, all.segment_count(), |at| read(&all, at), &mut add)
            }
        })?;
        for (_, node) in self.goal.pattern.0.iter().enumerate().filter(|(at, _)| found >> at & 1 == 1) {
            pass.names.excuse(&node.test);
        }
        Ok(regions.finish(&labels))
    }
}
