//! Ascending lists of node numbers, and searches in them.

use std::ops::Range;

use crate::internal::Array;
use crate::{Error, Result};

/// Node numbers that are known to ascend strictly. Check a long list once, and use it in many steps.
#[derive(Clone, Copy, Debug)]
pub struct NodeList<'a>(Source<'a>);

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    All(u32),
    Slice(&'a [u32]),
    Stored { array: &'a Array<'a>, start: usize, len: usize },
}

impl<'a> NodeList<'a> {
    /// Borrows `nodes`, or gives [`Error::Unsorted`]. O(n).
    pub fn new(nodes: &'a [u32]) -> Result<Self> {
        check_order(nodes).map(|()| NodeList(Source::Slice(nodes)))
    }

    /// Every node of a tree of `count` nodes. O(1).
    pub fn all(count: u32) -> Self {
        NodeList(Source::All(count))
    }

    pub(crate) fn stored(array: &'a Array<'a>, range: Range<usize>) -> Self {
        NodeList(Source::Stored { array, start: range.start, len: range.len() })
    }

    /// How many nodes it holds.
    #[inline]
    pub fn len(&self) -> usize {
        match self.0 {
            Source::All(count) => count as usize,
            Source::Slice(nodes) => nodes.len(),
            Source::Stored { len, .. } => len,
        }
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The node at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u32> {
        match self.0 {
            Source::All(count) => (index < count as usize).then_some(index as u32),
            Source::Slice(nodes) => nodes.get(index).copied(),
            Source::Stored { array, start, len } => (index < len).then(|| array.get(start + index)),
        }
    }

    /// The nodes in order.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = u32> + Clone + 'a {
        self.range(0..self.len())
    }

    #[doc(hidden)]
    #[inline]
    pub fn range(self, range: Range<usize>) -> impl DoubleEndedIterator<Item = u32> + Clone + 'a {
        range.filter_map(move |index| self.get(index))
    }

    /// The first index, from `from` on, whose node is at least `node`. O(log distance); each probe is added to `work`.
    #[doc(hidden)]
    #[inline]
    pub fn seek(&self, from: usize, node: u32, work: &mut u64) -> usize {
        if let Source::All(count) = self.0 {
            return from.max(node.min(count) as usize);
        }
        gallop(from..self.len(), |index| {
            *work += 1;
            self.get(index).is_some_and(|entry| entry < node)
        })
    }

    /// The list, if a tree of `count` nodes has all of it. O(1).
    #[doc(hidden)]
    pub fn within(self, count: u32) -> Result<Self> {
        match self.iter().next_back() {
            Some(node) if node >= count => Err(Error::NoSuchNode { node, count }),
            _ => Ok(self),
        }
    }
}

fn check_order(nodes: &[u32]) -> Result<()> {
    // Without an early exit this pass is vectorised.
    if nodes.windows(2).fold(true, |sorted, pair| sorted & (pair[0] < pair[1])) {
        return Ok(());
    }
    Err(Error::Unsorted { index: 1 + nodes.windows(2).take_while(|pair| pair[0] < pair[1]).count() })
}

/// Checks that `nodes` ascend strictly and lie in a tree of `count` nodes.
pub fn check_nodes(nodes: &[u32], count: u32) -> Result<()> {
    NodeList::new(nodes)?.within(count).map(drop)
}

/// The first index of `range` that is not `below`, by doubling and then bisecting. O(log distance).
#[inline]
pub fn gallop(range: Range<usize>, mut below: impl FnMut(usize) -> bool) -> usize {
    let Range { mut start, mut end } = range;
    let mut stride = 1;
    while stride <= end.saturating_sub(start) {
        if !below(start + stride - 1) {
            end = start + stride - 1;
            break;
        }
        start += stride;
        stride *= 2;
    }
    while start < end {
        let middle = start + (end - start) / 2;
        if below(middle) { start = middle + 1 } else { end = middle }
    }
    start
}

/// Keeps those of the ascending `nodes` that `list` holds.
pub fn intersect(mut nodes: Vec<u32>, list: NodeList, work: &mut u64) -> Vec<u32> {
    let mut at = 0;
    *work += nodes.len() as u64;
    nodes.retain(|&node| {
        at = list.seek(at, node, work);
        list.get(at) == Some(node)
    });
    nodes
}

/// The union of two ascending lists.
pub fn union(mut nodes: Vec<u32>, more: Vec<u32>) -> Vec<u32> {
    nodes.extend(more);
    // The stable sort finds the two runs and merges them.
    nodes.sort();
    nodes.dedup();
    nodes
}
