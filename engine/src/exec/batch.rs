//! The members that an operator takes at a time, and their operands.

use std::cell::OnceCell;
use std::ops::{ControlFlow, Range};

use twigdex_base::value::trim;
use twigdex_base::{ListArray, Result, Value, parallel};
use twigdex_planner::logical::Field;
use twigdex_planner::physical::{Operand, OperandSource};
use twigdex_store::Segment;
use twigdex_syntax::Expr;
use twigdex_xquery::{Evaluator, Item};

use super::Run;
use super::coded::Known;
use super::column::{Column, Values};
use super::field::FieldReader;
use super::run::EVALUATED;
use super::set::{NodeSet, Strand, rows_in_path_order};

/// The most entries that the fields of one batch may have, where many members share an anchor with many nodes.
const MOST_ENTRIES: u64 = 1 << 22;
/// How many members without rows make a batch.
const ITEMS: usize = 4096;

/// Some members of one segment, in path order, or some members without rows, in document order.
pub(crate) struct Batch<'a> {
    pub(crate) run: &'a Run<'a>,
    /// The segment, or the place among the batches of items.
    pub(crate) number: usize,
    strands: Vec<Strand>,
    items: &'a [Item],
    rows: OnceCell<Vec<u32>>,
}

impl<'a> Batch<'a> {
    pub(super) fn of_strands(run: &'a Run<'a>, number: usize, strands: Vec<Strand>) -> Batch<'a> {
        Batch { run, number, strands, items: &[], rows: OnceCell::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len() + self.strands.iter().map(|strand| strand.picks.len()).sum::<usize>()
    }

    pub(super) fn strands(&self) -> &[Strand] {
        &self.strands
    }

