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
pub enum Output {
    Items(Sequence),
    /// This many items, as XML.
    Xml(Vec<u8>, usize),
}

/// How the items of a result are handed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Items,
    /// As XML, each with this byte after it.
    Lines(u8),
    /// As the XML within an element, where a space stands before each atomic value.
    Content,
}

type Take<'a> = dyn FnMut(Output) -> Result<()> + Send + 'a;
/// Is called whenever a part has grown.
type Added<'a> = dyn FnMut(&mut Part) -> Result<()> + 'a;

/// How a result is cut up and shared out.
pub struct Parts<'a, 'e> {
    /// How many items, or turns, make a part.
    pub size: usize,
    pub threads: usize,
    pub form: Form,
    /// Makes an evaluator for another thread.
    pub evaluator: &'a (dyn Fn() -> Evaluator<'e> + Sync),
    pub take: &'a mut Take<'a>,
}

/// A short loop is cut into this many parts for each thread.
const PARTS_EACH: usize = 32;
/// A loop that promises to take less is not worth a thread.
const LONG_LOOP: Duration = Duration::from_micros(300);
/// A part with this much XML takes no more.
const PART_BYTES: usize = 1 << 20;

impl<'e> Evaluator<'e> {
    /// Evaluates at the top level.
    pub fn evaluate_in_parts(&mut self, expr: &Expr, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let (clauses, body) = match &expr.kind {
            ExprKind::Flwor(clauses, body) => (clauses, body),
            ExprKind::Map(source, each) if !each.uses_position() => {
                let items = self.evaluate(source)?;
                return self.share_out(&Turns { items, each: Each::Focus(each) }, parts);
            }
            _ => return self.evaluate(expr).and_then(|items| self.hand_over(items, parts)),
        };
        let (lets, rest) = clauses.split_at(clauses.iter().take_while(|c| matches!(c, Clause::Let { .. })).count());
        match rest {
            [Clause::For { binding, at: None, allowing_empty: false, source }, rest @ ..]
                if binding.declared.is_none() && !rest.iter().any(gathers) =>
            {
                self.run_clauses(lets, &Focus::Collection, &mut |this| {
                    let items = this.evaluate(source)?;
                    this.share_out(&Turns { items, each: Each::Binding(binding, rest, body) }, parts)
                })
            }
            _ => {
                let mut part = Part::new(parts.size, parts.form);
                self.tuples(clauses, &Focus::Collection, &mut |this| {
                    part.add_value_of(this, body, &Focus::Collection, &mut |part| part.pass_on_if_full(parts.take))
                })?;
                (parts.take)(part.finish())
            }
        }
        .map_err(|error| error.at(expr.span))
    }

    /// Passes on a result that has been evaluated.
    pub fn hand_over(&mut self, items: Sequence, parts: &mut Parts<'_, 'e>) -> Result<()> {
        match parts.form {
            Form::Items => (parts.take)(Output::Items(items)),
            _ => self.share_out(&Turns { items, each: Each::Itself }, parts),
        }
    }

    /// The XML of an expression on an item, or of that item, and how many items it has.
    pub fn xml_on(&mut self, each: Option<&Expr>, item: &Item, form: Form) -> Result<(Vec<u8>, usize)> {
        let (turns, mut part) =
            (Turns { items: Sequence::EMPTY, each: each.map_or(Each::Itself, Each::Focus) }, Part::new(0, form));
        turns.run(self, item.clone(), &mut part, &mut |_| Ok(())).map(|()| (part.xml.into_bytes(), part.items))
    }

    /// The first turns run here, so that the other threads start with the tables and variables that they set up.
    fn share_out(&mut self, turns: &Turns<'_>, parts: &mut Parts<'_, 'e>) -> Result<()> {
        let Parts { size: most, threads, form, evaluator, .. } = *parts;
        let all = turns.items.len();
        let size = (all / (PARTS_EACH * threads)).clamp(1, most);
        let (count, start) = (all.div_ceil(size), Instant::now());
        turns.run_all(self, 0..size, Part::new(most, form), parts.take)?;
        let is_long = size == most || start.elapsed().saturating_mul(count as u32) > LONG_LOOP;

        if threads == 1 || count <= 2 || !is_long {
            return turns.run_all(self, size..all, Part::new(most, form), parts.take);
        }
        let variables = &self.variables;
        let new_evaluator = || {
            let mut own = evaluator();
            own.variables.clone_from(variables);
            own
        };
        // What does not fit in a part that must wait is left until its turn.
        let work = |number: usize| {
            let (mut own, mut part) = (new_evaluator(), Part::new(most, form));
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
                turns.run_all(&mut new_evaluator(), left, Part::new(most, form), parts.take)?;
            }
            Ok(ControlFlow::Continue(()))
        };
        parallel::for_each(threads, count - 1, work, take).map(drop)
    }
}

