//! The result of a query, which is handed over in parts and so is never held whole. Its outermost loop, and the
//! writing of its items as XML, are shared among threads.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use twigdex_base::{Result, parallel};
use twigdex_syntax::{Binding, Clause, Expr, ExprKind};

use super::flwor::gathers;
use super::sequence::{Builder, check_size};
use super::serialize::Writer;
use super::{Evaluator, Focus, Item, Sequence};

/// A part of a result.
pub(crate) enum Output {
    Items(Sequence),
    /// This many items, each with its terminator.
    Xml(Vec<u8>, usize),
}

type Take<'a> = dyn FnMut(Output) -> Result<()> + Send + 'a;
/// Is called whenever a part has grown.
type Added<'a> = dyn FnMut(&mut Part) -> Result<()> + 'a;

/// How a result is cut up and shared out.
pub(crate) struct Parts<'a, 'e> {
    /// How many items, or turns, make a part.
    pub(crate) size: usize,
    pub(crate) threads: usize,
    /// What ends each item, if they are to be written as XML.
    pub(crate) terminator: Option<u8>,
    /// Makes an evaluator for another thread.
    pub(crate) evaluator: &'a (dyn Fn() -> Evaluator<'e> + Sync),
    pub(crate) take: &'a mut Take<'a>,
}

/// A short loop is cut into this many parts for each thread.
const PARTS_EACH: usize = 32;
/// A loop that promises to take less is not worth a thread.
const LONG_LOOP: Duration = Duration::from_micros(300);
/// A part with this much XML takes no more.
const PART_BYTES: usize = 1 << 20;

impl<'e> Evaluator<'e> {
    /// Evaluates at the top level.
    pub(crate) fn evaluate_in_parts(&mut self, expr: &Expr, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let ExprKind::Flwor(clauses, body) = &expr.kind else {
            let items = self.evaluate(expr)?;
            return self.hand_over(items, parts);
        };
        let (lets, rest) = clauses.split_at(clauses.iter().take_while(|c| matches!(c, Clause::Let { .. })).count());
        match rest {
            [Clause::For { binding, at: None, allowing_empty: false, source }, rest @ ..]
                if binding.declared.is_none() && !rest.iter().any(gathers) =>
            {
                self.run_clauses(lets, &Focus::Collection, &mut |this| {
                    let items = this.evaluate(source)?;
                    this.share_out(&Turns { items, each: Some((binding, rest, body)) }, parts)
                })
            }
            _ => {
                let mut part = Part::new(parts.size, parts.terminator);
                self.tuples(clauses, &Focus::Collection, &mut |this| {
                    part.add_value_of(this, body, &mut |part| part.pass_on_if_full(parts.take))
                })?;
                (parts.take)(part.finish())
            }
        }
        .map_err(|error| error.at(expr.span))
    }

    /// Passes on a result that has been evaluated.
    pub(crate) fn hand_over(&mut self, items: Sequence, parts: &mut Parts<'_, 'e>) -> Result<()> {
        match parts.terminator {
            None => (parts.take)(Output::Items(items)),
            Some(_) => self.share_out(&Turns { items, each: None }, parts),
        }
    }

