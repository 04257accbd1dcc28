//! `join-hash`: a hash table of the inner keys. `!=` is the total less the equal part.

use super::{JoinQuestion, Offer};
use crate::syntax::CompareOp;

pub(super) fn offer(join: &JoinQuestion) -> Offer<f64> {
    match join.op()? {
        CompareOp::Eq | CompareOp::Ne => {
            Ok(join.keys() + join.inner * join.costs.hash + join.outer * join.costs.intern)
        }
        _ => Err("a hash table keeps no order"),
    }
}
