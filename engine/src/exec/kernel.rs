//! Evaluates an expression for a batch of members: once for each distinct combination of the values that it reads.

use hashbrown::HashMap;
use twigdex_base::Result;
use twigdex_base::sorted::codec::{put_bytes, put_count};
use twigdex_base::value::trim;
use twigdex_labeling::NodeKind;
use twigdex_planner::logical::{Field, Kernel, Reading};
use twigdex_planner::physical::OperatorId;
use twigdex_syntax::NodeTest;
use twigdex_xquery::{Atom, Evaluator, Sequence};

use super::batch::Batch;
use super::coded::{Coded, Known};
use super::column::{Column, Datum};
use crate::session::Memo;

const UNSEEN: u32 = u32::MAX;
/// Marks a combination whose members the interpreter must take one by one.
const UNSETTLED: u32 = u32::MAX - 1;

/// One input of a kernel, for each member of a batch.
enum Input<'a> {
    /// The flags say whether empty text is no item, and whether blank text may be `xsi:nil`.
    Values(Column<'a>, bool, bool),
    Counts(Vec<u32>),
    Exists(Vec<u32>),
    /// Each member's strand, and each strand's name.
    Names(Vec<u32>, Vec<&'a str>),
}

impl Input<'_> {
    /// A number for each member, which is the same where the input is.
    fn classes(&self) -> std::borrow::Cow<'_, [u32]> {
        match self {
            Input::Counts(own) | Input::Exists(own) | Input::Names(own, _) => own.into(),
            Input::Values(column, ..) if column.codes.ends.is_none() => column.codes.entries.as_slice().into(),
            Input::Values(Column { codes, values }, ..) => {
                let mut lists = HashMap::new();
                let class = |member| match codes.of(member) {
                    [] => 0,
                    &[code] => code,
                    list => {
                        let next = (values.codes() + lists.len()) as u32;
                        *lists.entry(list).or_insert(next)
                    }
                };
                (0..codes.members()).map(class).collect()
            }
        }
    }

    /// Appends bytes that tell a member's input from any other. None if its column does not settle it.
    fn spell(&self, member: usize, out: &mut Vec<u8>) -> Option<()> {
        match self {
            Input::Counts(own) | Input::Exists(own) => put_count(out, own[member].into()),
            Input::Names(of, names) => put_bytes(out, names[of[member] as usize].as_bytes()),
            Input::Values(Column { codes, values }, _, may_be_nil) => {
                put_count(out, codes.of(member).len() as u64);
                for &code in codes.of(member) {
                    let Datum::Text(text) = values.get(code) else { return None };
                    (!may_be_nil || !trim(values.text(code)).is_empty()).then(|| put_bytes(out, text))?;
                }
            }
        }
        Some(())
    }

    fn value(&self, member: usize) -> Sequence {
        match self {
            Input::Counts(own) => Sequence::of_length(own[member] as usize),
            Input::Exists(own) => (own[member] > 0).into(),
            Input::Names(of, names) => Atom::String(names[of[member] as usize].into()).into(),
            Input::Values(Column { codes, values }, drops_empty, _) => {
                let texts = codes.of(member).iter().map(|&code| values.text(code));
                let mut atoms =
                    texts.filter(|text| !(*drops_empty && text.is_empty())).map(|text| Atom::Untyped(text.into()));
                if codes.of(member).len() > 1 { atoms.collect() } else { atoms.next().into() }
            }
        }
    }
}

