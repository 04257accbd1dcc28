//! `rows`: a record for each member, streamed unless it must be sorted or the data decides the columns.

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use twigdex_base::sorted::Ranker;
use twigdex_base::value::trim;
use twigdex_base::{
    Budget, CodedColumn, ColumnBatch, Encoded, Encoder, Error, Notes, Record, Result, Schema, Sink, Value, ValueRef,
};
use twigdex_labeling::NodeKind;
use twigdex_planner::physical::{Operand, OperandSource};
use twigdex_store::{Forest, Node};
use twigdex_syntax::{Cut, Rows};
use twigdex_xquery::{Evaluator, is_nil, plain_group};

use crate::exec::{Batch, Datum, Known, NodeSet, Run};

/// The rows of some members, in order.
pub(crate) struct Chunk {
    /// Each row has its cells, and then its terms of `order by`.
    batch: ColumnBatch,
    /// The rows that have an error in a cell, ascending. Such an error counts only if its row is among those that stay.
    errors: Vec<(usize, Error)>,
    /// Without `return`: for each row, each attribute and childless child.
    leaves: Vec<Vec<Leaf>>,
}

/// What a worker hands to the [`RowWriter`].
pub(crate) enum Piece {
    Columns(Chunk),
    /// This many rows in the sink's own encoding, and the error of the row after them.
    Encoded(Encoded, usize, Option<Error>),
}

/// A kind, a name and a value, which an element lacks if it holds only other elements.
type Leaf = (NodeKind, Arc<str>, Option<Value>);

/// The sink's encoder, if each row is known to be written as it is, so that the worker that reads it can encode it.
pub(crate) fn encoder(query: &Rows, sink: &dyn Sink) -> Option<Box<dyn Encoder>> {
    let columns = query.columns.as_ref().filter(|_| query.order.is_empty() && query.limit.is_none())?;
    sink.encoder(&Schema { columns: columns.iter().map(|column| column.name.clone()).collect(), levels: Vec::new() })
}

/// Passes on the rows of a run's members, in order.
pub(crate) fn read(
    run: &Run<'_>,
    query: &Rows,
    members: &NodeSet,
    encoder: Option<&dyn Encoder>,
    take: impl FnMut(Piece) -> Result<ControlFlow<()>> + Send,
) -> Result<ControlFlow<()>> {
    let work = |batches: Vec<Batch<'_>>| {
        let columns = run.plan.cells.iter().map(|_| CodedColumn::default()).collect();
        let mut builder = ChunkBuilder { columns, ..ChunkBuilder::default() };
        batches.iter().try_for_each(|batch| read_batch(batch, query, &mut builder))?;
        let mut chunk = builder.finish();
        let Some(encoder) = encoder else { return Ok(Piece::Columns(chunk)) };
        let error = chunk.cut_at_error();
        Ok(Piece::Encoded(encoder.encode(&chunk.batch).map_err(Error::output)?, chunk.batch.rows(), error))
    };
    run.for_batches(members, &run.plan.cells, work, take)
}

