//! Plans a path from each view that is proved to serve it, and takes the best if it beats the plan without.

use super::choice::{Score, best};
use super::filter::Tested;
use super::path::Route;
use super::planner::Planner;
use super::{StepPlan, StepWork};
use crate::estimate::Estimate;
use crate::logical::{Condition, Selection, Step};
use crate::strategy::{Form, Strategy, view};
use crate::view::{Rewriting, StoredView, ViewPath, rewritings};

/// A plan, and the place among its steps of the one that reads the view.
type Viewed<'a> = (Score, (Route<'a>, usize));

impl<'a> Planner<'a> {
    /// Puts a plan from a view in the place of `route`, if one beats `score`, and tells whether it did. Either way
    /// the plan says what became of each view.
    pub(super) fn use_view(
        &self,
        selection: &Selection,
        later: &[Condition],
        score: Score,
        route: &mut Route<'a>,
    ) -> bool {
        let views = self.statistics.views();
        let score = if views.is_empty() { score } else { score + self.testing(selection, later, route) };
        let mut plans: Vec<Result<Viewed<'a>, &str>> =
            (0..views.len()).map(|number| self.best_from(number, selection, later, score)).collect();
        let scores = plans.iter().enumerate().filter_map(|(number, plan)| Some((plan.as_ref().ok()?.0, number)));
        let winner = best(scores).filter(|(own, _)| *own < score);
        let least = winner.map_or(score, |(own, _)| own);
        let reason = |(StoredView { name, .. }, plan): (&StoredView, &Result<Viewed<'a>, &str>)| match plan {
            Ok((own, _)) if own.disfavour > least.disfavour => {
                format!("{name} applies, but another strategy is forced")
            }
            Ok((own, _)) => format!("{name} applies, at {:.1} times the cost", own.cost / least.cost.max(1.0)),
            Err(reason) => format!("{name} {reason}"),
        };
        let mut reasons: Vec<String> = views.iter().zip(&plans).map(reason).collect();
        if views.is_empty() && self.preferences.is_forced(Strategy::View) {
            reasons.push("needs an index with a view, from `twigdex view add`".to_owned());
        }
        let mut noted = 0;
        if let Some((_, number)) = winner
            && let Ok((_, (mut own, place))) = plans.swap_remove(number)
        {
            reasons.remove(number);
            let without = route.steps.last().map(|step| (step.choice.strategy, Ok(score.cost)));
            own.steps[place].choice.alternatives.extend(without);
            (*route, noted) = (own, place);
        }
        if let Some(step) = route.steps.get_mut(noted) {
            step.choice.alternatives.extend(reasons.into_iter().map(|reason| (Strategy::View, Err(reason))));
        }
        winner.is_some()
    }

    fn best_from(
        &self,
        number: usize,
        selection: &Selection,
        later: &[Condition],
        rival: Score,
    ) -> Result<Viewed<'a>, &'static str> {
        let (path, rows) = self.statistics.views()[number].content.as_ref().map_err(|reason| *reason)?;
        if self.preferences.is_disabled(Strategy::View) {
            return Err("is disabled");
        } else if selection.input.is_some() {
            return Err("serves only paths that start at the documents");
        }
        let found = rewritings(path, &selection.steps, later, self.logical.module.dialect)?;
        let nodes = self.nodes_of(path, *rows as f64);
        let scored = found.iter().map(|rewriting| {
            let (route, place) = self.compensated(number, path, &nodes, &selection.steps, rewriting);
            let score = route.score + self.testing(selection, later, &route);
            // As with a turn, giving another forced strategy more to do is no merit.
            let forced = i64::from(self.preferences.is_forced(Strategy::View));
            let disfavour = if forced == 1 { rival.disfavour - 1 } else { score.disfavour.max(rival.disfavour) };
            (Score { disfavour, ..score }, (route, place))
        });
        best(scored).ok_or("does not apply")
    }

    /// What the caller will pay to test `later` on the result of a plan.
    fn testing(&self, selection: &Selection, later: &[Condition], route: &Route<'a>) -> Score {
        let elements = selection.steps.last().map(|step| &step.to).filter(|to| to.gives_elements());
        let filters = self.filters(later, &Tested { nodes: route.found.clone(), form: route.form, elements });
        Score { disfavour: 0, cost: filters.iter().map(|filter| filter.score.cost).sum() }
    }

    /// Spreads the known number of a view's nodes over the paths that they can have.
    fn nodes_of(&self, path: &ViewPath, rows: f64) -> Estimate<'a> {
        let documents = Estimate::documents(self.statistics);
        let mut nodes = documents.followed(&path.steps);
        if nodes.rows() < rows {
            nodes = path.steps.iter().fold(documents, |at, step| at.moved(&step.to));
        }
        let share = rows / nodes.rows().max(1.0);
        nodes.scaled(share)
    }

    fn compensated(
        &self,
        number: usize,
        path: &ViewPath,
        nodes: &Estimate<'a>,
        written: &[Step],
        how: &Rewriting,
    ) -> (Route<'a>, usize) {
        let documents = Estimate::documents(self.statistics);
        let before = self.steps(&how.before, &documents, Form::Whole);
        let among = (!how.before.is_empty()).then_some((&before.found, before.form));
        let cost = view::cost(&self.preferences.costs, nodes, among);
        let found = among.map_or_else(|| nodes.clone(), |(set, _)| nodes.clone().within(set));
        let form = if matches!(before.form, Form::Rows | Form::Nodes) { Form::Rows } else { Form::Columns };
        let last: Option<&Step> = how.before.last().or(path.steps.last());
        let elements = last.map(|step| &step.to).filter(|to| to.gives_elements());
        let filters = self.filters(&how.conditions, &Tested { nodes: found.clone(), form, elements });
        let name = self.statistics.views()[number].name.clone();
        let choice = self.choice(name, found.rows(), Strategy::View, vec![(Strategy::View, Ok(cost))]);

        let (score, form) = filters.iter().fold((Score { disfavour: 0, cost }, form), |(score, form), filter| {
            (score + filter.score, filter.plan.gives(form))
        });
        // The conditions are not independent of the view's, so their shares must not be multiplied.
        let passed =
            if how.conditions.is_empty() { found } else { found.within(&documents.followed(&written[..=how.place])) };
        let after = self.steps(&how.after, &passed, form);
        let reordered = before.reordered || after.reordered || !filters.is_sorted_by_key(|filter| filter.place);
        let work = StepWork::View { number, intersects: among.is_some() };
        let own = StepPlan { choice, work, filters: filters.into_iter().map(|filter| filter.plan).collect() };
        let (place, score) = (before.steps.len(), before.score + score + after.score);
        let steps = before.steps.into_iter().chain([own]).chain(after.steps).collect();
        (Route { steps, score, reordered, ..after }, place)
    }
}
