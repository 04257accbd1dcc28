//! What a strategy is told, and what it answers.

use twigdex_labeling::Axis;
use twigdex_syntax::CompareOp;

use super::Costs;
use crate::estimate::Estimate;
use crate::logical::{Chain, Step, Twig};
use crate::statistics::Statistics;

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
    pub(crate) costs: &'a Costs,
    pub(crate) step: &'a Step,
    /// The twig that starts here, with the number of candidates for all its nodes and the number of its matches.
    pub(crate) twig: Option<(&'a Twig, f64, f64)>,
    /// The chain that starts here, with the number of candidates for all its names.
    pub(crate) chain: Option<(&'a Chain, f64)>,
    pub(crate) form: Form,
    pub(crate) sizes: &'a StepSizes,
}

/// Estimates of a step that no strategy changes.
pub(crate) struct StepSizes {
    pub(crate) contexts: f64,
    /// How many columns the contexts lie in, counted in each segment; and the same for what is found.
    pub(crate) context_strands: f64,
    pub(crate) found_strands: f64,
    pub(crate) depth: f64,
    /// The nodes that pass the test, anywhere.
    pub(crate) candidates: f64,
    pub(crate) candidate_strands: f64,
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
        let (on_axis, candidates) = (from.along(step.to.axis), Estimate::all(statistics, &step.to.test));
        let found = from.moved(&step.to);
        StepSizes {
            contexts: from.rows(),
            context_strands: from.strands(),
            found_strands: found.strands(),
            depth: from.depth(),
            candidates: candidates.rows(),
            candidate_strands: candidates.strands(),
            on_axis: on_axis.rows(),
            found: found.rows(),
            found_columns: found.column_rows(),
            pairs: from.pairs_with(&step.to, found.rows()),
            related_paths: from.related_paths_with(&step.to, &found),
            all_rows: statistics.shape().rows,
        }
    }
}

/// What a strategy asks for running one step or more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepOffer {
    pub(crate) cost: f64,
    pub(crate) gives: Form,
    pub(crate) runs: Runs,
}

/// How much of a path an offer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    Step,
    Twig,
    Chain,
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
        self.statistics.summary_entries() * self.costs.path
    }

    /// How many steps a binary search of one segment's rows takes.
    pub(crate) fn search_steps(&self) -> f64 {
        (self.sizes.all_rows / self.statistics.segments() + 2.0).log2()
    }

    /// The cost of reading `bytes` for each row of the segments that hold contexts.
    pub(crate) fn reading(&self, bytes: f64) -> f64 {
        let far = self.form == Form::Whole || matches!(self.axis(), Axis::Following | Axis::Preceding);
        let share = if far { 1.0 } else { (self.sizes.contexts / self.statistics.segments()).min(1.0) };
        if self.statistics.is_stored() { self.sizes.all_rows * share * bytes * self.costs.byte } else { 0.0 }
    }

    /// The cost of reading the node table, unless the step before has done so.
    pub(crate) fn table(&self) -> f64 {
        if self.form == Form::Rows { 0.0 } else { self.reading(7.0) }
    }

    /// The cost of merging the candidates' columns into one list.
    pub(crate) fn listing(&self) -> f64 {
        self.summaries()
            + self.sizes.candidates * self.costs.to_rows
            + self.sizes.candidate_strands * self.costs.pair / 4.0
    }

    /// How many labels a scheme that works relatives out must look at.
    pub(crate) fn labels(&self) -> f64 {
        self.sizes.contexts + self.sizes.found / 2.0 + if self.step.to.is_upward() { self.sizes.on_axis } else { 0.0 }
    }

    /// An offer to join a list of contexts, for what it takes to get ready and then to join.
    pub(crate) fn join(&self, getting_ready: f64, joining: f64) -> Offer<StepOffer> {
        let contexts = self.sizes.contexts * self.costs.to_rows + self.sizes.context_strands * self.costs.pair / 4.0;
        let cost = if self.form == Form::Rows { 0.0 } else { contexts } + getting_ready + joining;
        Ok(StepOffer { cost, gives: Form::Rows, runs: Runs::Step })
    }
}

/// One level of grouping.
pub(crate) struct LevelQuestion {
    pub(crate) costs: Costs,
    pub(crate) all_rows: f64,
    /// How many times a member joins a group of the level above, and of this one.
    pub(crate) outer_pairs: f64,
    pub(crate) pairs: f64,
    pub(crate) outer_groups: f64,
    pub(crate) groups: f64,
    /// How many groups are left to sort, where a table that holds each once can drop the others first.
    pub(crate) sifted: Option<f64>,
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
    /// Whether some member has several values of it, or none.
    pub(crate) is_ragged: bool,
}

impl LevelQuestion {
    /// The cost of turning each segment's codes into the numbers of a partial state.
    pub(crate) fn interning(&self) -> f64 {
        self.keys.iter().map(|key| key.distinct_each * self.segments * self.costs.intern).sum()
    }

    /// The same without a table of values, which only a key whose repeats within a member must be found still needs.
    /// The final sort then meets each value once for each segment.
    pub(crate) fn interning_of_repeats(&self) -> f64 {
        let each = |key: &KeyFacts| match key.is_ragged {
            true => key.distinct_each * self.segments * self.costs.intern,
            false => (key.distinct_each * self.segments - key.distinct).max(0.0) * self.costs.entry,
        };
        self.keys.iter().map(each).sum()
    }

    /// The cost of the sort and the finish, where the tables hold `started` groups. The levels below a group that is
    /// started again cannot share their groups either, until the sort.
    pub(crate) fn finishing(&self, started: f64) -> f64 {
        let repeats = (started - self.groups).max(0.0);
        (self.groups + repeats * self.entries_each) * self.costs.entry + self.groups * self.costs.record
    }

    /// The same where the tables hold each group once.
    pub(crate) fn finishing_distinct(&self) -> f64 {
        let Costs { entry, record, .. } = self.costs;
        let whole = self.finishing(self.groups);
        self.sifted.map_or(whole, |left| whole.min(self.groups * entry + left * (entry + record)))
    }
}

/// One window key.
pub(crate) struct WindowQuestion {
    pub(crate) costs: Costs,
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
    pub(crate) costs: Costs,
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
        (self.inner + self.outer) * self.costs.evaluate
    }
}
