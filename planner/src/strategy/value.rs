//! `value`: looks a comparison up in the value index, and tests only the contexts above what it finds.

use twigdex_syntax::{CompareOp, NodeTest};

use super::{Costs, Offer};
use crate::estimate::Estimate;
use crate::logical::{Comparison, Field};
use crate::statistics::Statistics;

/// `targets` are the nodes that `field` leads to, and `exact` is the cost of testing every context.
pub(crate) fn offer(
    statistics: &dyn Statistics,
    costs: &Costs,
    field: Option<&Field>,
    comparison: Option<&Comparison>,
    targets: &Estimate<'_>,
    exact: f64,
) -> Offer<f64> {
    let comparison = comparison.ok_or("it looks up comparisons with a constant")?;
    let field = field.filter(|field| field.up.iter().all(|to| to.axis == twigdex_labeling::Axis::Itself));
    let last = field.and_then(|field| field.down.last()).filter(|to| matches!(to.test, NodeTest::Kind(..)));
    let last = last.ok_or("it needs a path without predicates, down to named nodes")?;
    if comparison.op == CompareOp::Ne || (comparison.op != CompareOp::Eq && !comparison.is_number) {
        return Err("it finds equal text, and ranges of numbers");
    }
    let (named, all_rows) = (Estimate::all(statistics, &last.test), statistics.shape().rows);
    let hits = named.compared(comparison).rows();
    let share = targets.compared(comparison).rows() / targets.rows().max(1.0);
    let lists = (named.distinct().0 * hits / named.rows().max(1.0) + 2.0) * statistics.segments() * costs.list;
    let climbing = hits * (costs.to_columns + named.depth() * costs.merge * 2.0)
        + named.strands().min(hits) * named.depth() * costs.pair;
    Ok(all_rows * 30.0 * costs.byte + lists + climbing + exact * share)
}
