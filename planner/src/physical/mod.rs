//! How a query runs: for each part, the strategy that won, and those that did not.

mod filter;
mod fold;
mod group;
mod join;
mod path;
mod sifting;
mod turns;
mod view;

use std::cell::Cell;

use twigdex_syntax::{Body, Expr, ExprKind, Function};

use crate::estimate::Estimate;
use crate::logical::{LogicalPlan, Members};
use crate::statistics::Statistics;
use crate::strategy::{Offer, Preferences, Strategy};

pub use self::filter::{FilterPlan, TestMethod, TestPlan};
pub use self::fold::{FoldPlan, PipelinePlan};
pub use self::group::{Doom, GroupPlan, KeyPlan, LevelPlan, Operand, OperandSource, Pruning};
pub use self::path::{PathPlan, StepPlan, StepWork};
pub use self::sifting::Sifting;
pub(crate) use self::turns::cannot_fail;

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

/// A plan for each pipeline, and for the members, groups or rows.
#[derive(Clone, Debug)]
pub struct PhysicalPlan {
    /// By the number of the pipeline.
    pub pipelines: Vec<PipelinePlan>,
    /// By the number of the join.
    pub joins: Vec<Choice>,
    /// For `group` and `rows`.
    pub members: Option<MembersPlan>,
    /// For `group`.
    pub group: Option<GroupPlan>,
    /// For `rows`: its columns, then its order terms.
    pub cells: Vec<Operand>,
    /// The operator that gives the answer.
    pub root: OperatorId,
    /// One more than the largest operator number.
    pub operators: usize,
}

/// Selects the members.
#[derive(Clone, Debug)]
pub struct MembersPlan {
    /// The first expression.
    pub path: PathPlan,
    /// `where`
    pub filters: Vec<FilterPlan>,
}

/// Orders plans: first by how little they use what is disabled and how much what is forced, then by cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Score {
    disfavour: i64,
    cost: f64,
}

impl std::ops::Add for Score {
    type Output = Score;

    fn add(self, other: Score) -> Score {
        Score { disfavour: self.disfavour + other.disfavour, cost: self.cost + other.cost }
    }
}

struct Planner<'a> {
    logical: &'a LogicalPlan,
    statistics: &'a dyn Statistics,
    preferences: &'a Preferences,
    operators: Cell<usize>,
}

impl PhysicalPlan {
    /// Chooses a strategy for each part of a query.
    pub fn new(logical: &LogicalPlan, statistics: &dyn Statistics, preferences: &Preferences) -> PhysicalPlan {
        let planner = Planner { logical, statistics, preferences, operators: Cell::new(0) };
        let pipelines = logical.pipelines.iter().map(|own| planner.pipeline(own)).collect();
        let (members, found) = logical.members.as_ref().map(|members| planner.members(members)).unzip();
        let (mut group, mut cells) = (None, Vec::new());
        match (&logical.module.body, &found) {
            (Body::Group(query), Some(found)) => group = Some(planner.group(&query.level, found)),
            (Body::Rows(rows), Some(found)) => {
                let columns = rows.columns.iter().flatten().map(|column| &column.expr);
                cells = columns
                    .chain(rows.order.iter().map(|term| &term.expr))
                    .map(|expr| planner.operand(expr, found).0)
                    .collect();
            }
            _ => {}
        }
        let joins = logical.joins.iter().map(|join| planner.join(join)).collect();
        PhysicalPlan {
            pipelines,
            joins,
            members,
            group,
            cells,
            root: planner.operator(),
            operators: planner.operators.get(),
        }
    }
}

impl<'a> Planner<'a> {
    fn members(&self, members: &Members) -> (MembersPlan, Estimate<'a>) {
        let (mut path, route) = self.selection(&members.selection, &members.conditions);
        let elements = members.selection.steps.last().map(|step| &step.to).filter(|to| to.gives_elements());
        let filters = self
            .filters(&members.conditions, &filter::Tested { nodes: route.found.clone(), form: route.form, elements });
        path.rewrites.extend((!filters.is_sorted_by_key(|filter| filter.place)).then_some(Strategy::OrderPredicates));
        (
            MembersPlan { path, filters: filters.into_iter().map(|filter| filter.plan).collect() },
            route.found.filtered(&members.conditions),
        )
    }

    fn operator(&self) -> OperatorId {
        OperatorId(self.operators.replace(self.operators.get() + 1))
    }

    fn spelling(&self, expr: &Expr) -> String {
        self.logical.spelling(expr)
    }

    /// The same for an expression that [`turns`] has put together from parts of the query.
    fn respelling(&self, expr: &Expr) -> String {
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
    fn score(&self, strategy: Strategy, uses: usize, cost: f64) -> Score {
        let each =
            i64::from(self.preferences.is_disabled(strategy)) * 1000 - i64::from(self.preferences.is_forced(strategy));
        Score { disfavour: each * uses as i64, cost }
    }

    /// The stored structure that a strategy needs, if the input has none.
    fn lacking(&self, strategy: Strategy) -> Option<Strategy> {
        strategy.needs().filter(|&structure| !self.statistics.has_structure(structure))
    }

    /// Puts the lack of a stored structure among the reasons to decline.
    fn available<T>(&self, strategy: Strategy, offer: Offer<T>) -> Result<T, String> {
        match self.lacking(strategy) {
            Some(structure) if offer.is_ok() => Err(format!("needs an index built --with {}", structure.name())),
            _ => offer.map_err(str::to_owned),
        }
    }

    /// Records that `winner` was chosen among `offers`.
    fn choice(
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
    fn choose(&self, detail: String, rows: f64, offers: Vec<(Strategy, Offer<f64>)>) -> Choice {
        let offers: Vec<_> =
            offers.into_iter().map(|(strategy, offer)| (strategy, self.available(strategy, offer))).collect();
        let scored = offers
            .iter()
            .filter_map(|(strategy, offer)| Some((self.score(*strategy, 1, *offer.as_ref().ok()?), *strategy)));
        let winner = best(scored).map_or(offers[0].0, |(_, strategy)| strategy);
        self.choice(detail, rows, winner, offers)
    }
}

/// The entry with the lowest score; of equals, the first.
fn best<T>(entries: impl IntoIterator<Item = (Score, T)>) -> Option<(Score, T)> {
    entries.into_iter().reduce(|best, next| if next.0 < best.0 { next } else { best })
}
