//! Reads the shares of a fold from the members.

use std::ops::ControlFlow;

use twigdex_base::Result;
use twigdex_base::texts::List;
use twigdex_planner::logical::{Fold, FoldAggregate, FoldForm, Kernel};
use twigdex_planner::physical::{Choice, FoldPlan};
use twigdex_syntax::{Dialect, Expr, ExprKind, Function, kinds};
use twigdex_xquery::{Atom, Evaluator, Sequence, at_most_one};

use super::batch::Batch;
use super::coded::{Coded, Known};
use super::column::{Column, Datum};
use super::compare::as_double;
use super::run::Run;
use super::set::NodeSet;
use super::share::{Addend, Keys, NO_KEY, Share, put_key};

impl<'a> Run<'a> {
    /// Passes on what the members of a pipeline add to its fold, in document order.
    pub(crate) fn shares(&'a self, pipeline: usize, mut take: impl FnMut(Share) + Send) -> Result<()> {
        let (own, fold) = (&self.plan.pipelines[pipeline], self.session.logical.pipelines[pipeline].fold.as_ref());
        let (plan, fold) = own.fold.as_ref().zip(fold).expect("only a fold has shares");
        let set: NodeSet = self.select(&own.path)?.without_repeats(self.forest)?;
        if fold.keys.is_empty() && fold.aggregates.iter().all(counts_members) {
            take(Share::Members(set.len() as u64));
            return Ok(());
        }
        let read = |batches: Vec<Batch<'_>>| batches.iter().map(|batch| batch.share(fold, plan)).collect();
        let pass_on = |shares: Vec<Share>| {
            shares.into_iter().for_each(&mut take);
            Ok(ControlFlow::Continue(()))
        };
        self.for_batches(&set, &[], read, pass_on).map(drop)
    }
}

/// The places of distinct rows in ascending order of those rows. Each is ranked by the bits before its own.
fn in_order(rows: &[u32]) -> Vec<u32> {
    let mut words = vec![(0u64, 0u32); rows.iter().max().map_or(0, |&last| last as usize / 64 + 1)];
    rows.iter().for_each(|&row| words[row as usize / 64].0 |= 1 << (row % 64));
    let (mut order, mut before) = (vec![0; rows.len()], 0);
    for (bits, rank) in &mut words {
        (*rank, before) = (before, before + bits.count_ones());
    }
    for (&row, place) in rows.iter().zip(0..) {
        let (bits, rank) = words[row as usize / 64];
        order[(rank + (bits & ((1 << (row % 64)) - 1)).count_ones()) as usize] = place;
    }
    order
}

fn only_counts(aggregate: &FoldAggregate) -> bool {
    matches!(aggregate.function, Some(Function::Count | Function::Exists | Function::Empty))
}

fn counts_members(aggregate: &FoldAggregate) -> bool {
    only_counts(aggregate) && matches!(aggregate.value.kind, ExprKind::ContextItem)
}

impl<'a> Batch<'a> {
    fn share(&self, fold: &Fold, plan: &'a FoldPlan) -> Result<Share> {
        let (mut evaluator, (for_keys, for_values)) = (self.run.evaluator(), plan.operands.split_at(fold.keys.len()));
        let (mut keys, mut addends, counters) = (Vec::new(), Vec::new(), self.run.counters);
        let order = (self.strands().len() > 1).then(|| self.rows().map(in_order)).transpose()?;
        for (key, own) in fold.keys.iter().zip(for_keys) {
            keys.push(counters.timed(own.0.id, || self.keys(key, (fold.form, order.as_deref()), own, &mut evaluator))?);
        }
        for (aggregate, own) in fold.aggregates.iter().zip(for_values) {
            addends.push(counters.timed(own.0.id, || self.addends(aggregate, own, &mut evaluator))?);
        }
        plan.operands.iter().for_each(|(choice, _)| self.run.count(choice.id, self.len(), self.len() as u64));

        Ok(Share::Values { order, keys, addends })
    }

