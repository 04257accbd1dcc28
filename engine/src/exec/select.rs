//! Runs the plan of a path, each step by its strategy.

use twigdex_base::Result;
use twigdex_planner::logical::Twig;
use twigdex_planner::physical::{MembersPlan, PathPlan, StepPlan, StepWork};
use twigdex_planner::strategy::Strategy;
use twigdex_store::PathId;
use twigdex_xquery::{require_nodes, sort_nodes};

use super::run::Run;
use super::set::{NodeSet, Part};
use super::twig;

impl Run<'_> {
    /// The members that this run adds.
    pub(crate) fn members(&self, plan: &MembersPlan) -> Result<NodeSet> {
        self.filters(self.select(&plan.path)?.without_repeats(self.forest)?, &plan.filters)
    }

    pub(crate) fn select(&self, plan: &PathPlan) -> Result<NodeSet> {
        let start = match &plan.input {
            _ if plan.is_empty => return Ok(NodeSet::Parts(vec![Part::EMPTY; self.forest.segment_count()])),
            None => self.documents()?,
            Some(input) => {
                let value = self.evaluator().evaluate(input)?;
                let (code, rule) = if plan.steps.is_empty() {
                    ("XPTY0004", "the members must be nodes")
                } else {
                    ("XPTY0019", "a step must start from nodes")
                };
                require_nodes(&value, code, rule).map_err(|error| error.at(input.span))?;
                let mut items = value.into_vec()?;
                sort_nodes(&mut items);
                NodeSet::of_items(items, self.forest)
            }
        };
        plan.steps.iter().try_fold(start, |set, step| self.step(set, step))
    }

    pub(super) fn documents(&self) -> Result<NodeSet> {
        let own = |number| {
            let segment = self.forest.segment(number)?;
            let mut part = Part::whole(segment, segment.summary().children(PathId::ROOT));
            part.take_below(self.forest.ghosts(number), segment).map(|_| (part, 0))
        };
        // A segment's first use reads its summary, which is worth threads if it is large.
        let count = self.forest.segment_count();
        let paths = if count == 0 { 0 } else { self.forest.segment(0)?.summary().paths().len() };
        self.each_segment(paths * count, own).map(|(parts, _)| NodeSet::Parts(parts))
    }

    pub(super) fn step(&self, set: NodeSet, plan: &StepPlan) -> Result<NodeSet> {
        self.session.check()?;
        if set.len() == 0 {
            return Ok(set);
        }
        let counted = match (&plan.work, &set) {
            (StepWork::Range { counted, .. }, NodeSet::Parts(_)) => {
                counted.first().map(|counted| self.step(set.clone(), counted)).transpose()?
            }
            _ => None,
        };
        let (found, work) = self.counters.timed(plan.choice.id, || self.work(&set, plan, counted))?;
        self.count(plan.choice.id, found.len(), work);
        self.filters(found, &plan.filters)
    }

    /// Contexts that turn out to have no rows are walked from, whatever was planned.
    pub(super) fn work(&self, set: &NodeSet, plan: &StepPlan, counted: Option<NodeSet>) -> Result<(NodeSet, u64)> {
        let strategy = plan.choice.strategy;
        let (parts, work) = match (&plan.work, set) {
            (StepWork::Move(to), NodeSet::Parts(parts)) if strategy == Strategy::Summary => {
                self.summary_step(parts, to)?
            }
            (StepWork::Move(to), NodeSet::Parts(parts)) if strategy != Strategy::Navigate => {
                self.join_step(parts, to, strategy)?
            }
            (StepWork::View { number, intersects }, _) => self.view(*number, intersects.then_some(set))?,
            (StepWork::Move(to), _) => return self.navigate(set, to),
            (StepWork::Twig(twig), NodeSet::Parts(parts)) => self.twig(parts, twig, strategy)?,
            (StepWork::Twig(twig), NodeSet::Items(_)) => {
                let found = twig.arcs[..twig.spine]
                    .iter()
                    .try_fold(set.clone(), |set, (_, to)| self.navigate(&set, to).map(|(found, _)| found))?;
                return self.keep_passing(found, twig).map(|found| (found, 0));
            }
            (StepWork::Range { to, range, whole, .. }, NodeSet::Parts(parts)) => {
                let counted =
                    if let Some(NodeSet::Parts(counted)) = &counted { Some(counted.as_slice()) } else { None };
                let Some(found) = self.positional(parts, to, *range, counted)? else { return self.each(set, whole) };
                found
            }
            (StepWork::Chain(chain, whole), NodeSet::Parts(parts)) => {
                let Some(found) = self.wrapper(parts, chain)? else { return self.each(set, whole) };
                found
            }
            (StepWork::Each(whole) | StepWork::Range { whole, .. } | StepWork::Chain(_, whole), _) => {
                return self.each(set, whole);
            }
        };
        Ok((NodeSet::Parts(parts), work))
    }

    fn keep_passing(&self, set: NodeSet, twig: &Twig) -> Result<NodeSet> {
        let (mut evaluator, mut kept) = (self.evaluator(), Vec::new());
        for item in set.items(self.forest)?.iter() {
            if twig::has_branches(&mut evaluator, twig, item)? {
                kept.push(item.clone());
            }
        }
        Ok(NodeSet::of_items(kept, self.forest))
    }
}
