//! `rows`: a record for each member, streamed unless it must be sorted or the data decides the columns.

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use twigdex_base::sorted::Ranker;
use twigdex_base::value::trim;
use twigdex_base::{Budget, Error, Notes, Record, Result, Schema, Sink, Value};
use twigdex_labeling::NodeKind;
use twigdex_planner::physical::{Operand, OperandSource};
use twigdex_store::{Forest, Node};
use twigdex_syntax::{Cut, Rows};

use crate::exec::{Batch, NodeSet, Run};
use crate::plain::is_nil;
use crate::plain_group;

/// One member's row. An error in its cells counts only if the row is among those that stay.
pub(crate) struct Row {
    cells: Result<Vec<Value>>,
    terms: Vec<Value>,
    /// Without `return`: each attribute and childless child.
    leaves: Vec<Leaf>,
}

/// A kind, a name and a value, which an element lacks if it holds only other elements.
type Leaf = (NodeKind, Arc<str>, Option<Value>);

/// Passes on the rows of a run's members, in order.
pub(crate) fn read(
    run: &Run<'_>,
    query: &Rows,
    members: &NodeSet,
    take: impl FnMut(Vec<Row>) -> Result<ControlFlow<()>> + Send,
) -> Result<ControlFlow<()>> {
    let work = |batches: Vec<Batch<'_>>| {
        let mut rows = Vec::new();
        for batch in &batches {
            rows.extend(batch.rows()?.iter().copied().zip(read_batch(batch, query)?));
        }
        rows.sort_by_key(|&(place, _)| place);
        Ok(rows.into_iter().map(|(_, row)| row).collect())
    };
    run.for_batches(members, &run.plan.cells, work, take)
}

fn read_batch(batch: &Batch<'_>, query: &Rows) -> Result<Vec<Row>> {
    let (operands, mut evaluator) = (&batch.run.plan.cells, batch.run.evaluator());
    let has_rows = batch.segment()?.is_some();
    let column = |operand| {
        (has_rows && !matches!(operand, &Operand { source: OperandSource::Each, .. }))
            .then(|| batch.column(operand, &mut evaluator))
    };
    let columns: Vec<_> = operands.iter().map(column).map(Option::transpose).collect::<Result<_>>()?;
    let mut names = HashMap::new();
    let mut row = |member: usize| {
        let mut cell = |place: usize| match columns[place].as_ref().map(|column| (column, column.codes.of(member))) {
            Some((_, [])) => Ok(Value::Null),
            Some((column, &[code])) => Ok(column.values.value(code)),
            _ => evaluator.member_cell(&operands[place].expr, &batch.item(member)?),
        };
        let first_term = operands.len() - query.order.len();
        let node = query.columns.is_none().then(|| batch.item(member)).transpose()?.and_then(|item| item.as_input());
        let (terms, cells) =
            ((first_term..operands.len()).map(&mut cell).collect::<Result<_>>()?, (0..first_term).map(cell).collect());
        Ok(Row {
            cells,
            terms,
            leaves: node.map_or(Ok(Vec::new()), |node| leaves(batch.run.forest, node, &mut names))?,
        })
    };
    (0..batch.len()).map(&mut row).collect()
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
    pub(crate) fn add(&mut self, rows: Vec<Row>) -> Result<ControlFlow<()>> {
        for Row { cells, terms, leaves } in rows {
            let Some(ranker) = &mut self.ranker else {
                if Some(self.written) != self.query.limit {
                    self.write(cells?)?;
                }
                if Some(self.written) == self.query.limit {
                    return Ok(ControlFlow::Break(()));
                }
                continue;
            };
            let (cells, mut terms) =
                (if self.query.columns.is_none() { Ok(self.found.sparse(leaves)) } else { cells }, terms.into_iter());
            let Some(number) = ranker.offer(|_| Ok(terms.next().unwrap_or(Value::Null)))? else { continue };
            let values = match cells {
                Err(error) if self.query.limit.is_some() => {
                    self.errors.insert(number, error);
                    Vec::new()
                }
                cells => cells?,
            };
            ranker.keep(Record::new(values, Vec::new()))?;
        }
        Ok(ControlFlow::Continue(()))
    }

    fn write(&mut self, values: Vec<Value>) -> Result<()> {
        self.budget.progress.check()?;
        if self.written == 0 {
            self.write_schema()?;
        }
        self.written += 1;
        self.sink.record(Record::new(values, Vec::new())).map_err(Error::output)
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
                self.write(if self.query.columns.is_none() { self.found.dense(values) } else { values })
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
