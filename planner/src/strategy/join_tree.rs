//! `join-tree`: a search tree with a node for each distinct key, which pays where keys repeat.

use super::{JoinQuestion, Offer};

pub(super) fn offer(join: &JoinQuestion) -> Offer<f64> {
    join.is_ordered()?;
    Ok(join.keys()
        + (join.inner + join.outer) * (join.distinct + 2.0).log2() * join.costs.search
        + join.distinct * join.costs.list)
}