/// The items of a loop.
struct Turns<'a> {
    items: Sequence,
    each: Each<'a>,
}

/// What an item of a loop gives.
#[derive(Clone, Copy)]
enum Each<'a> {
    Itself,
    /// An expression with it as the context.
    Focus(&'a Expr),
    /// The variable of a `for`, the clauses after it, and what it returns.
    Binding(&'a Binding, &'a [Clause], &'a Expr),
}

impl Turns<'_> {
    fn run(&self, own: &mut Evaluator<'_>, item: Item, part: &mut Part, added: &mut Added<'_>) -> Result<()> {
        match self.each {
            Each::Itself => part.add(own, item.into(), added),
            Each::Focus(each) => part.add_value_of(own, each, &Focus::on(&item), added),
            Each::Binding(binding, rest, body) => own.with(binding.variable, item.into(), |own| {
                own.run_clauses(rest, &Focus::Collection, &mut |own| {
                    part.add_value_of(own, body, &Focus::Collection, added)
                })
            }),
        }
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
    form: Form,
    items: usize,
    size: usize,
}

impl Part {
    fn new(size: usize, form: Form) -> Part {
        Part { values: Builder::default(), xml: Writer::default(), form, items: 0, size }
    }

    fn add_value_of(
        &mut self,
        own: &mut Evaluator<'_>,
        expr: &Expr,
        focus: &Focus<'_>,
        added: &mut Added<'_>,
    ) -> Result<()> {
        match &expr.kind {
            _ if self.form == Form::Items || own.trees.is_reference => {}
            ExprKind::Flwor(clauses, body) => {
                return own
                    .tuples(clauses, focus, &mut |own| self.add_value_of(own, body, focus, added))
                    .map_err(|error| error.at(expr.span));
            }
            ExprKind::If(condition, yes, no) => {
                let branch = if own.test(condition, focus)? { yes } else { no };
                return own.nested(|own| self.add_value_of(own, branch, focus, added));
            }
            ExprKind::Map(source, each) if matches!(each.kind, ExprKind::Construct(_) | ExprKind::Flwor(..)) => {
                let items = own.eval(source, focus)?;
                let size = items.len();
                let mut turns = items.into_iter().zip(1..);
                return turns.try_for_each(|(item, position)| {
                    self.add_value_of(own, each, &Focus::Item { item: &item, position, size }, added)
                });
            }
            _ if own.write_constructed(expr, focus, &mut self.xml)? => return self.end_item(added),
            _ => {}
        }
        let value = own.eval(expr, focus)?;
        self.add(own, value, added)
    }

    fn add(&mut self, own: &Evaluator<'_>, value: Sequence, added: &mut Added<'_>) -> Result<()> {
        if self.form == Form::Items {
            self.items = self.items.saturating_add(value.len());
            return self.values.append(value).and_then(|()| added(self));
        }
        value.into_iter().try_for_each(|item| {
            match (&item, self.form) {
                (Item::Atom(atom), Form::Content) => {
                    [" ", &atom.text()].iter().for_each(|text| self.xml.text(text.as_bytes()))
                }
                (Item::Node(node), Form::Content) => self.xml.child(own.trees, own.trees.view(node))?,
                _ => own.write_item(&item, &mut self.xml)?,
            }
            self.end_item(added)
        })
    }

    fn end_item(&mut self, added: &mut Added<'_>) -> Result<()> {
        self.xml.check()?;
        self.items += 1;
        if let Form::Lines(end) = self.form {
            self.xml.raw(&[end]);
        }
        added(self)
    }

    fn pass_on_if_full(&mut self, take: &mut Take<'_>) -> Result<()> {
        if self.items < self.size && self.xml.len() < PART_BYTES {
            return Ok(());
        }
        take(std::mem::replace(self, Part::new(self.size, self.form)).finish())
    }

    fn finish(self) -> Output {
        match self.form {
            Form::Items => Output::Items(self.values.finish()),
            _ => Output::Xml(self.xml.into_bytes(), self.items),
        }
    }
}