    /// The first turns run here, so that the other threads start with the tables and variables that they set up.
    fn share_out(&mut self, turns: &Turns<'_>, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let Parts { size: most, threads, terminator, evaluator, .. } = *parts;
        let all = turns.items.len();
        let size = (all / (PARTS_EACH * threads)).clamp(1, most);
        let (count, start) = (all.div_ceil(size), Instant::now());
        turns.run_all(self, 0..size, Part::new(most, terminator), parts.take)?;
        let is_long = size == most || start.elapsed().saturating_mul(count as u32) > LONG_LOOP;
        // Each evaluator would work out again a variable of the prolog that has no value yet.
        let mut globals = self.environment.module.globals.iter().filter(|global| global.value.is_some());
        let is_set_up = globals.all(|global| self.variables[global.binding.variable.0 as usize].is_some());
        if threads == 1 || count <= 2 || !is_long || !(is_set_up || turns.each.is_none()) {
            return turns.run_all(self, size..all, Part::new(most, terminator), parts.take);
        }
        let variables = &self.variables;
        let new_evaluator = || {
            let mut own = evaluator();
            own.variables.clone_from(variables);
            own
        };
        // What does not fit in a part that must wait is left until its turn.
        let work = |number: usize| {
            let (mut own, mut part) = (new_evaluator(), Part::new(most, terminator));
            let mut places = (number + 1) * size..all.min((number + 2) * size);
            while part.xml.len() < PART_BYTES
                && let Some(item) = places.next().and_then(|place| turns.items.get(place))
            {
                turns.run(&mut own, item, &mut part, &mut |part| check_size(part.items))?;
            }
            Ok((part.finish(), places))
        };
        let take = |(output, left): (Output, Range<usize>)| {
            (parts.take)(output)?;
            if !left.is_empty() {
                turns.run_all(&mut new_evaluator(), left, Part::new(most, terminator), parts.take)?;
            }
            Ok(ControlFlow::Continue(()))
        };
        parallel::for_each(threads, count - 1, work, take).map(drop)
    }
}

/// The items of a loop.
struct Turns<'a> {
    items: Sequence,
    /// The variable of a `for`, the clauses after it, and what it returns. Without them each item is the result.
    each: Option<(&'a Binding, &'a [Clause], &'a Expr)>,
}

impl Turns<'_> {
    fn run(&self, own: &mut Evaluator<'_>, item: Item, part: &mut Part, added: &mut Added<'_>) -> Result<()> {
        let Some((binding, rest, body)) = self.each else { return part.add(own, item.into(), added) };
        own.with(binding.variable, item.into(), |own| {
            own.run_clauses(rest, &Focus::Collection, &mut |own| part.add_value_of(own, body, added))
        })
    }

    fn run_all(
        &self,
        own: &mut Evaluator<'_>,
        places: Range<usize>,
        mut part: Part,
        take: &mut Take<'_>,
    ) -> Result<()> {
        for item in self.items.slice(places) {
            self.run(own, item, &mut part, &mut |part| part.pass_on_if_full(take))?;
        }
        take(part.finish())
    }
}

/// Items that wait until there are enough to hand over.
struct Part {
    values: Builder,
    xml: Writer,
    terminator: Option<u8>,
    items: usize,
    size: usize,
}

impl Part {
    fn new(size: usize, terminator: Option<u8>) -> Part {
        Part { values: Builder::default(), xml: Writer::default(), terminator, items: 0, size }
    }

    fn add_value_of(&mut self, own: &mut Evaluator<'_>, expr: &Expr, added: &mut Added<'_>) -> Result<()> {
        if let Some(terminator) = self.terminator
            && own.write_constructed(expr, &Focus::Collection, &mut self.xml)?
        {
            return self.end_item(terminator, added);
        }
        let value = own.evaluate(expr)?;
        self.add(own, value, added)
    }

    fn add(&mut self, own: &Evaluator<'_>, value: Sequence, added: &mut Added<'_>) -> Result<()> {
        let Some(terminator) = self.terminator else {
            self.items = self.items.saturating_add(value.len());
            return self.values.append(value).and_then(|()| added(self));
        };
        value
            .into_iter()
            .try_for_each(|item| own.write_item(&item, &mut self.xml).and_then(|()| self.end_item(terminator, added)))
    }

    fn end_item(&mut self, terminator: u8, added: &mut Added<'_>) -> Result<()> {
        self.xml.check()?;
        self.items += 1;
        self.xml.raw(&[terminator]);
        added(self)
    }

    fn pass_on_if_full(&mut self, take: &mut Take<'_>) -> Result<()> {
        if self.items < self.size && self.xml.len() < PART_BYTES {
            return Ok(());
        }
        take(std::mem::replace(self, Part::new(self.size, self.terminator)).finish())
    }

    fn finish(self) -> Output {
        match self.terminator {
            None => Output::Items(self.values.finish()),
            Some(_) => Output::Xml(self.xml.into_bytes(), self.items),
        }
    }
}
