//! Plans the steps of a path: the cheapest way through them, with the changes of form between.

use super::{Choice, FilterPlan, Planner, Score, best};
use crate::estimate::Estimate;
use crate::logical::{Move, PositionRange, Selection, Step, Twig};
use crate::strategy::{self, Form, StepOffer, StepQuestion, StepSizes, Strategy};
use crate::syntax::{Expr, ExprKind, NodeTest};

/// How a set of nodes is found.
#[derive(Clone, Debug)]
pub struct PathPlan {
    /// Gives the first step's contexts. Without it they are the input's documents.
    pub input: Option<Expr>,
    /// The steps, in order.
    pub steps: Vec<StepPlan>,
}

/// One operator from a set of nodes to another, and the filters after it.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct StepPlan {
    pub choice: Choice,
    pub work: StepWork,
    pub filters: Vec<FilterPlan>,
}

/// What a step operator does.
#[derive(Clone, Debug)]
pub enum StepWork {
    /// One move from the whole set.
    Move(Move),
    /// An expression for each context on its own.
    Each(Expr),
    /// A range of positions along a move.
    Range {
        /// The move.
        to: Move,
        /// The positions.
        range: PositionRange,
        /// Finds the nodes that are counted, where conditions leave some out.
        counted: Vec<StepPlan>,
        /// The same step, for contexts that have no row.
        whole: Expr,
    },
    /// Several moves at once.
    Twig(Twig),
}

/// A step with all that is the same for every strategy.
struct Stage<'s, 'a> {
    step: &'s Step,
    from: Estimate<'a>,
    /// Its nodes before its conditions.
    found: Estimate<'a>,
    sizes: StepSizes,
    twig: Option<(Twig, f64, f64)>,
    filters: Vec<FilterPlan>,
    filter_scores: Vec<Score>,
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
    pub(super) fn selection(&self, selection: &Selection) -> (PathPlan, Estimate<'a>) {
        let from = self.guess(selection.input.as_ref());
        let form = if selection.input.is_some() { Form::Rows } else { Form::Whole };
        let plan = PathPlan { input: selection.input.clone(), steps: self.steps(&selection.steps, &from, form).0 };
        (plan, from.followed(&selection.steps))
    }

