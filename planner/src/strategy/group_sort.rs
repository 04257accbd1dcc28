//! `group-sort`: every member starts a group, and the sort of the partial state brings equal keys together.

use super::{LevelQuestion, Offer};

pub(super) fn offer(level: &LevelQuestion) -> Offer<f64> {
    Ok(level.pairs * level.costs.dense + level.interning_of_repeats() + level.finishing(level.pairs) + level.risk)
}
