//! `group-stream`: a group lasts while the key stays the same. A key that comes back is merged at the end.

use super::cost::{DENSE, ENTRY};
use super::{LevelQuestion, Offer};

pub(super) fn offer(level: &LevelQuestion) -> Offer<f64> {
    let changes: f64 = level.keys.iter().map(|key| key.changes).sum();
    let runs = (level.outer_groups + level.segments + changes * level.pairs).min(level.pairs);
    let repeats = (runs - level.groups).max(0.0);
    Ok(level.pairs * DENSE
        + (level.groups + repeats * level.entries_each) * ENTRY
        + level.interning() / 4.0
        + level.risk)
}
