//! A decision of the planner, and the score that it goes by.

use crate::strategy::Strategy;

/// An operator's number in its plan, under which the engine counts its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperatorId(pub usize);

/// One decision of the planner.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The operator that it was made for.
    pub id: OperatorId,
    /// What that works on.
    pub detail: String,
    /// The winner.
    pub strategy: Strategy,
    /// Its estimated cost, in nanoseconds.
    pub cost: f64,
    /// The estimated size of its result.
    pub rows: f64,
    /// The others, each with its cost or its reason for declining.
    pub alternatives: Vec<(Strategy, Result<f64, String>)>,
}

/// Orders plans: first by how little they use what is disabled and how much what is forced, then by cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Score {
    pub(super) disfavour: i64,
    pub(super) cost: f64,
}

impl std::ops::Add for Score {
    type Output = Score;

    fn add(self, other: Score) -> Score {
        Score { disfavour: self.disfavour + other.disfavour, cost: self.cost + other.cost }
    }
}

/// The entry with the lowest score; of equals, the first.
pub(super) fn best<T>(entries: impl IntoIterator<Item = (Score, T)>) -> Option<(Score, T)> {
    entries.into_iter().reduce(|best, next| if next.0 < best.0 { next } else { best })
}
