//! The relational interval tree of Kriegel, Pötke and Seidl, on any integer intervals: two B-trees and the backbone.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use twigdex_labeling::internal::{Array, Reader, Writer};
use twigdex_labeling::{Error, Result};

use crate::backbone::{above, fork};

const NAME: &str = "interval tree";

/// A fork node, the bound that the table sorts by, the other bound, and an id.
type Row = (u64, u64, u64, u64);

/// A set of closed intervals of `i64`, each with an id. Intervals may overlap in any way, and may share an id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntervalTree {
    by_low: BTreeSet<Row>,
    by_high: BTreeSet<Row>,
    /// How many intervals are registered at each height, so that a query passes over the empty ones.
    at_height: [usize; 65],
}

/// Maps `i64` to `u64` in order.
fn unsigned(bound: i64) -> u64 {
    (bound ^ i64::MIN) as u64
}

fn signed(bound: u64) -> i64 {
    bound as i64 ^ i64::MIN
}

fn bounds(interval: &RangeInclusive<i64>) -> Option<(u64, u64)> {
    (!interval.is_empty()).then(|| (unsigned(*interval.start()), unsigned(*interval.end())))
}

fn entry(low: u64, high: u64, id: u64) -> (RangeInclusive<i64>, u64) {
    (signed(low)..=signed(high), id)
}

impl Default for IntervalTree {
    fn default() -> Self {
        IntervalTree::new()
    }
}

impl IntervalTree {
    /// An empty set.
    pub fn new() -> Self {
        IntervalTree { by_low: BTreeSet::new(), by_high: BTreeSet::new(), at_height: [0; 65] }
    }

    /// How many intervals it holds.
    pub fn len(&self) -> usize {
        self.by_low.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.by_low.is_empty()
    }

    /// Adds an interval, and tells whether it was new with this id. O(log n).
    ///
    /// # Errors
    /// If the interval is empty.
    pub fn insert(&mut self, interval: RangeInclusive<i64>, id: u64) -> Result<bool> {
        let (low, high) = bounds(&interval).ok_or(Error::Invalid("an interval must not end before it starts"))?;
        let node = fork(low, high);
        let new = self.by_low.insert((node, low, high, id)) && self.by_high.insert((node, high, low, id));
        self.at_height[node.trailing_zeros() as usize] += usize::from(new);
        Ok(new)
    }

    /// Removes an interval with this id, and tells whether it was there. O(log n).
    pub fn remove(&mut self, interval: RangeInclusive<i64>, id: u64) -> bool {
        let Some((low, high)) = bounds(&interval) else { return false };
        let node = fork(low, high);
        let found = self.by_low.remove(&(node, low, high, id)) && self.by_high.remove(&(node, high, low, id));
        self.at_height[node.trailing_zeros() as usize] -= usize::from(found);
        found
    }

    /// The intervals that contain `point`, with their ids, in no stated order. O(h log n + k) for k results, where h
    /// is the number of backbone heights in use, at most 65.
    pub fn stab(&self, point: i64) -> impl Iterator<Item = (RangeInclusive<i64>, u64)> {
        self.intersecting(point..=point)
    }

    /// The intervals that share a point with `query`, each once, in no stated order. An empty query meets none.
    /// O(h log n + k): every row that is read is a result.
    pub fn intersecting(&self, query: RangeInclusive<i64>) -> impl Iterator<Item = (RangeInclusive<i64>, u64)> {
        const MAX: u64 = u64::MAX;
        bounds(&query).into_iter().flat_map(move |(start, end)| {
            let heights = (0..=64).filter(|&height| self.at_height[height as usize] > 0);
            let left = heights.clone().map(move |height| above(start, height)).filter(move |&node| node < start);
            let right = heights.map(move |height| above(end, height)).filter(move |&node| node > end);
            let from_left = left.flat_map(move |node| self.by_high.range((node, start, 0, 0)..=(node, MAX, MAX, MAX)));
            let from_right = right.flat_map(move |node| self.by_low.range((node, 0, 0, 0)..=(node, end, MAX, MAX)));
            let inside = self.by_low.range((start, 0, 0, 0)..=(end, MAX, MAX, MAX));
            let from_left = from_left.map(|&(_, high, low, id)| entry(low, high, id));
            from_left.chain(inside.chain(from_right).map(|&(_, low, high, id)| entry(low, high, id)))
        })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let column = |field: fn(&Row) -> u64| Array::new(&self.by_low.iter().map(field).collect::<Vec<_>>());
        Writer::new(NAME).array(&column(|row| row.1)).array(&column(|row| row.2)).array(&column(|row| row.3)).finish()
    }

    /// Checks a stored form and fills new B-trees from it, so that the set can change again. O(n log n).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let lows = reader.array()?;
        let (highs, ids) = (reader.column(lows.len())?, reader.column(lows.len())?);
        let mut tree = IntervalTree::new();
        for row in 0..lows.len() {
            let (interval, id) = entry(lows.wide(row), highs.wide(row), ids.wide(row));
            reader.require(tree.insert(interval, id) == Ok(true), "an interval is empty or repeated")?;
        }
        reader.finish(tree)
    }
}