    /// The segment, unless the members have no rows.
    pub(crate) fn segment(&self) -> Result<Option<&'a Segment>> {
        Ok(self.items.is_empty().then(|| self.run.forest.segment(self.number)).transpose()?)
    }

    /// Each member's row, or its place. With [`number`](Self::number), that gives its order in the run.
    pub(crate) fn rows(&self) -> Result<&[u32]> {
        if let Some(rows) = self.rows.get() {
            return Ok(rows);
        }
        let rows = self.segment()?.map_or_else(
            || Ok((0..self.items.len() as u32).collect()),
            |segment| rows_in_path_order(&self.strands, segment),
        )?;
        Ok(self.rows.get_or_init(|| rows))
    }

    pub(crate) fn item(&self, member: usize) -> Result<Item> {
        self.items
            .get(member)
            .cloned()
            .map_or_else(|| Ok(Item::input(self.run.forest.node(self.number, self.rows()?[member])?)), Ok)
    }

    pub(super) fn field(&self, field: &'a Field) -> Result<FieldReader<'a>> {
        FieldReader::new(self.run, self.number, field)
    }

    /// Whether some element of its segment has `xsi:nil`.
    pub(crate) fn may_have_nil(&self) -> Result<bool> {
        Ok(self.items.is_empty() && self.field(&super::field::ITSELF)?.may_find_nil())
    }

    /// The values of an operand.
    pub(crate) fn column(&self, operand: &'a Operand, evaluator: &mut Evaluator<'_>) -> Result<Column<'a>> {
        let (mut codes, mut values) = (ListArray::default(), Values::default());
        let column = self.run.counters.timed(operand.choice.id, || match &operand.source {
            OperandSource::Column(field) if self.items.is_empty() => self.values(field, &operand.expr, evaluator),
            OperandSource::Count(field) if self.items.is_empty() => {
                let mut known = hashbrown::HashMap::new();
                let code = |count: u32| {
                    *known.entry(count).or_insert_with(|| values.extra(Value::Number(u64::from(count).into())))
                };
                codes.entries = self.field(field)?.counts(&self.strands)?.into_iter().map(code).collect();
                Ok(Column::new(codes, values))
            }
            _ => {
                let coded = self.compute((operand.choice.id, operand.kernel()), evaluator, |evaluator, known| {
                    let own = match known {
                        Known::Code(..) => return Ok(None),
                        Known::Value(value) => evaluator.exact_values(value)?,
                        Known::Member(member) => evaluator.member_values(&operand.expr, &member)?,
                    };
                    Ok(Some(values.computed(own)))
                })?;
                let each = coded.of.iter().map(|&place| coded.values[place as usize].clone());
                if coded.values.iter().all(|own| own.len() == 1) {
                    codes.entries.extend(each.map(|own| own.start));
                } else {
                    for own in each {
                        codes.entries.extend(own.clone());
                        codes.end_member(own.len());
                    }
                }
                Ok(Column::new(codes, values))
            }
        })?;
        self.run.count(operand.choice.id, column.codes.entries.len(), (self.len() + column.codes.entries.len()) as u64);
        Ok(column)
    }

    /// The values of a field, which is written as `expr`. An element that `xsi:nil` marks has none.
    pub(super) fn values(&self, field: &'a Field, expr: &Expr, evaluator: &mut Evaluator<'_>) -> Result<Column<'a>> {
        let mut reader = self.field(field)?;
        let column = reader.column(&self.strands)?;
        if !reader.may_find_nil() {
            return Ok(column);
        }
        let (is_blank, mut codes) =
            (column.map(|code| trim(column.values.text(code)).is_empty()), ListArray::default());
        for member in 0..self.len() {
            let (span, before) = (column.codes.span(member), codes.entries.len());
            let nodes =
                is_blank[span.clone()].contains(&true).then(|| evaluator.evaluate_on(expr, &self.item(member)?));
            let nodes = nodes.transpose()?.unwrap_or_default();
            for (place, entry) in span.enumerate() {
                if !nodes.get(place).map_or(Ok(false), |node| evaluator.is_nil(&node))? {
                    codes.entries.push(column.codes.entries[entry]);
                }
            }
            codes.end_member(codes.entries.len() - before);
        }
        Ok(Column { codes, ..column })
    }

    /// How many items an operand has for each member. It reads none of their values.
    pub(crate) fn counts(&self, operand: &'a Operand, evaluator: &mut Evaluator<'_>) -> Result<Vec<u32>> {
        let counts = self.run.counters.timed(operand.choice.id, || match &operand.source {
            OperandSource::Column(field) if self.items.is_empty() => self.field(field)?.counts(&self.strands),
            _ => {
                let coded =
                    self.compute((operand.choice.id, operand.kernel()), evaluator, |evaluator, known| match known {
                        Known::Code(..) => Ok(Some(1)),
                        Known::Value(value) => Ok(Some(value.len() as u32)),
                        Known::Member(member) => Ok(Some(evaluator.member_count(&operand.expr, &member)? as u32)),
                    })?;
                Ok(coded.of.iter().map(|&place| coded.values[place as usize]).collect())
            }
        })?;
        self.run.count(operand.choice.id, counts.iter().map(|&count| count as usize).sum(), counts.len() as u64);
        Ok(counts)
    }

    /// Cuts it into batches for which these fields have few enough entries.
    pub(super) fn bounded(self, fields: &[&'a Field]) -> Result<Vec<Batch<'a>>> {
        let mut entries = Vec::new();
        for field in fields.iter().filter(|field| !field.up.is_empty() && self.items.is_empty()) {
            entries.resize(self.len(), 0u64);
            entries
                .iter_mut()
                .zip(self.field(field)?.counts(&self.strands)?)
                .for_each(|(sum, count)| *sum += u64::from(count));
        }
        let (mut batches, mut first, mut sum) = (Vec::new(), 0, 0);
        for (member, own) in entries.into_iter().enumerate() {
            if sum + own > MOST_ENTRIES && member > first {
                batches.push(self.slice(first..member));
                (first, sum) = (member, 0);
            }
            sum += own;
        }
        batches.push(if first == 0 { self } else { self.slice(first..self.len()) });
        Ok(batches)
    }

    pub(super) fn slice(&self, members: Range<usize>) -> Batch<'a> {
        let mut first = 0;
        let strands = self.strands.iter().filter_map(|strand| {
            let (start, length) = (first, strand.picks.len());
            first += length;
            let within = members.start.saturating_sub(start)..members.end.saturating_sub(start).min(length);
            (!within.is_empty()).then(|| Strand { path: strand.path, picks: strand.picks.slice(within) })
        });
        Batch::of_strands(self.run, self.number, strands.collect())
    }
}

impl<'a> Run<'a> {
    /// Calls `work` with the batches of each segment's members, on any thread, and `take` with the results in order.
    /// Between them, the batches of a call hold members that no other call's come between.
    pub(crate) fn for_batches<T: Send>(
        &'a self,
        set: &'a NodeSet,
        operands: &'a [Operand],
        work: impl Fn(Vec<Batch<'a>>) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<ControlFlow<()>> + Send,
    ) -> Result<ControlFlow<()>> {
        let field =
            |operand: &'a Operand| if let OperandSource::Column(field) = &operand.source { Some(field) } else { None };
        let fields: Vec<&Field> = operands.iter().filter_map(field).collect();
        let threads =
            self.threads_for(set.len().saturating_mul(if fields.len() < operands.len() { EVALUATED } else { 1 }));
        let work = |batches| self.session.check().and_then(|()| work(batches));
        match set {
            NodeSet::Items(items) => {
                let chunks: Vec<&[Item]> = items.chunks(ITEMS).collect();
                let batch =
                    |number: usize| Batch { items: chunks[number], ..Batch::of_strands(self, number, Vec::new()) };
                parallel::for_each(threads, chunks.len(), |number| work(vec![batch(number)]), take)
            }
            NodeSet::Parts(parts) => {
                let filled: Vec<usize> = (0..parts.len()).filter(|&number| !parts[number].is_empty()).collect();
                let batches = |number: usize| {
                    Batch::of_strands(self, number, parts[number].strands(self.forest.segment(number)?)?.into_owned())
                        .bounded(&fields)
                };
                parallel::for_each(threads, filled.len(), |place| work(batches(filled[place])?), take)
            }
        }
    }
}
