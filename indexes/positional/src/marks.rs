//! Counting how many contexts select each node, at O(1) for a whole range. Ranges of different contexts overlap, so
//! marking node by node would be quadratic.

use std::ops::Range;

/// Ranges of a list, as the differences between neighbouring counts.
pub(crate) struct Ranges(Vec<i64>);

impl Ranges {
    pub(crate) fn new(len: usize) -> Self {
        Ranges(vec![0; len + 1])
    }

    pub(crate) fn mark(&mut self, range: Range<usize>) {
        self.0[range.start] += 1;
        self.0[range.end] -= 1;
    }

    /// For each index, how many ranges hold it.
    pub(crate) fn counts(self) -> impl Iterator<Item = i64> {
        self.0.into_iter().scan(0, |count, change| {
            *count += change;
            Some(*count)
        })
    }
}

/// A stack of nested nodes of a list, on which ranges can be marked. An entry hands its count to the one under it as
/// it leaves, so a range is +1 at its top and -1 under its bottom.
pub(crate) struct Stack {
    /// An index into the list, and where that node ends.
    entries: Vec<(usize, u32)>,
    counts: Vec<i64>,
}

impl Stack {
    pub(crate) fn new(len: usize) -> Self {
        Stack { entries: Vec::new(), counts: vec![0; len] }
    }

    pub(crate) fn entries(&self) -> &[(usize, u32)] {
        &self.entries
    }

    pub(crate) fn push(&mut self, index: usize, end: u32) {
        self.entries.push((index, end));
    }

    /// Pops the entries that do not enclose `node`.
    pub(crate) fn advance(&mut self, node: u32) {
        while let Some((index, _)) = self.entries.pop_if(|(_, end)| *end <= node) {
            if let Some(&(under, _)) = self.entries.last() {
                self.counts[under] += self.counts[index];
            }
        }
    }

    /// Marks a range of the entries now on the stack.
    pub(crate) fn mark(&mut self, depths: Range<usize>) {
        for (depth, change) in [(depths.end, 1), (depths.start, -1)] {
            if let Some(under) = depth.checked_sub(1) {
                self.counts[self.entries[under].0] += change;
            }
        }
    }

    /// For each index of the list, how many ranges held it.
    pub(crate) fn counts(mut self) -> Vec<i64> {
        self.advance(u32::MAX);
        self.counts
    }
}
