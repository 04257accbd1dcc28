//! Plans the steps of a path: the cheapest way through them, with the changes of form between.

use twigdex_labeling::NodeKind;
use twigdex_syntax::{Expr, ExprKind, NodeTest};

use super::choice::{Score, best};
use super::filter::{Planned, Tested};
use super::planner::Planner;
use super::steps::{PathPlan, StepPlan, StepWork};
use super::turns;
use crate::estimate::Estimate;
use crate::logical::{Chain, Condition, Selection, Step, Twig};
use crate::strategy;
use crate::strategy::{Form, Offer, Runs, StepOffer, StepQuestion, StepSizes, Strategy};

/// A step with all that is the same for every strategy.
struct Stage<'s, 'a> {
    step: &'s Step,
    from: Estimate<'a>,
    /// Its nodes before its conditions.
    found: Estimate<'a>,
    sizes: StepSizes,
    twig: Option<(Twig, f64, f64)>,
    chain: Option<(Chain, f64)>,
    filters: Vec<Planned>,
}

impl Stage<'_, '_> {
    /// For an offer that runs more than this step: how many steps, how many arcs with those of its branches, and the
    /// places of the conditions that it leaves to filters.
    fn extent(&self, runs: Runs) -> Option<(usize, usize, &[usize])> {
        match runs {
            Runs::Step => None,
            Runs::Twig => self.twig.as_ref().map(|(twig, ..)| (twig.spine, twig.arcs.len(), &twig.rest[..])),
            Runs::Chain => {
                let (chain, _) = self.chain.as_ref()?;
                Some((chain.spine, (chain.vertices.len() - 1).max(chain.spine), &chain.rest))
            }
        }
    }
}

/// The plan for some steps, and what comes of it.
pub(super) struct Route<'a> {
    pub(super) steps: Vec<StepPlan>,
    pub(super) score: Score,
    pub(super) found: Estimate<'a>,
    pub(super) form: Form,
    pub(super) reordered: bool,
}

/// The best way from one step, with its contexts in one form, to the end.
#[derive(Clone, Copy)]
struct Way {
    strategy: Strategy,
    offer: StepOffer,
    /// The step after those that it runs, and the form that it gets.
    next: (usize, Form),
}

impl<'a> Planner<'a> {
    /// The best of the path as it is written, of its turns, and of the views that serve it. The caller must test `later`
    /// on the result.
    pub(super) fn selection(&self, selection: &Selection, later: &[Condition]) -> (PathPlan, Route<'a>) {
        let (from, is_absolute) = (self.guess(selection.input.as_ref()), selection.input.is_none());
        let (form, allows) =
            (if is_absolute { Form::Whole } else { Form::Rows }, |rewrite| !self.preferences.is_disabled(rewrite));
        let is_empty = is_absolute
            && allows(Strategy::ProveEmpty)
            && self.statistics.has_every_path()
            && from.leads_nowhere(&selection.steps);
        let written = self.steps(&selection.steps, &from, form);
        let found = written.found.clone();
        let steps = if is_absolute && !is_empty { selection.steps.as_slice() } else { &[] };
        // Planning a turn costs as much as a small query, and one that has no fewer nodes to test cannot gain.
        let may_join_upward = |place: usize| {
            let (upper, lower) = (from.followed(&steps[..place]).moved(&steps[place].to), &steps[place + 1]);
            self.preferences.is_forced(Strategy::JoinUpward)
                || !lower.conditions.is_empty()
                || upper.moved(&lower.to).rows() < upper.rows()
        };
        let turns = turns::of(steps, self.logical.module.dialect, may_join_upward);
        let turned = turns.into_iter().filter(|&(rewrite, _)| allows(rewrite)).map(|(rewrite, steps)| {
            let route = self.steps(&steps, &from, form);
            // A turn that only gives a forced strategy more to do is no better for that.
            let disfavour = route.score.disfavour.max(written.score.disfavour)
                - i64::from(self.preferences.is_forced(rewrite)) * 500;
            (Score { disfavour, ..route.score }, (Some(rewrite), route))
        });
        let turned = best(turned).filter(|(score, _)| {
            *score < written.score && (score.disfavour < written.score.disfavour || self.preferences.forced.is_empty())
        });
        let (score, (mut rewrite, mut route)) = turned.unwrap_or((written.score, (None, written)));
        if !is_empty && self.use_view(selection, later, score, &mut route) {
            rewrite = None;
        }
        let rewrites = rewrite
            .into_iter()
            .chain(route.reordered.then_some(Strategy::OrderPredicates))
            .chain(is_empty.then_some(Strategy::ProveEmpty))
            .collect();
        (
            PathPlan { input: selection.input.clone(), steps: std::mem::take(&mut route.steps), is_empty, rewrites },
            Route { found, ..route },
        )
    }