/// Adds a row for each member of a batch. The value behind a code is copied once, however many members have it.
fn read_batch(batch: &Batch<'_>, query: &Rows, out: &mut ChunkBuilder) -> Result<()> {
    let (operands, mut evaluator) = (&batch.run.plan.cells, batch.run.evaluator());
    let has_rows = batch.segment()?.is_some();
    let column = |operand| {
        (has_rows && matches!(operand, &Operand { source: OperandSource::Column(_) | OperandSource::Count(_), .. }))
            .then(|| batch.column(operand, &mut evaluator).map(|column| (vec![0; column.values.codes()], column)))
    };
    let mut columns: Vec<_> = operands.iter().map(column).map(Option::transpose).collect::<Result<_>>()?;
    // Where a kernel gives no one value, the interpreter takes the member below, and its error waits with the row.
    let cell = |evaluator: &mut Evaluator<'_>, known: Known<'_>| match known {
        Known::Code(..) => Ok(None),
        Known::Value(value) if value.len() <= 1 && value.iter().all(|item| item.as_node().is_none()) => Ok(Some((
            CodedColumn::NULL,
            Some(value.get(0).map_or(Ok(Value::Null), |item| evaluator.cell_value(&item))?),
        ))),
        _ => Ok(Some((CodedColumn::NULL, None))),
    };
    let mut computed = Vec::new();
    for operand in operands {
        let id = operand.choice.id;
        let compute = |kernel| batch.run.counters.timed(id, || batch.compute((id, Some(kernel)), &mut evaluator, cell));
        computed.push(
            operand
                .kernel()
                .map(compute)
                .transpose()?
                .inspect(|_| batch.run.count(id, batch.len(), batch.len() as u64)),
        );
    }
    let (places, mut names) = (batch.rows()?, HashMap::new());
    for (member, &place) in places.iter().enumerate() {
        out.push(place as usize, query.order.len(), |operand, to| {
            if let Some(coded) = &mut computed[operand]
                && let (code, Some(value)) = &mut coded.values[coded.of[member] as usize]
            {
                if *code == CodedColumn::NULL {
                    *code = to.add((&*value).into());
                }
                return Ok(*code);
            }
            if let Some((recoded, column)) = &mut columns[operand] {
                match *column.codes.of(member) {
                    [] => return Ok(CodedColumn::NULL),
                    [code] => {
                        let own = &mut recoded[code as usize];
                        if *own == CodedColumn::NULL {
                            *own = to.add(match column.values.get(code) {
                                Datum::Typed(value) => value.into(),
                                Datum::Text(_) => ValueRef::Text(trim(column.values.text(code))),
                            });
                        }
                        return Ok(*own);
                    }
                    _ => {}
                }
            }
            Ok(to.add((&evaluator.member_cell(&operands[operand].expr, &batch.item(member)?)?).into()))
        })?;
        if query.columns.is_none() {
            let node = batch.item(member)?.as_input();
            out.leaves.push(node.map_or(Ok(Vec::new()), |node| leaves(batch.run.forest, node, &mut names))?);
        }
    }
    Ok(())
}

/// Gathers rows in any order.
#[derive(Default)]
struct ChunkBuilder {
    columns: Vec<CodedColumn>,
    /// Each row's place in the document.
    places: Vec<usize>,
    errors: HashMap<usize, Error>,
    leaves: Vec<Vec<Leaf>>,
}

impl ChunkBuilder {
    /// Adds a row, whose last `terms` values are those of `order by`. `code` adds one value to its column's dictionary.
    fn push(
        &mut self,
        place: usize,
        terms: usize,
        mut code: impl FnMut(usize, &mut CodedColumn) -> Result<u32>,
    ) -> Result<()> {
        let (first_term, mut failure) = (self.columns.len() - terms, None);
        for (operand, column) in self.columns.iter_mut().enumerate() {
            let is_term = operand >= first_term;
            let own = match (is_term || failure.is_none()).then(|| code(operand, column)).transpose() {
                Err(error) if !is_term => failure.replace(error).and(None),
                own => own?,
            };
            column.push(own.unwrap_or(CodedColumn::NULL));
        }
        self.errors.extend(failure.map(|error| (self.places.len(), error)));
        self.places.push(place);
        Ok(())
    }

    fn finish(mut self) -> Chunk {
        let mut order: Vec<usize> = (0..self.places.len()).collect();
        let mut batch = ColumnBatch::new(self.columns, order.len());
        if !self.places.is_sorted() {
            order.sort_by_key(|&row| self.places[row]);
            batch.select(&order);
        }
        let errors = order.iter().enumerate().filter_map(|(row, old)| Some((row, self.errors.remove(old)?))).collect();
        let leaves = order.iter().map_while(|&old| self.leaves.get_mut(old).map(std::mem::take)).collect();
        Chunk { batch, errors, leaves }
    }
}

impl Chunk {
    /// Keeps the rows before the first that has an error, and gives that error.
    fn cut_at_error(&mut self) -> Option<Error> {
        let (row, error) = self.errors.drain(..).next()?;
        self.batch.truncate(row);
        Some(error)
    }
}

