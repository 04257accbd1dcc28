//! Plans conditions: on columns, by value, as a join there and back, or node by node.

use twigdex_labeling::Axis;

use super::{Choice, Planner, Score, StepPlan, best};
use crate::estimate::Estimate;
use crate::logical::{Comparison, Condition, Field, Move, Step, Test};
use crate::strategy::cost::{COLUMN, COMPARE, EVALUATE, PATH, VISIT, gallop, risk};
use crate::strategy::{Form, Strategy, value};
use crate::syntax::{Expr, NodeTest};

pub(super) const NO_FIELD: &str = "it is no path up and then down without predicates";

/// Keeps the nodes of a set that pass a condition.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum FilterPlan {
    All(Vec<FilterPlan>),
    Any(Vec<FilterPlan>),
    Not(Box<FilterPlan>),
    Test(Box<TestPlan>),
}

/// One test.
#[derive(Clone, Debug)]
pub struct TestPlan {
    /// The decision.
    pub choice: Choice,
    /// The test as it is written, which is right for any node.
    pub expr: Expr,
    /// What a node at the end of its path must satisfy.
    pub comparison: Option<Comparison>,
    /// How it runs.
    pub method: TestMethod,
}

/// How a test runs.
#[derive(Clone, Debug)]
pub enum TestMethod {
    /// The plain evaluator takes each node.
    Each,
    /// It reads the columns of a field.
    Column(Field),
    /// The same, for the nodes above what the value index finds.
    Value(Field),
    /// The steps run from the whole set. Each step back then finds which contexts of a step led to a node that is left.
    SemiJoin {
        /// One operator for each step.
        forward: Vec<StepPlan>,
        /// The inverse of each.
        backward: Vec<StepPlan>,
    },
}

impl FilterPlan {
    /// The form in which it leaves a set.
    pub(super) fn gives(&self, form: Form) -> Form {
        match self {
            _ if form == Form::Nodes => form,
            FilterPlan::Test(test) if matches!(test.method, TestMethod::Column(_) | TestMethod::Value(_)) => {
                Form::Columns
            }
            _ => Form::Rows,
        }
    }
}

fn inverse(axis: Axis) -> Axis {
    match axis {
        Axis::Child | Axis::Attribute | Axis::Namespace => Axis::Parent,
        Axis::Parent => Axis::Child,
        Axis::Descendant => Axis::Ancestor,
        Axis::Ancestor => Axis::Descendant,
        Axis::DescendantOrSelf => Axis::AncestorOrSelf,
        Axis::AncestorOrSelf => Axis::DescendantOrSelf,
        Axis::FollowingSibling => Axis::PrecedingSibling,
        Axis::PrecedingSibling => Axis::FollowingSibling,
        Axis::Following => Axis::Preceding,
        Axis::Preceding => Axis::Following,
        Axis::Itself => Axis::Itself,
    }
}

impl<'a> Planner<'a> {
    /// Plans conditions that apply in order. `elements` is the move that found the nodes, if they are all elements.
    pub(super) fn filters(
        &self,
        conditions: &[Condition],
        nodes: &Estimate<'a>,
        elements: Option<&Move>,
    ) -> (Vec<FilterPlan>, Vec<Score>) {
        let mut left = nodes.clone();
        let plan = |condition: &Condition| {
            let planned = self.filter(condition, &left, elements);
            left = left.clone().scaled(left.share(condition));
            planned
        };
        conditions.iter().map(plan).unzip()
    }

    fn filter(&self, condition: &Condition, nodes: &Estimate<'a>, elements: Option<&Move>) -> (FilterPlan, Score) {
        let total = |scores: Vec<Score>| scores.into_iter().fold(Score::default(), |sum, score| sum + score);
        match condition {
            Condition::All(all) => {
                let (plans, scores) = self.filters(all, nodes, elements);
                (FilterPlan::All(plans), total(scores))
            }
            Condition::Any(any) => {
                let (plans, scores) = any.iter().map(|part| self.filter(part, nodes, elements)).unzip();
                (FilterPlan::Any(plans), total(scores))
            }
            Condition::Not(inner) => {
                let (plan, score) = self.filter(inner, nodes, elements);
                (FilterPlan::Not(Box::new(plan)), score)
            }
            Condition::Test(test) => {
                let (plan, score) = self.test(test, nodes, nodes.rows() * nodes.share(condition), elements);
                (FilterPlan::Test(Box::new(plan)), score)
            }
        }
    }

