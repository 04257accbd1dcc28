//! What the planning of every operator shares: numbers, scores and the choice among offers.

use std::cell::Cell;

use twigdex_syntax::{Expr, ExprKind, Function};

use super::choice::{Choice, OperatorId, Score, best};
use crate::logical::LogicalPlan;
use crate::statistics::Statistics;
use crate::strategy::{Offer, Preferences, Strategy};

pub(super) struct Planner<'a> {
    pub(super) logical: &'a LogicalPlan,
    pub(super) statistics: &'a dyn Statistics,
    pub(super) preferences: &'a Preferences,
    pub(super) operators: Cell<usize>,
}

impl<'a> Planner<'a> {
    pub(super) fn operator(&self) -> OperatorId {
        OperatorId(self.operators.replace(self.operators.get() + 1))
    }

    pub(super) fn spelling(&self, expr: &Expr) -> String {
        self.logical.spelling(expr)
    }

    /// The same for an expression that [`turns`](super::turns) has put together from parts of the query.
    pub(super) fn respelling(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Path(path) if expr.span.end == 0 => {
                let step = |step: &twigdex_syntax::Step| match step {
                    twigdex_syntax::Step::Axis(step) => {
                        step.predicates.iter().fold(format!("{}::{}", step.axis, step.test), |text, own| {
                            format!("{text}[{}]", self.respelling(own))
                        })
                    }
                    twigdex_syntax::Step::Expr(step) => self.respelling(step),
                };
                path.steps.iter().map(step).collect::<Vec<_>>().join("/")
            }
            ExprKind::Call(Function::Boolean, inner) if expr.span.end == 0 => self.respelling(&inner[0]),
            ExprKind::Call(Function::Not, inner) if expr.span.end == 0 => {
                format!("not({})", self.respelling(&inner[0]))
            }
            _ => self.spelling(expr),
        }
    }

    /// The score of doing `uses` parts of the work with one strategy.
    pub(super) fn score(&self, strategy: Strategy, uses: usize, cost: f64) -> Score {
        let each =
            i64::from(self.preferences.is_disabled(strategy)) * 1000 - i64::from(self.preferences.is_forced(strategy));
        Score { disfavour: each * uses as i64, cost }
    }

    /// The stored structure that a strategy needs, if the input has none.
    pub(super) fn lacking(&self, strategy: Strategy) -> Option<Strategy> {
        strategy.needs().filter(|&structure| !self.statistics.has_structure(structure))
    }

    /// Puts the lack of a stored structure among the reasons to decline.
    pub(super) fn available<T>(&self, strategy: Strategy, offer: Offer<T>) -> Result<T, String> {
        match self.lacking(strategy) {
            Some(structure) if offer.is_ok() => Err(format!("needs an index built --with {}", structure.name())),
            _ => offer.map_err(str::to_owned),
        }
    }

    /// Records that `winner` was chosen among `offers`.
    pub(super) fn choice(
        &self,
        detail: String,
        rows: f64,
        winner: Strategy,
        mut offers: Vec<(Strategy, Result<f64, String>)>,
    ) -> Choice {
        let place = offers.iter().position(|(strategy, _)| *strategy == winner);
        let cost = place.and_then(|place| offers.remove(place).1.ok()).unwrap_or(0.0);
        for (_, offer) in offers.iter_mut().filter(|(strategy, _)| self.preferences.is_disabled(*strategy)) {
            *offer = Err("disabled".to_owned());
        }
        Choice { id: self.operator(), detail, strategy: winner, cost, rows, alternatives: offers }
    }

    /// Chooses the best of `offers`, the first of which stands in if all decline.
    pub(super) fn choose(&self, detail: String, rows: f64, offers: Vec<(Strategy, Offer<f64>)>) -> Choice {
        let offers: Vec<_> =
            offers.into_iter().map(|(strategy, offer)| (strategy, self.available(strategy, offer))).collect();
        let scored = offers
            .iter()
            .filter_map(|(strategy, offer)| Some((self.score(*strategy, 1, *offer.as_ref().ok()?), *strategy)));
        let winner = best(scored).map_or(offers[0].0, |(_, strategy)| strategy);
        self.choice(detail, rows, winner, offers)
    }
}
