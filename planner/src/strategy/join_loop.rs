//! `join-loop`: the source is evaluated once, and the condition for each pair.

use super::{JoinQuestion, Offer};

pub(super) fn offer(join: &JoinQuestion) -> Offer<f64> {
    Ok(join.outer * join.inner * join.costs.evaluate)
}