    /// Estimates the nodes of a selection's input, which the plain evaluator gives.
    fn guess(&self, input: Option<&Expr>) -> Estimate<'a> {
        match input.map(|input| &input.kind) {
            None => Estimate::documents(self.statistics),
            Some(ExprKind::Planned(own)) => {
                let Selection { input, steps } = &self.logical.pipelines[own.pipeline].selection;
                self.guess(input.as_ref()).followed(steps)
            }
            Some(ExprKind::Set(_, a, b)) => self.guess(Some(a)).united(&self.guess(Some(b))),
            Some(ExprKind::Filter(base, predicates)) => {
                let base = self.guess(Some(base));
                let one = predicates.iter().any(Expr::is_positional);
                let share = if one { 1.0 / base.rows().max(1.0) } else { 0.3 };
                base.scaled(share)
            }
            Some(_) => Estimate::all(self.statistics, &NodeTest::Any).scaled(0.01),
        }
    }

    pub(super) fn steps(&self, steps: &[Step], from: &Estimate<'a>, form: Form) -> Route<'a> {
        let mut at = Tested { nodes: from.clone(), form, elements: None };
        let stages: Vec<Stage<'_, 'a>> = (0..steps.len()).map(|first| self.stage(&steps[first..], &mut at)).collect();
        let mut ways: Vec<[Option<(Score, Way)>; 4]> = vec![[None; 4]; stages.len() + 1];
        for place in (0..stages.len()).rev() {
            for form in Form::ALL {
                let offers =
                    self.offers(&stages[place], form).filter(|&(strategy, _)| self.lacking(strategy).is_none());
                let scored = offers.filter_map(|(strategy, offer)| {
                    let (score, way) = self.way(&stages, place, strategy, offer.ok()?);
                    Some((
                        score + ways[way.next.0][way.next.1 as usize].map_or(Score::default(), |(rest, _)| rest),
                        way,
                    ))
                });
                ways[place][form as usize] = best(scored);
            }
        }
        let score = ways[0][form as usize].map_or(Score::default(), |(score, _)| score);
        let (mut plans, mut next) = (Vec::new(), (0, form));
        while let Some((_, way)) = ways[next.0][next.1 as usize] {
            plans.push(self.step_plan(&stages[next.0..way.next.0], next.1, way));
            next = way.next;
        }
        let reordered = stages.iter().any(|stage| !stage.filters.is_sorted_by_key(|filter| filter.place));
        Route { steps: plans, score, found: at.nodes, form: next.1, reordered }
    }

    /// Describes the first of `steps`, and moves `at` past it.
    fn stage<'s>(&self, steps: &'s [Step], at: &mut Tested<'s, 'a>) -> Stage<'s, 'a> {
        let (step, from) = (&steps[0], at.nodes.clone());
        let (sizes, found) = (StepSizes::new(self.statistics, &from, step), from.positioned(step));
        let twig = Twig::of(steps).map(|twig| {
            let candidates = twig.arcs.iter().map(|(_, to)| self.statistics.shape().rows_passing(&to.test)).sum();
            let (last, before) = steps[..twig.spine].split_last().unwrap_or((step, &[]));
            let absorbed = last.conditions.iter().enumerate().filter(|(place, _)| !twig.rest.contains(place));
            let matches = absorbed
                .fold(from.followed(before).positioned(last), |left, (_, own)| left.filtered(std::slice::from_ref(own)))
                .rows();
            (twig, candidates, matches)
        });
        let chain = Chain::of(steps).map(|chain| {
            let named =
                |name: &_| self.statistics.shape().rows_passing(&NodeTest::Kind(NodeKind::Element, Clone::clone(name)));
            let candidates = chain.vertices.iter().flat_map(|vertex| &vertex.names).map(named).sum();
            (chain, candidates)
        });
        // Filters are planned once, for the form that the step is most likely to give.
        let form = match at.form {
            _ if step.to.leaves_rows() => Form::Nodes,
            Form::Whole if step.to.is_downward() && step.positional.is_none() => Form::Whole,
            Form::Whole | Form::Columns
                if (step.to.is_downward() || step.to.is_upward()) && step.positional.is_none() =>
            {
                Form::Columns
            }
            _ => Form::Rows,
        };
        *at = Tested { nodes: found.clone(), form, elements: Some(&step.to).filter(|to| to.gives_elements()) };
        let filters = self.filters(&step.conditions, at);
        (at.nodes, at.form) = (
            found.clone().filtered(&step.conditions),
            filters.iter().fold(form, |form, filter| filter.plan.gives(form)),
        );
        Stage { step, from, found, sizes, twig, chain, filters }
    }

    fn offers(&self, stage: &Stage<'_, 'a>, form: Form) -> impl Iterator<Item = (Strategy, Offer<StepOffer>)> {
        let twig = stage.twig.as_ref().map(|(twig, candidates, matches)| (twig, *candidates, *matches));
        let question = StepQuestion {
            statistics: self.statistics,
            costs: &self.preferences.costs,
            step: stage.step,
            twig,
            chain: stage.chain.as_ref().map(|(chain, candidates)| (chain, *candidates)),
            form,
            sizes: &stage.sizes,
        };
        strategy::for_steps().into_iter().map(move |(strategy, offer)| (strategy, offer(&question)))
    }

    /// What taking an offer scores with its filters, and where it leads.
    fn way(&self, stages: &[Stage<'_, 'a>], place: usize, strategy: Strategy, offer: StepOffer) -> (Score, Way) {
        let extent = stages[place].extent(offer.runs);
        let next = place + extent.map_or(1, |(spine, ..)| spine);
        let kept = || {
            stages[next - 1]
                .filters
                .iter()
                .filter(|filter| extent.is_none_or(|(.., rest)| rest.contains(&filter.place)))
        };
        // Filters that read columns must first have the rows put back into them.
        let converts = offer.gives == Form::Rows
            && kept().next().is_some_and(|filter| filter.plan.gives(Form::Rows) == Form::Columns);
        let converting = if converts { stages[next - 1].found.rows() * self.preferences.costs.to_columns } else { 0.0 };
        let own = self.score(strategy, extent.map_or(1, |(spine, arcs, _)| 2 * arcs - spine), offer.cost + converting);
        let (score, form) =
            kept().fold((own, offer.gives), |(score, form), filter| (score + filter.score, filter.plan.gives(form)));
        (score, Way { strategy, offer, next: (next, form) })
    }

    fn step_plan(&self, covered: &[Stage<'_, 'a>], form: Form, way: Way) -> StepPlan {
        let (first, last) = (&covered[0], &covered[covered.len() - 1]);
        let (mut detail, mut rows) = (first.step.to.to_string(), first.found.rows());
        let mut filters: Vec<&Planned> = last.filters.iter().collect();
        let work = match (&first.twig, &first.chain, &first.step.positional) {
            (_, Some((chain, _)), _) if way.offer.runs == Runs::Chain => {
                let steps: Vec<&Step> = covered.iter().map(|stage| stage.step).collect();
                let own = last.step.conditions.iter().enumerate().filter(|(place, _)| !chain.rest.contains(place));
                rows = own.fold(last.found.clone(), |left, (_, own)| left.filtered(std::slice::from_ref(own))).rows();
                filters.retain(|filter| chain.rest.contains(&filter.place));
                let whole = turns::as_path(&steps, &chain.rest);
                detail = self.respelling(&whole);
                StepWork::Chain(chain.clone(), whole)
            }
            (Some((twig, _, matches)), ..) if way.offer.runs == Runs::Twig => {
                let spine: Vec<String> = covered.iter().map(|stage| stage.step.to.to_string()).collect();
                detail = twig
                    .absorbed
                    .iter()
                    .fold(spine.join("/"), |path, branch| format!("{path}[{}]", self.spelling(branch)));
                rows = *matches;
                filters.retain(|filter| twig.rest.contains(&filter.place));
                StepWork::Twig(twig.clone())
            }
            (.., Some(positional)) => {
                positional.whole.for_each_child(&mut |predicate| detail += &format!("[{}]", self.spelling(predicate)));
                let whole = positional.whole.clone();
                match positional.simple.as_ref().filter(|_| way.strategy == Strategy::Positional) {
                    Some((before, range)) => {
                        let counted = Step { to: first.step.to.clone(), positional: None, conditions: before.clone() };
                        let counted = if before.is_empty() {
                            Vec::new()
                        } else {
                            self.steps(&[counted], &first.from, form).steps
                        };
                        StepWork::Range { to: first.step.to.clone(), range: *range, counted, whole }
                    }
                    None => StepWork::Each(whole),
                }
            }
            _ => StepWork::Move(first.step.to.clone()),
        };
        let offers = self
            .offers(first, form)
            .map(|(strategy, offer)| (strategy, self.available(strategy, offer.map(|offer| offer.cost))))
            .collect();
        StepPlan {
            choice: self.choice(detail, rows, way.strategy, offers),
            work,
            filters: filters.into_iter().map(|filter| filter.plan.clone()).collect(),
        }
    }
}