/// `names` lets all rows of a batch share one copy of each.
fn leaves<'f>(forest: &'f Forest, member: Node, names: &mut HashMap<&'f str, Arc<str>>) -> Result<Vec<Leaf>> {
    let mut nodes = Vec::with_capacity(16);
    for kind in [NodeKind::Attribute, NodeKind::Element] {
        forest.named_children(member, kind, &|_| true, &mut |node| {
            nodes.push((kind, node));
            ControlFlow::Continue(())
        })?;
    }
    let mut leaves = Vec::with_capacity(nodes.len());
    for (kind, node) in nodes {
        let mut has_child = false;
        forest.named_children(node, NodeKind::Element, &|_| true, &mut |_| {
            has_child = true;
            ControlFlow::Break(())
        })?;
        let mut texts = Vec::new();
        if has_child {
            forest.text_children(node, &mut |text| {
                texts.push(text);
                ControlFlow::Continue(())
            })?;
        }
        let mut is_text = !has_child;
        for text in texts {
            is_text = is_text || !trim(&forest.string_value(text)?).is_empty();
        }
        let name = forest.name(node).map_or("", |name| name.qualified());
        let name = names.entry(name).or_insert_with(|| name.into()).clone();
        let value = match is_text.then(|| forest.string_value(node)).transpose()?.as_deref().map(trim) {
            Some("") if is_nil(forest, node)? => Some(Value::Null),
            text => text.map(|text| Value::Text(text.to_owned())),
        };
        leaves.push((kind, name, value));
    }
    Ok(leaves)
}

/// Takes the rows of all runs to the sink.
pub(crate) struct RowWriter<'a> {
    query: &'a Rows,
    sink: &'a mut dyn Sink,
    /// Holds the rows, unless they can be written as they come.
    ranker: Option<Ranker<'a>>,
    /// By the number of a row that the ranker holds.
    errors: HashMap<u64, Error>,
    found: FoundColumns,
    written: u64,
    budget: &'a Budget,
}