impl<'a> Batch<'a> {
    /// What `make` makes of each member's value. It may decline any form but the last.
    pub(crate) fn compute<T>(
        &self,
        (id, kernel): (OperatorId, Option<&'a Kernel>),
        evaluator: &mut Evaluator<'_>,
        mut make: impl FnMut(&mut Evaluator<'_>, Known<'_>) -> Result<Option<T>>,
    ) -> Result<Coded<T>> {
        let mut coded = Coded { of: Vec::with_capacity(self.len()), values: Vec::new() };
        match kernel.filter(|_| !self.strands().is_empty()) {
            Some(kernel) => {
                let pool = &self.run.session.memos.0;
                let mut memo = pool.lock().get_mut(&id.0).and_then(Vec::pop).unwrap_or_default();
                let fields: Vec<&Field> = kernel.fields().filter(|field| !field.up.is_empty()).collect();
                let pieces = (!fields.is_empty()).then(|| self.slice(0..self.len()).bounded(&fields)).transpose()?;
                for piece in pieces.as_deref().unwrap_or(std::slice::from_ref(self)) {
                    piece.by_kernel(kernel, &mut memo, evaluator, &mut make, &mut coded.of, &mut coded.values)?;
                }
                pool.lock().entry(id.0).or_default().push(memo);
            }
            None => coded.of.resize(self.len(), UNSETTLED),
        }
        for (member, place) in coded.of.iter_mut().enumerate().filter(|(_, place)| **place == UNSETTLED) {
            *place = coded.values.len() as u32;
            coded.values.push(make(evaluator, Known::Member(self.item(member)?))?.expect("a member is never declined"));
        }
        Ok(coded)
    }

    fn by_kernel<T>(
        &self,
        kernel: &'a Kernel,
        memo: &mut Memo,
        evaluator: &mut Evaluator<'_>,
        make: &mut impl FnMut(&mut Evaluator<'_>, Known<'_>) -> Result<Option<T>>,
        of: &mut Vec<u32>,
        values: &mut Vec<T>,
    ) -> Result<()> {
        let inputs =
            kernel.inputs.iter().map(|(_, reading)| self.input(reading)).collect::<Result<Option<Vec<_>>>>()?;
        let Some(inputs) = inputs else {
            of.resize(of.len() + self.len(), UNSETTLED);
            return Ok(());
        };
        let classes = inputs.iter().map(Input::classes).reduce(|a, b| {
            let mut pairs = HashMap::new();
            let class = |pair| {
                let next = pairs.len() as u32;
                *pairs.entry(pair).or_insert(next)
            };
            a.iter().copied().zip(b.iter().copied()).map(class).collect()
        });
        let classes = classes.unwrap_or_else(|| vec![0; self.len()].into());
        let (mut places, mut bytes) =
            (vec![UNSEEN; classes.iter().max().map_or(0, |&last| last as usize + 1)], Vec::new());
        // The places of the memo's results that this batch has met.
        let mut of_result: HashMap<u32, u32> = HashMap::new();
        let mut place_of = |made: Option<T>| {
            made.map_or(UNSETTLED, |made| {
                values.push(made);
                values.len() as u32 - 1
            })
        };
        let mut settle = |member: usize| {
            if let (Some(_), [Input::Values(column, drops_empty, false)]) = (kernel.only_input(), inputs.as_slice())
                && let &[code] = column.codes.of(member)
                && (!drops_empty || matches!(column.values.get(code), Datum::Text([_, ..])))
                && let Ok(made @ Some(_)) = make(evaluator, Known::Code(column, code))
            {
                return place_of(made);
            }
            bytes.clear();
            if inputs.iter().any(|input| input.spell(member, &mut bytes).is_none()) {
                return UNSETTLED;
            }
            evaluator.tentatively(|own| {
                let number = memo.find(&bytes).map_or_else(
                    || {
                        kernel
                            .inputs
                            .iter()
                            .zip(&inputs)
                            .for_each(|((variable, _), input)| own.assign(*variable, input.value(member)));
                        memo.add(&bytes, own.evaluate(&kernel.expr).ok())
                    },
                    Ok,
                );
                let mut place =
                    |value: Option<Sequence>| place_of(value.and_then(|value| make(own, Known::Value(value)).ok()?));
                match number {
                    Ok(number) => *of_result.entry(number).or_insert_with(|| place(memo.result(number))),
                    Err(value) => place(value),
                }
            })
        };
        // Classes are settled in their own order, which for codes is that of their texts in memory.
        classes.iter().zip(0..).for_each(|(&class, member)| places[class as usize] = member);
        places.iter_mut().filter(|place| **place != UNSEEN).for_each(|place| *place = settle(*place as usize));
        of.extend(classes.iter().map(|&class| places[class as usize]));
        Ok(())
    }

    /// The column that a kernel gives as it is, if there is one and it cannot be far longer than the batch.
    pub(super) fn only_column(&self, kernel: &'a Kernel) -> Result<Option<Column<'a>>> {
        let is_below =
            |own: &&Reading| matches!(own, Reading::Values(field) if field.up.is_empty()) && !self.strands().is_empty();
        let input = kernel.only_input().filter(is_below).map(|own| self.input(own)).transpose()?.flatten();
        Ok(if let Some(Input::Values(column, ..)) = input { Some(column) } else { None })
    }

    /// None if the nodes may be of a kind that the reading does not stand for.
    fn input(&self, reading: &'a Reading) -> Result<Option<Input<'a>>> {
        let (strands, summary) = (self.strands(), self.run.forest.segment(self.number)?.summary());
        let gives_only = |field: &Field, kinds: &[NodeKind]| match field.down.last().map(|to| &to.test) {
            Some(test) => matches!(test, NodeTest::Kind(kind, _) if kinds.contains(kind)),
            None => strands.iter().all(|strand| kinds.contains(&summary.path(strand.path).kind)),
        };
        Ok(Some(match reading {
            Reading::Count(field) => Input::Counts(self.field(field)?.counts(strands)?),
            Reading::Exists(field) => {
                Input::Exists(self.field(field)?.counts(strands)?.into_iter().map(|own| own.min(1)).collect())
            }
            Reading::Values(field) if gives_only(field, &[NodeKind::Element, NodeKind::Attribute]) => {
                let mut reader = self.field(field)?;
                Input::Values(reader.column(strands)?, false, reader.may_find_nil())
            }
            Reading::Texts(field) if field.up.is_empty() && gives_only(field, &[NodeKind::Element]) => {
                Input::Values(self.field(field)?.leaves(strands)?, true, false)
            }
            Reading::Name(with_prefix)
                if gives_only(&super::field::ITSELF, &[NodeKind::Element, NodeKind::Attribute]) =>
            {
                let names = strands.iter().map(|strand| summary.name(summary.path(strand.path).name));
                let of =
                    strands.iter().zip(0..).flat_map(|(strand, place)| std::iter::repeat_n(place, strand.picks.len()));
                Input::Names(
                    of.collect(),
                    names.map(|own| if *with_prefix { own.qualified() } else { own.local() }).collect(),
                )
            }
            _ => return Ok(None),
        }))
    }
}
