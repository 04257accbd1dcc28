//! The outermost FLWOR of a query, whose result is handed over in parts and so is never held whole.

use std::ops::ControlFlow;

use twigdex_planner::syntax::{Binding, Clause, Expr, ExprKind};

use super::flwor::gathers;
use super::sequence::Builder;
use super::{Evaluator, Focus, Sequence};
use crate::{Result, parallel};

/// How a loop is cut up and shared out.
pub(crate) struct Parts<'a, 'e> {
    /// How many items, or turns, make a part.
    pub(crate) size: usize,
    pub(crate) threads: usize,
    /// Makes an evaluator for another thread.
    pub(crate) evaluator: &'a (dyn Fn() -> Evaluator<'e> + Sync),
    pub(crate) take: &'a mut (dyn FnMut(Sequence) -> Result<()> + Send),
}

/// A loop with fewer parts is not worth a thread.
const FEWEST_PARTS: usize = 8;

impl<'e> Evaluator<'e> {
    /// Evaluates at the top level.
    pub(crate) fn evaluate_in_parts(&mut self, expr: &Expr, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let ExprKind::Flwor(clauses, body) = &expr.kind else { return (parts.take)(self.evaluate(expr)?) };
        let (lets, rest) = clauses.split_at(clauses.iter().take_while(|c| matches!(c, Clause::Let { .. })).count());
        match rest {
            [Clause::For { binding, at: None, allowing_empty: false, source }, rest @ ..]
                if binding.declared.is_none() && !rest.iter().any(gathers) =>
            {
                self.run_clauses(lets, &Focus::Collection, &mut |this| {
                    let items = this.evaluate(source)?;
                    this.share_out(&Turns { binding, rest, body }, items, parts)
                })
            }
            _ => {
                let mut part = Part::new(parts.size, parts.take);
                self.tuples(clauses, &Focus::Collection, &mut |this| part.add(this.evaluate(body)?))?;
                part.end()
            }
        }
        .map_err(|error| error.at(expr.span))
    }

    /// The first turns run here, so that the other threads start with the tables and variables that they set up.
    fn share_out(&mut self, turns: &Turns<'_>, items: Sequence, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let (size, count) = (parts.size, items.len().div_ceil(parts.size));
        let mut part = Part::new(size, parts.take);
        turns.run(self, items.slice(0..size), &mut |value| part.add(value))?;
        // Each evaluator would work out again a variable of the prolog that has no value yet.
        let mut globals = self.environment.module.globals.iter().filter(|global| global.value.is_some());
        let is_set_up = globals.all(|global| self.variables[global.binding.variable.0 as usize].is_some());
        if parts.threads == 1 || count < FEWEST_PARTS || !is_set_up {
            turns.run(self, items.slice(size..usize::MAX), &mut |value| part.add(value))?;
            return part.end();
        }
        part.end()?;
        let (variables, new_evaluator) = (&self.variables, parts.evaluator);
        let work = |number: usize| {
            let (mut own, mut values, first) = (new_evaluator(), Builder::default(), (number + 1) * size);
            own.variables.clone_from(variables);
            turns.run(&mut own, items.slice(first..first + size), &mut |value| values.append(value))?;
            Ok(values.finish())
        };
        let take = |values| (parts.take)(values).map(ControlFlow::Continue);
        parallel::for_each(parts.threads, count - 1, work, take).map(drop)
    }
}

/// What a `for` does with each item.
struct Turns<'a> {
    binding: &'a Binding,
    rest: &'a [Clause],
    body: &'a Expr,
}

impl Turns<'_> {
    fn run(
        &self,
        own: &mut Evaluator<'_>,
        items: Sequence,
        emit: &mut dyn FnMut(Sequence) -> Result<()>,
    ) -> Result<()> {
        items.into_iter().try_for_each(|item| {
            own.with(self.binding.variable, item.into(), |own| {
                own.run_clauses(self.rest, &Focus::Collection, &mut |own| emit(own.evaluate(self.body)?))
            })
        })
    }
}

/// Items that wait until there are enough to hand over.
struct Part<'a> {
    values: Builder,
    items: usize,
    size: usize,
    take: &'a mut (dyn FnMut(Sequence) -> Result<()> + Send),
}

impl<'a> Part<'a> {
    fn new(size: usize, take: &'a mut (dyn FnMut(Sequence) -> Result<()> + Send)) -> Part<'a> {
        Part { values: Builder::default(), items: 0, size, take }
    }

    fn add(&mut self, value: Sequence) -> Result<()> {
        self.items = self.items.saturating_add(value.len());
        self.values.append(value)?;
        if self.items >= self.size { self.end() } else { Ok(()) }
    }

    fn end(&mut self) -> Result<()> {
        self.items = 0;
        (self.take)(std::mem::take(&mut self.values).finish())
    }
}
