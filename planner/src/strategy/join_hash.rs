//! `join-hash`: a hash table of the inner keys. `!=` is the total less the equal part.

use twigdex_syntax::CompareOp;

use super::{JoinQuestion, Offer};

pub(super) fn offer(join: &JoinQuestion) -> Offer<f64> {
    match join.op()? {
        CompareOp::Eq | CompareOp::Ne => {
            Ok(join.keys() + join.inner * join.costs.hash + join.outer * join.costs.intern)
        }
        _ => Err("a hash table keeps no order"),
    }
}
