//! What a strategy is told, and what it answers.

use twigdex_labeling::Axis;

use super::cost::{CHECK_BYTE, CONVERT, INTERN, PATH};
use crate::estimate::Estimate;
use crate::logical::{Step, Twig};
use crate::statistics::Statistics;
use crate::syntax::CompareOp;

/// An answer, or the reason for declining.
pub(crate) type Offer<T> = Result<T, &'static str>;

/// How a set of nodes is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Whole columns.
    Whole,
    /// Some entries of columns.
    Columns,
    /// Rows in document order.
    Rows,
    /// Nodes, some of which may have no row.
    Nodes,
}

impl Form {
    pub(crate) const ALL: [Form; 4] = [Form::Whole, Form::Columns, Form::Rows, Form::Nodes];
}

/// One step, or the steps that start with it.
#[derive(Clone, Copy)]
pub(crate) struct StepQuestion<'a> {
    pub(crate) statistics: &'a dyn Statistics,
    pub(crate) step: &'a Step,
    /// The twig that starts here, with the number of candidates for all its nodes and the number of its matches.
    pub(crate) twig: Option<(&'a Twig, f64, f64)>,
    pub(crate) form: Form,
    pub(crate) sizes: &'a StepSizes,
}

/// Estimates of a step that no strategy changes.
pub(crate) struct StepSizes {
    pub(crate) contexts: f64,
    pub(crate) context_paths: f64,
    pub(crate) depth: f64,
    /// The nodes that pass the test, anywhere.
    pub(crate) candidates: f64,
    /// The nodes on the axis, whatever they are.
    pub(crate) on_axis: f64,
    /// Those of them that pass the test, and the whole columns that they lie in.
    pub(crate) found: f64,
    pub(crate) found_columns: f64,
    /// What is found from each context on its own, added up.
    pub(crate) pairs: f64,
    /// How many paths the step leads to from each of the contexts' paths.
    pub(crate) related_paths: f64,
    pub(crate) all_rows: f64,
}

impl StepSizes {
    pub(crate) fn new(statistics: &dyn Statistics, from: &Estimate<'_>, step: &Step) -> StepSizes {
        let found = from.moved(&step.to);
        StepSizes {
            contexts: from.rows(),
            context_paths: from.paths(),
            depth: from.depth(),
            candidates: Estimate::all(statistics, &step.to.test).rows(),
            on_axis: from.along(step.to.axis).rows(),
            found: found.rows(),
            found_columns: found.column_rows(),
            pairs: from.pairs(&step.to),
            related_paths: from.related_paths(&step.to),
            all_rows: statistics.paths().iter().map(|path| path.count).sum(),
        }
    }
}

/// What a strategy asks for running one step or more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepOffer {
    pub(crate) cost: f64,
    pub(crate) gives: Form,
    /// Whether it runs the whole twig, not just the step.
    pub(crate) runs_twig: bool,
}

impl StepQuestion<'_> {
    pub(crate) fn axis(&self) -> Axis {
        self.step.to.axis
    }

    /// Declines unless contexts and results are all rows.
    pub(crate) fn on_rows(&self) -> Offer<()> {
        if self.form == Form::Nodes || self.step.to.leaves_rows() {
            Err("text and namespace nodes have no rows")
        } else {
            Ok(())
        }
    }

    /// Declines unless the step is on rows and treats its contexts as one set.
    pub(crate) fn on_sets(&self) -> Offer<()> {
        self.on_rows()?;
        if self.step.positional.is_some() { Err("positions are counted for each context") } else { Ok(()) }
    }

    /// The cost of looking at every segment's summary.
    pub(crate) fn summaries(&self) -> f64 {
        self.statistics.paths().len() as f64 * self.statistics.segments() * PATH
    }

    /// How many steps a binary search of one segment's rows takes.
    pub(crate) fn search_steps(&self) -> f64 {
        (self.sizes.all_rows / self.statistics.segments() + 2.0).log2()
    }

    /// The cost of reading `bytes` for each row of the segments that hold contexts.
    pub(crate) fn reading(&self, bytes: f64) -> f64 {
        let far = self.form == Form::Whole || matches!(self.axis(), Axis::Following | Axis::Preceding);
        let share = if far { 1.0 } else { (self.sizes.contexts / self.statistics.segments()).min(1.0) };
        if self.statistics.is_stored() { self.sizes.all_rows * share * bytes * CHECK_BYTE } else { 0.0 }
    }

    /// An offer to join a list of contexts with a list of candidates, reading `bytes` of each row, for `cost` more.
    pub(crate) fn join(&self, bytes: f64, cost: f64) -> Offer<StepOffer> {
        let contexts = if self.form == Form::Rows { 0.0 } else { self.sizes.contexts * CONVERT };
        let lists = self.summaries() + contexts + self.sizes.candidates * CONVERT;
        Ok(StepOffer { cost: lists + self.reading(bytes) + cost, gives: Form::Rows, runs_twig: false })
    }
}

/// One level of grouping.
pub(crate) struct LevelQuestion {
    /// How many times a member joins a group of the level above, and of this one.
    pub(crate) outer_pairs: f64,
    pub(crate) pairs: f64,
    pub(crate) outer_groups: f64,
    pub(crate) groups: f64,
    pub(crate) segments: f64,
    /// How many entries of a partial state one member makes here and below, if it shares none.
    pub(crate) entries_each: f64,
    /// The charge for counting on keys that do not repeat.
    pub(crate) risk: f64,
    pub(crate) keys: Vec<KeyFacts>,
}

pub(crate) struct KeyFacts {
    /// Distinct values in one segment, and in all.
    pub(crate) distinct_each: f64,
    pub(crate) distinct: f64,
    /// How often its value changes from one member to the next.
    pub(crate) changes: f64,
    /// Whether it is a child or an attribute of the member, and no window.
    pub(crate) is_own_leaf: bool,
}

impl LevelQuestion {
    /// The cost of turning each segment's codes into the numbers of a partial state.
    pub(crate) fn interning(&self) -> f64 {
        self.keys.iter().map(|key| key.distinct_each * self.segments * INTERN).sum()
    }
}

/// One window key.
pub(crate) struct WindowQuestion {
    /// The entries of the partial state at and below its level.
    pub(crate) entries: f64,
    /// How many windows hold one value.
    pub(crate) overlap: f64,
    /// The entries that all its windows have between them.
    pub(crate) results: f64,
    /// The entries more that it takes to make minima and maxima reversible.
    pub(crate) extremes: f64,
}

/// One correlated subquery.
pub(crate) struct JoinQuestion {
    /// The comparison of its keys, if its condition is one.
    pub(crate) op: Option<CompareOp>,
    /// How many items it searches, how many distinct keys they have, and how often it is asked.
    pub(crate) inner: f64,
    pub(crate) distinct: f64,
    pub(crate) outer: f64,
}

impl JoinQuestion {
    pub(crate) fn op(&self) -> Offer<CompareOp> {
        self.op.ok_or("the condition does not compare an inner key with an outer one")
    }

    /// Declines unless the comparison is one of order.
    pub(crate) fn is_ordered(&self) -> Offer<()> {
        if matches!(self.op()?, CompareOp::Eq | CompareOp::Ne) { Err("it is for <, <=, > and >=") } else { Ok(()) }
    }

    /// The cost of reading the keys of both sides.
    pub(crate) fn keys(&self) -> f64 {
        (self.inner + self.outer) * super::cost::EVALUATE
    }
}
