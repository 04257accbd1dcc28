//! The untrimmed texts of a field, for a whole set of nodes, as joins need them.

use std::ops::ControlFlow;

use twigdex_base::texts::{List, Texts};
use twigdex_base::{ListArray, Result};
use twigdex_planner::logical::Field;
use twigdex_syntax::{Expr, ExprKind};

use super::{Batch, Datum, NodeSet, Run};

impl<'a> Run<'a> {
    /// The nodes of an expression that is a pipeline, without making an item of each.
    pub(crate) fn planned_nodes(&self, expr: &Expr) -> Result<Option<NodeSet>> {
        match &expr.uncached().kind {
            ExprKind::Planned(own) if self.plan.pipelines[own.pipeline].fold.is_none() => {
                self.select(&self.plan.pipelines[own.pipeline].path).map(Some).map_err(|error| error.at(expr.span))
            }
            _ => Ok(None),
        }
    }

    /// The distinct texts in order of first appearance, and each member's, in document order. The set must be rows.
    /// Text is fetched once for each code.
    pub(crate) fn texts(&'a self, set: &'a NodeSet, field: &'a Field) -> Result<(Texts, ListArray<u32>)> {
        let (mut texts, mut all) = (Texts::default(), ListArray::default());
        let add = |(own, places): (List, ListArray<u32>)| {
            let numbers = texts.numbers((0..own.len()).map(|at| own.get(at)));
            for member in 0..places.members() {
                let places = places.of(member);
                all.entries.extend(places.iter().map(|&place| numbers[place as usize]));
                all.end_member(places.len());
            }
            Ok(ControlFlow::Continue(()))
        };
        self.for_batches(set, &[], |batches| read(&batches, field), add).map(drop)?;
        Ok((texts, all))
    }
}

/// The text of each code that one segment's members have, and their places among those, all in document order.
fn read<'a>(batches: &[Batch<'a>], field: &'a Field) -> Result<(List, ListArray<u32>)> {
    let (mut columns, mut order) = (Vec::new(), Vec::new());
    for (batch, number) in batches.iter().zip(0u32..) {
        let column = batch.field(field)?.column(batch.strands())?;
        columns.push((vec![u32::MAX; column.values.codes()], column));
        order.extend(batch.rows()?.iter().zip(0u32..).map(|(&row, member)| (row, number, member)));
    }
    // The strands are sorted runs, which this sort merges.
    order.sort_by_key(|&(row, ..)| row);
    let (mut texts, mut places) = (List::default(), ListArray::default());
    for (_, batch, member) in order {
        let (known, column) = &mut columns[batch as usize];
        let codes = column.codes.of(member as usize);
        for &code in codes {
            let place = &mut known[code as usize];
            if *place == u32::MAX {
                *place = texts.push(if let Datum::Text(text) = column.values.get(code) { text } else { b"" });
            }
            places.entries.push(*place);
        }
        places.end_member(codes.len());
    }
    Ok((texts, places))
}
