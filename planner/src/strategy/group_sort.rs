//! `group-sort`: every member starts a group, and the sort of the partial state brings equal keys together.

use super::cost::ENTRY;
use super::{LevelQuestion, Offer};

pub(super) fn offer(level: &LevelQuestion) -> Offer<f64> {
    // The levels below cannot share their groups either, until the sort.
    Ok((level.groups + (level.pairs - level.groups).max(0.0) * level.entries_each) * ENTRY
        + level.interning() / 4.0
        + level.risk)
}
