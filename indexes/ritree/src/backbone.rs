//! The virtual backbone: a complete binary search tree over the integers, which is computed and never stored.
//!
//! A node's height is its number of trailing zeros. 0 stands above all others, at height 64.

/// The highest node within `low..=high`: where the interval is registered.
#[inline]
pub(crate) fn fork(low: u64, high: u64) -> u64 {
    match low.checked_sub(1) {
        Some(before) => high & u64::MAX << ((before ^ high) | 1).ilog2(),
        None => 0,
    }
}

/// The one node at `height` whose intervals may contain `point`.
#[inline]
pub(crate) fn above(point: u64, height: u32) -> u64 {
    point.checked_shr(height).map_or(0, |prefix| (prefix | 1) << height)
}
