//! Plans conditions: on columns, by value, as a join there and back, or node by node.

use twigdex_labeling::Axis;
use twigdex_syntax::{NodeTest, Use};

use super::choice::{Score, best};
use super::planner::Planner;
use super::steps::{FilterPlan, TestMethod, TestPlan};
use crate::estimate::Estimate;
use crate::logical::{Comparison, Condition, Field, Kernel, Move, Step, Test, cannot_fail, inverse};
use crate::strategy::cost::risk;
use crate::strategy::{Form, Strategy, value};

pub(super) const NO_FIELD: &str = "it needs more of a node than the values on paths up and then down";

/// The nodes that conditions are tested on.
#[derive(Clone)]
pub(super) struct Tested<'t, 'a> {
    pub(super) nodes: Estimate<'a>,
    pub(super) form: Form,
    /// The move that found them, if they are all elements.
    pub(super) elements: Option<&'t Move>,
}

/// A condition's plan, and its place as it is written.
pub(super) struct Planned {
    pub(super) plan: FilterPlan,
    pub(super) score: Score,
    pub(super) place: usize,
}

/// The most conditions whose order is chosen.
const MOST_ORDERED: usize = 8;

impl<'a> Planner<'a> {
    /// Plans conditions that must all hold, in the order in which they are best tested.
    pub(super) fn filters(&self, conditions: &[Condition], tested: &Tested<'_, 'a>) -> Vec<Planned> {
        let mut left = tested.clone();
        let plan = |place: usize| {
            let (plan, score) = self.filter(&conditions[place], &left);
            (left.form, left.nodes) = (plan.gives(left.form), left.nodes.clone().filtered(&conditions[place..=place]));
            Planned { plan, score, place }
        };
        self.order(conditions, tested).into_iter().map(plan).collect()
    }

    /// A condition comes the earlier the less it costs for each node that it removes. One that can fail never comes
    /// before one that is written before it, which may be its guard.
    fn order(&self, conditions: &[Condition], tested: &Tested<'_, 'a>) -> Vec<usize> {
        let mut order: Vec<usize> = (0..conditions.len()).collect();
        if !(2..=MOST_ORDERED).contains(&conditions.len()) || self.preferences.is_disabled(Strategy::OrderPredicates) {
            return order;
        }
        let removed = |condition| {
            (tested.nodes.rows() - tested.nodes.clone().filtered(std::slice::from_ref(condition)).rows()).max(1e-3)
        };
        let mut ranks: Vec<f64> =
            conditions.iter().map(|condition| self.rough_cost(condition, &tested.nodes) / removed(condition)).collect();
        for place in
            (0..conditions.len()).filter(|&place| !cannot_fail(&conditions[place], self.logical.module.dialect))
        {
            ranks[place] = ranks[..=place].iter().copied().fold(0.0, f64::max);
        }
        order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        order
    }