impl<'a> RowWriter<'a> {
    pub(crate) fn new(query: &'a Rows, sink: &'a mut dyn Sink, budget: &'a Budget) -> RowWriter<'a> {
        let waits = query.columns.is_none() || !query.order.is_empty();
        let ranker = waits.then(|| Ranker::new(&query.order, query.limit.map(Cut::Limit), budget));
        RowWriter { query, sink, ranker, errors: HashMap::new(), found: FoundColumns::default(), written: 0, budget }
    }

    /// Breaks once no more rows are needed.
    pub(crate) fn add(&mut self, piece: Piece) -> Result<ControlFlow<()>> {
        let error = match piece {
            Piece::Columns(chunk) if self.ranker.is_some() => return self.rank(chunk).map(ControlFlow::Continue),
            Piece::Columns(mut chunk) => {
                let error = chunk.cut_at_error();
                let wanted = self.query.limit.and_then(|limit| usize::try_from(limit - self.written).ok());
                chunk.batch.truncate(wanted.unwrap_or(usize::MAX));
                (0..chunk.batch.rows()).try_for_each(|row| self.write(chunk.batch.record(row)))?;
                error
            }
            Piece::Encoded(_, 0, error) => error,
            Piece::Encoded(encoded, rows, error) => {
                self.count(rows)?;
                self.sink.commit(encoded).map_err(Error::output)?;
                error
            }
        };
        if Some(self.written) == self.query.limit {
            return Ok(ControlFlow::Break(()));
        }
        error.map_or(Ok(ControlFlow::Continue(())), Err)
    }

    fn rank(&mut self, Chunk { batch, errors, leaves }: Chunk) -> Result<()> {
        let Some(ranker) = &mut self.ranker else { return Ok(()) };
        let (mut errors, mut leaves) = (errors.into_iter().peekable(), leaves.into_iter());
        let first_term = batch.width() - self.query.order.len();
        for row in 0..batch.rows() {
            let (error, mut terms) = (errors.next_if(|(own, _)| *own == row), batch.row(row).skip(first_term));
            let sparse = leaves.next().map(|leaves| self.found.sparse(leaves));
            let Some(number) = ranker.offer(|_| Ok(terms.next().map_or(Value::Null, ValueRef::to_value)))? else {
                continue;
            };
            let values = match error {
                Some((_, error)) if self.query.limit.is_none() => return Err(error),
                Some((_, error)) => {
                    self.errors.insert(number, error);
                    Vec::new()
                }
                None => sparse.unwrap_or_else(|| batch.row(row).take(first_term).map(ValueRef::to_value).collect()),
            };
            ranker.keep(Record::new(values, Vec::new()))?;
        }
        Ok(())
    }

    fn write(&mut self, record: Record) -> Result<()> {
        self.count(1)?;
        self.sink.record(record).map_err(Error::output)
    }

    /// Comes before any rows are written.
    fn count(&mut self, rows: usize) -> Result<()> {
        self.budget.progress.check()?;
        if self.written == 0 {
            self.write_schema()?;
        }
        self.written += rows as u64;
        Ok(())
    }

    fn write_schema(&mut self) -> Result<()> {
        let columns = match &self.query.columns {
            Some(columns) => columns.iter().map(|column| column.name.clone()).collect(),
            None => plain_group::column_names(&self.found.columns),
        };
        self.sink.schema(&Schema { columns, levels: Vec::new() }).map_err(Error::output)
    }

    /// Gives the number of rows.
    pub(crate) fn finish(mut self, notes: &Notes) -> Result<u64> {
        self.found.warn(notes);
        if let Some(ranker) = self.ranker.take() {
            ranker.finish(|number, Record { values, .. }| {
                self.errors.remove(&number).map_or(Ok(()), Err)?;
                self.write(Record::flat(if self.query.columns.is_none() { self.found.dense(values) } else { values }))
            })?;
        }
        if self.written == 0 { self.write_schema().map(|()| 0) } else { Ok(self.written) }
    }
}

/// The columns of `rows` without `return`, in order of first appearance.
#[derive(Default)]
struct FoundColumns {
    /// Each name as it is written, and whether it ever repeats within a member.
    columns: Vec<(String, bool)>,
    places: HashMap<(NodeKind, Arc<str>), usize>,
    /// The names of the children that have been passed over.
    branches: HashSet<Arc<str>>,
}

impl FoundColumns {
    /// The values that a row has, each after the number of its column.
    fn sparse(&mut self, leaves: Vec<Leaf>) -> Vec<Value> {
        let mut cells = Vec::with_capacity(leaves.len());
        for (kind, name, value) in leaves {
            let Some(value) = value else {
                self.branches.insert(name);
                continue;
            };
            let place = *self.places.entry((kind, name)).or_insert_with_key(|(_, name)| {
                self.columns.push((name.to_string(), false));
                self.columns.len() - 1
            });
            cells.extend(Some((place, value)).filter(|(_, value)| *value != Value::Null));
        }
        cells.sort_by_key(|&(place, _)| place);
        cells.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| self.columns[pair[0].0].1 = true);
        cells.into_iter().flat_map(|(place, value)| [Value::Number((place as u64).into()), value]).collect()
    }

    fn dense(&self, sparse: Vec<Value>) -> Vec<Value> {
        let empty = |(_, repeats): &(String, bool)| if *repeats { Value::List(Vec::new()) } else { Value::Null };
        let (mut cells, mut sparse): (Vec<Value>, _) = (self.columns.iter().map(empty).collect(), sparse.into_iter());
        while let (Some(Value::Number(place)), Some(value)) = (sparse.next(), sparse.next()) {
            match &mut cells[place.to_i128().unwrap_or(0) as usize] {
                Value::List(values) => values.push(value),
                cell => *cell = value,
            }
        }
        cells
    }

    /// Warns of each column that is null where its element holds only other elements.
    fn warn(&self, notes: &Notes) {
        for name in self.branches.iter().filter(|&name| self.places.contains_key(&(NodeKind::Element, name.clone()))) {
            notes.warn(&format!("branch {name}"), || {
                format!("some {name} holds only other elements, and is left out; `return ({name})` gives all its text")
            });
        }
    }
}
