//! `rows`, with its columns given or found in the data.

use std::collections::{BTreeMap, HashMap};

use twigdex_base::sorted::terms;
use twigdex_base::{Record, Result, Schema, Value};
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{
    AxisStep, ColumnNames, Cut, Expr, ExprKind, Function, NameTest, NodeTest, Path, Rows, Span, Start, Step,
};

use super::order;
use crate::{Evaluator, Item};

/// The columns and the records of a `rows` query.
pub fn rows(evaluator: &mut Evaluator, rows: &Rows) -> Result<(Schema, Vec<Record>)> {
    let members = super::members::members(evaluator, &rows.members, rows.filter.as_ref())?;
    let mut entries = Vec::new();
    for (place, member) in members.iter().enumerate() {
        entries.push((terms(&rows.order, |expr| evaluator.member_cell(expr, member))?, place));
    }
    let kept = order::sort_and_cut(entries, &rows.order, rows.limit.map(Cut::Limit)).into_iter();
    let (columns, table): (_, Vec<Vec<Value>>) = match &rows.columns {
        Some(columns) => {
            let row =
                |at: usize| columns.iter().map(|column| evaluator.member_cell(&column.expr, &members[at])).collect();
            (columns.iter().map(|column| column.name.clone()).collect(), kept.map(row).collect::<Result<_>>()?)
        }
        None => {
            let fields = Fields::find(evaluator, &members, rows.members.span)?;
            (column_names(&fields.columns), kept.map(|place| fields.row(place)).collect())
        }
    };
    let records = table.into_iter().map(|values| Record::new(values, Vec::new())).collect();
    Ok((Schema { columns, levels: Vec::new() }, records))
}

/// The attributes and childless child elements of all the members.
#[derive(Default)]
struct Fields {
    /// In order of first appearance: the name as written, and whether it ever repeats within a member.
    columns: Vec<(String, bool)>,
    /// For each member, its values by column.
    values: Vec<BTreeMap<usize, Vec<Value>>>,
}

impl Fields {
    fn find(evaluator: &mut Evaluator, members: &[Item], span: Span) -> Result<Fields> {
        let kinds = [Axis::Attribute, Axis::Child].map(|axis| (axis, leaves(axis, span)));
        let (mut fields, mut places) = (Fields::default(), HashMap::new());
        for member in members {
            let mut own = BTreeMap::<usize, Vec<Value>>::new();
            for (axis, (names, nodes)) in &kinds {
                let names = evaluator.member_values(names, member)?;
                for (name, node) in names.into_iter().zip(evaluator.evaluate_on(nodes, member)?) {
                    let place = *places.entry((*axis, name.to_string())).or_insert_with(|| {
                        fields.columns.push((name.to_string(), false));
                        fields.columns.len() - 1
                    });
                    for value in evaluator.member_values(&Expr::new(ExprKind::ContextItem, span), &node)? {
                        fields.columns[place].1 |= own.contains_key(&place);
                        own.entry(place).or_default().push(value);
                    }
                }
            }
            fields.values.push(own);
        }
        Ok(fields)
    }

    fn row(&self, member: usize) -> Vec<Value> {
        let cell = |(place, (_, repeats)): (usize, &(String, bool))| {
            let mut values = self.values[member].get(&place).cloned().unwrap_or_default();
            if *repeats { Value::List(values) } else { values.pop().unwrap_or(Value::Null) }
        };
        self.columns.iter().enumerate().map(cell).collect()
    }
}

/// The names of `axis::*[not(*) or text()[normalize-space()]]`, and those nodes.
fn leaves(axis: Axis, span: Span) -> (Expr, Expr) {
    let expr = |kind| Expr::new(kind, span);
    let step = |axis, test, predicates| {
        let step = AxisStep { axis, test, predicates, span };
        expr(ExprKind::Path(Path { start: Start::Context, steps: vec![Step::Axis(step)] }))
    };
    let any = |axis, predicates| step(axis, NodeTest::principal(axis, NameTest::Any), predicates);
    let is_childless = expr(ExprKind::Call(Function::Not, vec![any(Axis::Child, Vec::new())]));
    let is_filled = expr(ExprKind::Call(Function::NormalizeSpace, Vec::new()));
    let has_text = step(Axis::Child, NodeTest::Kind(NodeKind::Text, NameTest::Any), vec![is_filled]);
    let nodes = any(axis, vec![expr(ExprKind::Or(vec![is_childless, has_text]))]);
    (expr(ExprKind::Map(nodes.clone().into(), expr(ExprKind::Call(Function::Name, Vec::new())).into())), nodes)
}

/// The names of the columns that the data gives: without prefixes, and with `_2` and so on after a name that is taken.
pub fn column_names(columns: &[(String, bool)]) -> Vec<String> {
    let mut names = ColumnNames::default();
    columns.iter().map(|(written, _)| names.claim(written.rsplit(':').next().unwrap_or(written))).collect()
}