    fn keys(
        &self,
        key: &Expr,
        (form, order): (FoldForm, Option<&[u32]>),
        (choice, kernel): &'a (Choice, Option<Kernel>),
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Keys> {
        let (mut bytes, mut atoms, mut own) = (List::default(), Vec::new(), Vec::new());
        let is_untyped = key.gives.kinds.atomized().within(kinds::UNTYPED);
        let members = (0..self.len()).map(|place| order.map_or(place, |order| order[place] as usize));
        let column =
            kernel.as_ref().filter(|_| is_untyped).map(|kernel| self.only_column(kernel)).transpose()?.flatten();
        if let Some(Column { codes, values }) = &column
            && (form != FoldForm::Groups || (0..self.len()).all(|member| codes.of(member).len() <= 1))
        {
            // No value has the code 0.
            let none: &[u32] = if form == FoldForm::Groups { &[0] } else { &[] };
            let of = |member| Some(codes.of(member)).filter(|own| !own.is_empty()).unwrap_or(none).iter().copied();
            let text =
                |code| if let Some(Datum::Text(text)) = (code != 0).then(|| values.get(code)) { text } else { NO_KEY };
            return Ok(Keys::new(members, (of, values.codes()), |keys, code| _ = keys.bytes.push(text(code))));
        }
        let places = self.compute((choice.id, kernel.as_ref()), evaluator, |evaluator, known| {
            let first = bytes.len() as u32;
            let value = match known {
                Known::Code(column, code) => {
                    let (true, Datum::Text(text)) = (is_untyped, column.values.get(code)) else { return Ok(None) };
                    return Ok(Some(bytes.push(text)..first + 1));
                }
                Known::Value(value) => value,
                Known::Member(member) => evaluator.evaluate_on(key, &member)?,
            };
            let items = match form {
                FoldForm::Groups => vec![at_most_one(value).map_err(|error| error.at(key.span))?],
                _ => value.into_vec()?.into_iter().map(Some).collect(),
            };
            for item in items {
                let atom = item.map(|item| evaluator.atomize(item)).transpose()?;
                own.clear();
                atom.iter().for_each(|atom| put_key(&mut own, atom, key));
                bytes.push(if atom.is_some() { &own } else { NO_KEY });
                atoms.extend((!is_untyped).then_some(atom));
            }
            Ok(Some(first..bytes.len() as u32))
        })?;
        let of = |member: usize| places.values[places.of[member] as usize].clone();
        Ok(Keys::new(members, (of, bytes.len()), |keys, place| {
            keys.bytes.push(bytes.get(place as usize));
            keys.atoms.extend(atoms.get(place as usize).cloned());
        }))
    }

    fn addends(
        &self,
        aggregate: &FoldAggregate,
        (choice, kernel): &'a (Choice, Option<Kernel>),
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Coded<Addend>> {
        if counts_members(aggregate) {
            return Ok(Coded { of: vec![0; self.len()], values: vec![Addend::Count(1)] });
        }
        let addend = |evaluator: &Evaluator<'_>, value: Sequence| {
            if aggregate.function.is_none() || only_counts(aggregate) {
                return Ok(if aggregate.function.is_none() {
                    Addend::Items(value)
                } else {
                    Addend::Count(value.len() as u64)
                });
            }
            value.check_size()?;
            let mut atoms = value.iter().filter_map(|item| evaluator.numeric_operand(item).transpose());
            Ok(match (value.len() <= 1).then(|| atoms.next().transpose()).transpose()? {
                Some(Some(Atom::Double(number))) => Addend::Double(number),
                Some(atom) => Addend::Items(atom.into()),
                None => Addend::Items(atoms.collect::<Result<_>>()?),
            })
        };
        let is_xpath1 = self.run.session.logical.module.dialect == Dialect::XPath1;
        self.compute((choice.id, kernel.as_ref()), evaluator, |evaluator, known| match known {
            Known::Code(..) if aggregate.function.is_none() => Ok(None),
            Known::Code(..) if only_counts(aggregate) => Ok(Some(Addend::Count(1))),
            Known::Code(column, code) => {
                let (number, text) = (as_double(column.values.number(code)), || column.values.text(code));
                let is_plain =
                    |&number: &f64| !((number == 0.0 && text().contains('-')) || (is_xpath1 && text().contains('+')));
                Ok(number.filter(is_plain).map(Addend::Double))
            }
            Known::Value(value) => addend(evaluator, value).map(Some),
            Known::Member(member) => {
                let made = evaluator.evaluate_on(&aggregate.value, &member).and_then(|value| addend(evaluator, value));
                Ok(Some(made.unwrap_or_else(Addend::Failed)))
            }
        })
    }
}
