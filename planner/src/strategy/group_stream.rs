//! `group-stream`: a group lasts while the key stays the same. A key that comes back is merged at the end.

use super::{LevelQuestion, Offer};

pub(super) fn offer(level: &LevelQuestion) -> Offer<f64> {
    let changes: f64 = level.keys.iter().map(|key| key.changes).sum();
    let runs = (level.outer_groups + level.segments + changes * level.pairs).min(level.pairs);
    Ok(level.pairs * level.costs.dense * 1.25 + level.interning_of_repeats() + level.finishing(runs) + level.risk)
}
