//! `group-hash`: a hash table from an outer group and key values to a group.

use super::cost::{ENTRY, HASH};
use super::{LevelQuestion, Offer};

pub(super) fn offer(level: &LevelQuestion) -> Offer<f64> {
    Ok(level.interning() + (level.pairs + level.groups * 4.0) * HASH + level.groups * ENTRY)
}
