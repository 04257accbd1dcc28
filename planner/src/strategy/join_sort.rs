//! `join-sort`: the inner items in the order of their keys, with running totals.

use super::{JoinQuestion, Offer};

pub(super) fn offer(join: &JoinQuestion) -> Offer<f64> {
    join.is_ordered()?;
    Ok(join.keys()
        + (join.inner + join.outer) * (join.inner + 2.0).log2() * join.costs.search
        + join.inner * join.costs.column)
}