    /// What a condition costs on its own, without planning its joins.
    fn rough_cost(&self, condition: &Condition, nodes: &Estimate<'a>) -> f64 {
        match condition {
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().map(|part| self.rough_cost(part, nodes)).sum()
            }
            Condition::Not(inner) => self.rough_cost(inner, nodes),
            Condition::Test(test) => match test.path.as_deref() {
                Some(steps) => {
                    (nodes.rows() + nodes.followed(steps).rows())
                        * self.preferences.costs.staircase
                        * steps.len().max(1) as f64
                }
                None => self.walking_cost(None, nodes),
            },
        }
    }

    fn filter(&self, condition: &Condition, tested: &Tested<'_, 'a>) -> (FilterPlan, Score) {
        let combining = Score { disfavour: 0, cost: tested.nodes.rows() * self.preferences.costs.merge };
        match condition {
            Condition::All(all) => {
                let planned = self.filters(all, tested);
                let score = planned.iter().fold(Score::default(), |sum, part| sum + part.score);
                (FilterPlan::All(planned.into_iter().map(|part| part.plan).collect()), score)
            }
            Condition::Any(any) => {
                let (mut rest, mut score) = (tested.clone(), combining);
                let plan = |part: &Condition| {
                    let (plan, own) = self.filter(part, &rest);
                    rest.nodes = rest.nodes.clone().filtered(&[Condition::Not(Box::new(part.clone()))]);
                    (rest.form, score) =
                        (if rest.form == Form::Whole { Form::Columns } else { rest.form }, score + own + combining);
                    plan
                };
                (FilterPlan::Any(any.iter().map(plan).collect()), score)
            }
            Condition::Not(inner) => {
                let (plan, score) = self.filter(inner, tested);
                (FilterPlan::Not(Box::new(plan)), score + combining)
            }
            Condition::Test(test) => {
                let (plan, score) =
                    self.test(test, tested, tested.nodes.clone().filtered(std::slice::from_ref(condition)).rows());
                (FilterPlan::Test(Box::new(plan)), score)
            }
        }
    }

    fn test(&self, test: &Test, tested: &Tested<'_, 'a>, rows: f64) -> (TestPlan, Score) {
        let (steps, nodes, costs) = (test.path.as_deref(), &tested.nodes, &self.preferences.costs);
        let (field, targets) = (steps.and_then(Field::of), nodes.followed(steps.unwrap_or(&[])));
        let comparing = test.comparison.as_ref().map_or(0.0, |_| self.comparing(&targets));
        let convert = if tested.form == Form::Rows { nodes.rows() * costs.to_columns } else { 0.0 };
        let column = field.as_ref().map(|field| convert + self.field_cost(field, nodes) + comparing).ok_or(NO_FIELD);
        let by_value = value::offer(
            self.statistics,
            costs,
            field.as_ref(),
            test.comparison.as_ref(),
            &targets,
            column.unwrap_or(0.0),
        );
        let probe = test.probe.as_ref().filter(|_| field.is_none());
        let column = probe.map_or(column, |probe| Ok(convert + self.field_cost(&probe.field, nodes) + comparing));
        let kernel = (steps.is_none() && probe.is_none())
            .then(|| Kernel::of(&test.expr, Use::Truth, &self.logical.module))
            .flatten();
        let column = kernel.as_ref().map_or(column, |kernel| Ok(convert + self.kernel_cost(kernel, nodes)));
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
            (Strategy::Summary, None) => probe
                .cloned()
                .map(TestMethod::Probe)
                .or_else(|| kernel.clone().map(TestMethod::Kernel))
                .unwrap_or(TestMethod::Each),
            _ => TestMethod::Each,
        };
        let scored = offers.iter().filter_map(|(strategy, offer)| {
            Some((self.score(*strategy, uses, *offer.as_ref().ok()?), (*strategy, method(*strategy))))
        });
        let mut scored: Vec<_> = scored.collect();
        if let Some((score, strategy, join)) =
            steps.and_then(|steps| self.semi_join(steps, test.comparison.as_ref(), tested))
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
        // A test that a rewrite has made is not in the query's text.
        let detail = steps
            .and_then(<[Step]>::first)
            .filter(|_| test.expr.span.end == 0)
            .map_or_else(|| self.spelling(&test.expr), |step| step.to.to_string());
        (
            TestPlan {
                choice: self.choice(detail, rows, winner, offers),
                expr: test.expr.clone(),
                comparison: test.comparison.clone(),
                method,
            },
            score,
        )
    }

    /// The join, and the strategy of its first step, which names it. An attribute context would need more than the
    /// inverse axis to be found again, so only the last step may give attributes.
    fn semi_join(
        &self,
        steps: &[Step],
        comparison: Option<&Comparison>,
        tested: &Tested<'_, 'a>,
    ) -> Option<(Score, Strategy, TestMethod)> {
        let (_, inner) = steps.split_last()?;
        if steps.iter().any(|step| step.positional.is_some() || step.to.leaves_rows())
            || inner.iter().any(|step| step.to.axis == Axis::Attribute)
        {
            return None;
        }
        let (mut forward, mut backward, mut score, mut sets) = (Vec::new(), Vec::new(), Score::default(), Vec::new());
        let (mut at, mut test, mut form) = (tested.nodes.clone(), &tested.elements?.test, tested.form);
        for step in steps {
            let route = self.steps(std::slice::from_ref(step), &at, form);
            forward.extend(route.steps);
            sets.push((std::mem::replace(&mut at, route.found), std::mem::replace(&mut test, &step.to.test), form));
            (score, form) = (score + route.score, route.form);
        }
        if let Some(comparison) = comparison {
            (at, form) = (at.compared(comparison), Form::Columns);
        }
        for (step, (contexts, test, contexts_form)) in steps.iter().zip(sets).rev() {
            let mut back = Step::bare(inverse(step.to.axis), test.clone());
            back.to.ignores_text = true;
            let route = self.steps(&[back], &at, form);
            let converting = if (route.form == Form::Rows) == (contexts_form == Form::Rows) {
                0.0
            } else {
                self.preferences.costs.to_columns
            };
            score = score
                + route.score
                + Score { disfavour: 0, cost: route.found.rows() * (self.preferences.costs.merge + converting) };
            (at, form) =
                (route.found.within(&contexts), if contexts_form == Form::Rows { Form::Rows } else { Form::Columns });
            backward.splice(..0, route.steps);
        }
        Some((score, forward.first()?.choice.strategy, TestMethod::SemiJoin { forward, backward }))
    }

    fn comparing(&self, targets: &Estimate<'_>) -> f64 {
        let costs = &self.preferences.costs;
        targets.rows() * costs.merge * 2.0 + targets.distinct().0 * self.statistics.segments() * costs.compare
    }

    /// The cost of reading a kernel's inputs for `nodes`, and of evaluating it for each combination of them.
    pub(super) fn kernel_cost(&self, kernel: &Kernel, nodes: &Estimate<'a>) -> f64 {
        let costs = &self.preferences.costs;
        let reading: f64 = kernel.fields().map(|field| self.field_cost(field, nodes)).sum();
        let distinct: f64 = kernel.fields().map(|field| nodes.clone().through(field).distinct().1.max(1.0)).product();
        let evaluated = if kernel.only_input().is_some() { 0.0 } else { distinct.min(nodes.rows()) };
        // The interpreter would pay for each step too, which its own estimate leaves out.
        (reading + evaluated * costs.evaluate).min(0.9 * self.walking_cost(None, nodes))
    }

    /// The cost of finding a field's entries for each of `nodes`.
    pub(super) fn field_cost(&self, field: &Field, nodes: &Estimate<'a>) -> f64 {
        let (costs, mut targets, mut related) = (&self.preferences.costs, nodes.clone(), 1.0);
        let mut searched = 0.0;
        for to in field.up.iter().chain(&field.down) {
            searched += related * targets.related_paths(&Move { test: NodeTest::Any, ..to.clone() });
            (related, targets) = (related * targets.related_paths(to), targets.moved(to));
        }
        let matching = nodes.strands() * ((related + 1.0) * costs.pair + searched * costs.path);
        matching
            + costs.gallop(nodes.rows() * related, targets.column_rows())
            + (nodes.rows() + targets.rows()) * costs.column
    }

    /// The cost of evaluating an expression, with these steps if it is a path, for each of `nodes`.
    pub(super) fn walking_cost(&self, steps: Option<&[Step]>, nodes: &Estimate<'a>) -> f64 {
        let (costs, mut at, mut repeats) = (&self.preferences.costs, nodes.clone(), 1.0);
        let touched =
            if self.statistics.is_stored() { (nodes.rows() / self.statistics.segments()).min(1.0) } else { 0.0 };
        let checking = touched * self.statistics.shape().rows * 26.0 * costs.byte;
        let mut cost =
            nodes.rows() * costs.evaluate * if steps.is_some() { 1.0 } else { 3.0 } + checking + risk(self.statistics);
        for step in steps.unwrap_or(&[]) {
            let (visited, pairs) =
                (at.pairs(&Move { test: NodeTest::Any, ..step.to.clone() }) * repeats, at.pairs(&step.to) * repeats);
            // A walk stops at the last position that it wants.
            let walked = match step.positional.as_ref().and_then(|positional| positional.simple.as_ref()) {
                Some((before, range)) if before.is_empty() && !range.from_end => {
                    (at.rows() * repeats * f64::from(range.last) / pairs.max(1.0)).min(1.0)
                }
                _ => 1.0,
            };
            let (visited, pairs) = (visited * walked, pairs * walked);
            cost += visited * costs.evaluate_visit * 2.0 + pairs * step.conditions.len() as f64 * costs.evaluate;
            repeats = (pairs / at.moved(&step.to).rows().max(1.0)).max(1.0);
            at = at.followed(std::slice::from_ref(step));
        }
        cost
    }
}