    /// Estimates the nodes of a selection's input, which the plain evaluator gives.
    fn guess(&self, input: Option<&Expr>) -> Estimate<'a> {
        match input.map(|input| &input.kind) {
            None => Estimate::documents(self.statistics),
            Some(ExprKind::Planned(task, _)) => {
                let Selection { input, steps } = &self.logical.tasks[*task].selection;
                self.guess(input.as_ref()).followed(steps)
            }
            Some(ExprKind::Set(_, a, b)) => self.guess(Some(a)).united(&self.guess(Some(b))),
            Some(ExprKind::Filter(base, predicates)) => {
                let base = self.guess(Some(base));
                let one = predicates.iter().any(crate::logical::inspect::is_positional);
                let share = if one { 1.0 / base.rows().max(1.0) } else { 0.3 };
                base.scaled(share)
            }
            Some(_) => Estimate::all(self.statistics, &NodeTest::Any).scaled(0.01),
        }
    }

    pub(super) fn steps(&self, steps: &[Step], from: &Estimate<'a>, form: Form) -> (Vec<StepPlan>, Score) {
        let mut at = from.clone();
        let stages: Vec<Stage<'_, 'a>> = (0..steps.len()).map(|first| self.stage(&steps[first..], &mut at)).collect();
        let mut ways: Vec<[Option<(Score, Way)>; 4]> = vec![[None; 4]; stages.len() + 1];
        for place in (0..stages.len()).rev() {
            for form in Form::ALL {
                let offers = self.offers(&stages[place], form).into_iter();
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
        (plans, score)
    }

    /// Describes the first of `steps`, and moves `at` past it.
    fn stage<'s>(&self, steps: &'s [Step], at: &mut Estimate<'a>) -> Stage<'s, 'a> {
        let step = &steps[0];
        let (sizes, found) = (StepSizes::new(self.statistics, at, step), at.positioned(step));
        let twig = Twig::of(steps).map(|twig| {
            let candidates = twig.arcs.iter().map(|(_, to)| Estimate::all(self.statistics, &to.test).rows()).sum();
            let matches = at.followed(&steps[..twig.spine]).rows();
            (twig, candidates, matches)
        });
        let (filters, filter_scores) =
            self.filters(&step.conditions, &found, Some(&step.to).filter(|to| to.gives_elements()));
        let from = std::mem::replace(at, found.clone().filtered(&step.conditions));
        Stage { step, from, found, sizes, twig, filters, filter_scores }
    }

    fn offers(&self, stage: &Stage<'_, 'a>, form: Form) -> Vec<(Strategy, Result<StepOffer, String>)> {
        let twig = stage.twig.as_ref().map(|(twig, candidates, matches)| (twig, *candidates, *matches));
        let question = StepQuestion { statistics: self.statistics, step: stage.step, twig, form, sizes: &stage.sizes };
        strategy::for_steps()
            .into_iter()
            .map(|(strategy, offer)| (strategy, self.available(strategy, offer(&question))))
            .collect()
    }

    /// What taking an offer scores with its filters, and where it leads.
    fn way(&self, stages: &[Stage<'_, 'a>], place: usize, strategy: Strategy, offer: StepOffer) -> (Score, Way) {
        let twig = stages[place].twig.as_ref().map(|(twig, ..)| twig).filter(|_| offer.runs_twig);
        let next = place + twig.map_or(1, |twig| twig.spine);
        let last = &stages[next - 1];
        let kept: Vec<usize> = twig.map_or_else(|| (0..last.filters.len()).collect(), |twig| twig.rest.clone());
        let own = self.score(strategy, twig.map_or(1, |twig| 2 * twig.arcs.len() - twig.spine), offer.cost);
        let score = kept.iter().fold(own, |score, &filter| score + last.filter_scores[filter]);
        let form = kept.iter().fold(offer.gives, |form, &filter| last.filters[filter].gives(form));
        (score, Way { strategy, offer, next: (next, form) })
    }

    fn step_plan(&self, covered: &[Stage<'_, 'a>], form: Form, way: Way) -> StepPlan {
        let (first, last) = (&covered[0], &covered[covered.len() - 1]);
        let (mut detail, mut rows, mut filters) = (first.step.to.to_string(), first.found.rows(), last.filters.clone());
        let work = match (&first.twig, &first.step.positional) {
            (Some((twig, _, matches)), _) if way.offer.runs_twig => {
                let spine: Vec<String> = covered.iter().map(|stage| stage.step.to.to_string()).collect();
                detail = twig
                    .absorbed
                    .iter()
                    .fold(spine.join("/"), |path, branch| format!("{path}[{}]", self.spelling(branch)));
                (rows, filters) = (*matches, twig.rest.iter().map(|&filter| last.filters[filter].clone()).collect());
                StepWork::Twig(twig.clone())
            }
            (_, Some(positional)) => {
                positional.whole.for_each_child(&mut |predicate| detail += &format!("[{}]", self.spelling(predicate)));
                let whole = positional.whole.clone();
                match positional.simple.as_ref().filter(|_| way.strategy == Strategy::Positional) {
                    Some((before, range)) => {
                        let counted = Step { to: first.step.to.clone(), positional: None, conditions: before.clone() };
                        let counted =
                            if before.is_empty() { Vec::new() } else { self.steps(&[counted], &first.from, form).0 };
                        StepWork::Range { to: first.step.to.clone(), range: *range, counted, whole }
                    }
                    None => StepWork::Each(whole),
                }
            }
            _ => StepWork::Move(first.step.to.clone()),
        };
        let offers = self
            .offers(first, form)
            .into_iter()
            .map(|(strategy, offer)| (strategy, offer.map(|offer| offer.cost)))
            .collect();
        StepPlan { choice: self.choice(detail, rows, way.strategy, offers), work, filters }
    }
}
