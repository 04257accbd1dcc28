//! FLWOR expressions as a stream of tuples.
//!
//! `for`, `let`, `where` and windows run as nested loops, and the tuple is the current state of the variables.
//! `order by`, `group by` and `count` need the stream as a whole, so it is gathered before each of them.

use std::cmp::Ordering;

use twigdex_base::Result;
use twigdex_syntax::{AtomicType, Clause, Expr, OrderSpec, VarId};

use super::atom::Atom;
use super::cast::cast_atom;
use super::compare::{order, try_order};
use super::equality::classify;
use super::errors::fail;
use super::evaluator::{Focus, at_most_one};
use super::sequence::Builder;
use super::tuples::Tuples;
use super::{Evaluator, Sequence};

/// The most tuples that may be gathered.
const MAX_TUPLES: usize = 20_000_000;

/// A value for each variable of a [`Stream`].
type Tuple = Vec<Option<Sequence>>;

/// Gathered tuples.
struct Stream {
    variables: Vec<VarId>,
    tuples: Vec<Tuple>,
}

/// Takes the current tuple.
pub(super) type Emit<'a, 'e> = dyn FnMut(&mut Evaluator<'e>) -> Result<()> + 'a;

pub(super) fn gathers(clause: &Clause) -> bool {
    matches!(clause, Clause::OrderBy(_) | Clause::GroupBy(_) | Clause::Count(_))
}

impl<'e> Evaluator<'e> {
    pub(super) fn flwor(&mut self, clauses: &[Clause], body: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        let mut result = Builder::default();
        self.tuples(clauses, focus, &mut |this| result.append(this.eval(body, focus)?))?;
        Ok(result.finish())
    }

    pub(super) fn tuples(&mut self, mut clauses: &[Clause], focus: &Focus<'_>, emit: &mut Emit<'_, 'e>) -> Result<()> {
        if !clauses.iter().any(gathers) {
            return self.run_clauses(clauses, focus, emit);
        }
        let mut stream = Stream { variables: Vec::new(), tuples: vec![Tuple::new()] };
        while let Some(at) = clauses.iter().position(gathers) {
            stream = self.gather(stream, &clauses[..at], focus)?;
            match &clauses[at] {
                Clause::OrderBy(specs) => self.order_by(&mut stream, specs, focus)?,
                Clause::GroupBy(keys) => self.group_by(&mut stream, keys)?,
                Clause::Count(variable) => {
                    stream.variables.push(*variable);
                    stream.tuples.iter_mut().zip(1..).for_each(|(tuple, n)| tuple.push(Some(Atom::count(n).into())));
                }
                _ => {}
            }
            clauses = &clauses[at + 1..];
        }
        self.each_tuple(&mut stream, &mut |this| this.run_clauses(clauses, focus, emit))
    }

    /// Exchanges the values of variables with `values`. Doing it again undoes it.
    pub(super) fn swap_variables(&mut self, variables: impl Iterator<Item = VarId>, values: &mut [Option<Sequence>]) {
        for (variable, value) in variables.zip(values) {
            std::mem::swap(&mut self.variables[variable.0 as usize], value);
        }
    }

    fn each_tuple(&mut self, stream: &mut Stream, emit: &mut Emit<'_, 'e>) -> Result<()> {
        for tuple in &mut stream.tuples {
            self.swap_variables(stream.variables.iter().copied(), tuple);
            let outcome = emit(self);
            self.swap_variables(stream.variables.iter().copied(), tuple);
            outcome?;
        }
        Ok(())
    }

    /// Runs clauses that do not gather, from the current tuple.
    pub(super) fn run_clauses(&mut self, clauses: &[Clause], focus: &Focus<'_>, emit: &mut Emit<'_, 'e>) -> Result<()> {
        let Some((clause, rest)) = clauses.split_first() else { return emit(self) };
        let mut next = |this: &mut Self| this.nested(|this| this.run_clauses(rest, focus, emit));
        match clause {
            Clause::For { binding, at, allowing_empty, source } => {
                let items = self.eval(source, focus)?;
                let nothing = (items.is_empty() && *allowing_empty).then_some((Sequence::EMPTY, 0));
                for (value, position) in items.into_iter().map(Sequence::from).zip(1..).chain(nothing) {
                    let value = self.check(value, binding.declared.as_ref()).map_err(|error| error.at(source.span))?;
                    self.with(binding.variable, value, |this| match at {
                        Some(at) => this.with(*at, Atom::count(position).into(), &mut next),
                        None => next(this),
                    })?;
                }
                Ok(())
            }
            Clause::Let { binding, value: source } => {
                let value = self.eval(source, focus)?;
                let value = self.check(value, binding.declared.as_ref()).map_err(|error| error.at(source.span))?;
                self.with(binding.variable, value, next)
            }
            Clause::Where(condition) if !self.test(condition, focus)? => Ok(()),
            Clause::Groups { pipeline, variables } => {
                let Tuples { values, failures } = self.operators().groups(*pipeline)?;
                self.failures.retain(|(own, _)| !variables.contains(own));
                self.failures.extend(failures.iter().map(|(place, error)| (variables[*place], error.duplicate())));
                values.chunks(variables.len()).try_for_each(|tuple| {
                    let mut tuple = tuple.to_vec();
                    self.swap_variables(variables.iter().copied(), &mut tuple);
                    let outcome = next(self);
                    self.swap_variables(variables.iter().copied(), &mut tuple);
                    outcome
                })
            }
            Clause::Window(window) => self.windows(window, focus, &mut next),
            _ => next(self),
        }
    }

    fn gather(&mut self, mut stream: Stream, clauses: &[Clause], focus: &Focus<'_>) -> Result<Stream> {
        let variables: Vec<VarId> =
            stream.variables.iter().copied().chain(clauses.iter().flat_map(Clause::variables)).collect();
        let mut tuples = Vec::new();
        self.each_tuple(&mut stream, &mut |this| {
            this.run_clauses(clauses, focus, &mut |this| {
                if tuples.len() == MAX_TUPLES {
                    return fail(
                        "XPDY0130",
                        format!("more than {MAX_TUPLES} tuples; `group` and `rows` have no such limit"),
                    );
                }
                tuples.push(variables.iter().map(|variable| this.variables[variable.0 as usize].clone()).collect());
                Ok(())
            })
        })?;
        Ok(Stream { variables, tuples })
    }

    fn order_by(&mut self, stream: &mut Stream, specs: &[OrderSpec], focus: &Focus<'_>) -> Result<()> {
        let mut columns = Vec::new();
        for spec in specs {
            let mut keys = Vec::with_capacity(stream.tuples.len());
            self.each_tuple(stream, &mut |this| this.optional_atom(&spec.expr, focus).map(|key| keys.push(key)))?;
            columns.push(comparable(keys).map_err(|error| error.at(spec.expr.span))?);
        }
        let mut numbered: Vec<(usize, Tuple)> = std::mem::take(&mut stream.tuples).into_iter().enumerate().collect();
        let compare = |(a, _): &(usize, Tuple), (b, _): &(usize, Tuple)| {
            let mut orders = specs.iter().zip(&columns).map(|(spec, keys)| key_order(spec, &keys[*a], &keys[*b]));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        // A long sort goes in stages, between which it can be cancelled. Each stage merges the runs of the one before.
        let count = numbered.len();
        for stage in [1 << 18, 1 << 21].into_iter().filter(|&stage| stage < count).chain([usize::MAX]) {
            for part in numbered.chunks_mut(stage) {
                self.environment.progress.check()?;
                part.sort_by(compare);
            }
        }
        stream.tuples = numbered.into_iter().map(|(_, tuple)| tuple).collect();
        Ok(())
    }

    /// Groups come in order of first appearance.
    fn group_by(&mut self, stream: &mut Stream, by: &[VarId]) -> Result<()> {
        let mut keys = Vec::with_capacity(stream.tuples.len() * by.len());
        self.each_tuple(stream, &mut |this| {
            for variable in by {
                keys.push(at_most_one(this.variable(*variable)?)?.map(|item| this.atomize(item)).transpose()?);
            }
            Ok(())
        })?;
        let key_places: Vec<_> = stream.variables.iter().map(|own| by.iter().position(|key| key == own)).collect();
        let mut groups: Vec<Vec<Builder>> = Vec::new();
        for ((tuple, group), keys) in stream.tuples.drain(..).zip(classify(&keys, by.len())).zip(keys.chunks(by.len()))
        {
            let is_first = group == groups.len();
            if is_first {
                groups.push(key_places.iter().map(|_| Builder::default()).collect());
            }
            for ((values, value), key) in groups[group].iter_mut().zip(tuple).zip(&key_places) {
                match key {
                    None => values.append(value.unwrap_or_default())?,
                    Some(key) if is_first => values.append(keys[*key].clone().into())?,
                    Some(_) => {}
                }
            }
        }
        stream.tuples.extend(groups.into_iter().map(|group| group.into_iter().map(|all| Some(all.finish())).collect()));
        Ok(())
    }
}

/// Checks that the keys of one column compare, and promotes numbers to one type so that their order is total.
fn comparable(keys: Vec<Option<Atom>>) -> Result<Vec<Option<Atom>>> {
    let mut present = keys.iter().flatten();
    if let Some(first) = present.next() {
        present.try_for_each(|key| order(first, key).map(drop))?;
    }
    let is_used = |kind: &AtomicType| keys.iter().flatten().any(|key| key.kind() == *kind);
    match [AtomicType::Double, AtomicType::Float].into_iter().find(is_used) {
        Some(kind) => {
            keys.into_iter().map(|key| key.map(|key| cast_atom(key, kind, &Vec::new())).transpose()).collect()
        }
        None => Ok(keys),
    }
}

/// NaN stands between the empty key and the others.
fn key_order(spec: &OrderSpec, a: &Option<Atom>, b: &Option<Atom>) -> Ordering {
    let rank = |key: &Option<Atom>| key.as_ref().map_or(0, |key| if key.is_nan() { 1 } else { 2 });
    let order = match a.as_ref().zip(b.as_ref()).and_then(|(a, b)| try_order(a, b)?) {
        Some(order) => order,
        None if spec.empty_greatest => rank(b).cmp(&rank(a)),
        None => rank(a).cmp(&rank(b)),
    };
    if spec.descending { order.reverse() } else { order }
}