    fn test(&self, test: &Test, nodes: &Estimate<'a>, rows: f64, elements: Option<&Move>) -> (TestPlan, Score) {
        let steps = test.path.as_deref();
        let (field, targets) = (steps.and_then(Field::of), nodes.followed(steps.unwrap_or(&[])));
        let comparing = test.comparison.as_ref().map_or(0.0, |_| self.comparing(&targets));
        let column = field.as_ref().map(|field| self.field_cost(field, nodes) + comparing).ok_or(NO_FIELD);
        let by_value =
            value::offer(self.statistics, field.as_ref(), test.comparison.as_ref(), &targets, column.unwrap_or(0.0));
        let offers = [
            (Strategy::Navigate, Ok(self.walking_cost(steps, nodes))),
            (Strategy::Summary, column),
            (Strategy::Value, by_value),
        ];
        let mut offers: Vec<_> =
            offers.into_iter().map(|(strategy, offer)| (strategy, self.available(strategy, offer))).collect();

        // Each method counts for all the steps of the path, there and back, as the join does.
        let uses = 2 * steps.map_or(1, |steps| steps.len().max(1));
        let method = |strategy| match (strategy, field.clone()) {
            (Strategy::Summary, Some(field)) => TestMethod::Column(field),
            (Strategy::Value, Some(field)) => TestMethod::Value(field),
            _ => TestMethod::Each,
        };
        let scored = offers.iter().filter_map(|(strategy, offer)| {
            Some((self.score(*strategy, uses, *offer.as_ref().ok()?), (*strategy, method(*strategy))))
        });
        let mut scored: Vec<_> = scored.collect();
        if let Some((score, strategy, join)) =
            steps.zip(elements).and_then(|(steps, elements)| self.semi_join(steps, nodes, elements))
        {
            let score = score + Score { disfavour: 0, cost: comparing };
            if scored.iter().all(|(other, _)| score < *other) {
                offers.retain(|(other, _)| *other != strategy);
            }
            if offers.iter().all(|(other, _)| *other != strategy) {
                offers.push((strategy, Ok(score.cost)));
            }
            scored.push((score, (strategy, join)));
        }
        let (score, (winner, method)) =
            best(scored).unwrap_or((Score::default(), (Strategy::Navigate, TestMethod::Each)));
        let choice = self.choice(self.spelling(&test.expr), rows, winner, offers);
        (TestPlan { choice, expr: test.expr.clone(), comparison: test.comparison.clone(), method }, score)
    }

    /// The join, and the strategy of its first step, which names it. An attribute context would need more than the
    /// inverse axis to be found again, so only the last step may give attributes.
    fn semi_join(
        &self,
        steps: &[Step],
        nodes: &Estimate<'a>,
        elements: &Move,
    ) -> Option<(Score, Strategy, TestMethod)> {
        let (_, inner) = steps.split_last()?;
        if steps.iter().any(|step| step.positional.is_some() || step.to.leaves_rows())
            || inner.iter().any(|step| step.to.axis == Axis::Attribute)
        {
            return None;
        }
        let (mut forward, mut backward, mut score) = (Vec::new(), Vec::new(), Score::default());
        let (mut at, mut test): (_, &NodeTest) = (nodes.clone(), &elements.test);
        for step in steps {
            let (there, there_score) = self.steps(std::slice::from_ref(step), &at, Form::Rows);
            at = at.followed(std::slice::from_ref(step));
            let mut back = Step::bare(inverse(step.to.axis), test.clone());
            back.to.ignores_text = true;
            let (back, back_score) = self.steps(&[back], &at, Form::Rows);
            forward.extend(there);
            backward.extend(back);
            (score, test) = (score + there_score + back_score, &step.to.test);
        }
        Some((score, forward.first()?.choice.strategy, TestMethod::SemiJoin { forward, backward }))
    }

    fn comparing(&self, targets: &Estimate<'_>) -> f64 {
        targets.rows() * COLUMN + targets.rows().min(targets.distinct() * self.statistics.segments()) * COMPARE
    }

    /// The cost of finding a field's entries for each of `nodes`.
    pub(super) fn field_cost(&self, field: &Field, nodes: &Estimate<'a>) -> f64 {
        let (targets, related) =
            field.up.iter().chain(&field.down).fold((nodes.clone(), 1.0), |(at, related), to| {
                (at.moved(to), related * at.related_paths(to).max(1.0))
            });
        let pairs = nodes.paths() * related * self.statistics.segments();
        pairs * PATH * 20.0 + gallop(nodes.rows() * related, targets.column_rows()) + targets.rows() * COLUMN
    }

    /// The cost of evaluating an expression, with these steps if it is a path, for each of `nodes`.
    pub(super) fn walking_cost(&self, steps: Option<&[Step]>, nodes: &Estimate<'a>) -> f64 {
        let (mut at, mut cost, mut repeats) = (nodes.clone(), nodes.rows() * EVALUATE + risk(self.statistics), 1.0);
        for step in steps.unwrap_or(&[]) {
            let visited = at.pairs(&Move { test: NodeTest::Any, ..step.to.clone() }) * repeats;
            let pairs = at.pairs(&step.to) * repeats;
            cost += visited * VISIT + pairs * step.conditions.len() as f64 * EVALUATE;
            repeats = (pairs / at.moved(&step.to).rows().max(1.0)).max(1.0);
            at = at.followed(std::slice::from_ref(step));
        }
        cost
    }
}
