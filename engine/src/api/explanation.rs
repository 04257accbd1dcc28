//! A plan, as `explain` shows it.

use std::time::Duration;

use twigdex_planner::explain::{Outline, rewrites};

use crate::session::{Actual, Counters, Session};

/// How a query runs, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The rewrites that changed it.
    pub rewrites: Vec<&'static str>,
    /// The operator that gives the answer.
    pub plan: Operator,
    /// What the whole run took, if it was run.
    pub analysis: Option<Analysis>,
    /// As [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

/// One operator of a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operator {
    /// What kind of work it does: `scan`, `step`, `filter`, `group` and so on.
    pub operator: &'static str,
    /// What it works on.
    pub detail: String,
    /// The strategy that won, where there was a choice.
    pub strategy: Option<&'static str>,
    /// Its estimated cost, in nanoseconds.
    pub cost: Option<f64>,
    /// The estimated size of its result.
    pub estimated_rows: Option<f64>,
    /// The strategies that lost.
    pub alternatives: Vec<Alternative>,
    /// What it did, if it was run.
    pub actual: Option<Actual>,
    /// The operators that feed it.
    pub inputs: Vec<Operator>,
}

/// A strategy that lost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alternative {
    /// Its name.
    pub strategy: &'static str,
    /// Its cost, or why it declined.
    pub cost: Result<f64, String>,
}

/// What a whole run took.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Opening the inputs.
    pub open: Duration,
    /// Gathering statistics, and planning.
    pub plan: Duration,
    /// The rest.
    pub execute: Duration,
    /// The most that groups, sorts and held segments took of the memory budget.
    pub peak_bytes: u64,
    /// What was written to temporary files.
    pub spilled_bytes: u64,
}

impl Explanation {
    /// `times` are those of opening and of all the rest.
    pub(crate) fn of(session: &Session<'_>, times: Option<(Duration, Duration)>) -> Explanation {
        let (logical, plan) = (session.logical, session.plan());
        let outline = Outline::new(logical, &plan.physical, &session.source_outline());
        let analysis = times.map(|(open, rest)| Analysis {
            open,
            plan: plan.time,
            execute: rest.saturating_sub(plan.time),
            peak_bytes: session.budget.peak(),
            spilled_bytes: session.budget.spilled(),
        });
        Explanation {
            rewrites: rewrites(logical, &plan.physical).into_iter().map(|rewrite| rewrite.name()).collect(),
            plan: Operator::of(outline, times.map(|_| &plan.counters)),
            analysis,
            warnings: session.warnings(),
        }
    }
}

impl Operator {
    fn of(outline: Outline, counters: Option<&Counters>) -> Operator {
        let choice = outline.choice.as_ref();
        let alternatives = choice.iter().flat_map(|choice| &choice.alternatives);
        Operator {
            operator: outline.operator,
            detail: outline.detail,
            strategy: choice.map(|choice| choice.strategy.name()),
            cost: choice.map(|choice| choice.cost),
            estimated_rows: choice.map(|choice| choice.rows),
            alternatives: alternatives
                .map(|(strategy, cost)| Alternative { strategy: strategy.name(), cost: cost.clone() })
                .collect(),
            actual: counters.zip(outline.id).map(|(counters, id)| counters.actual(id)),
            inputs: outline.inputs.into_iter().map(|input| Operator::of(input, counters)).collect(),
        }
    }
}
