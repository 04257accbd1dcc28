//! Many lists of numbers in one array.

use std::ops::Range;

use super::Array;
use crate::NodeList;

/// Many lists of numbers, end to end in one array.
#[derive(Clone, Debug)]
pub struct Lists<'a> {
    pub(super) starts: Array<'a>,
    pub(super) items: Array<'a>,
}

impl<'a> Lists<'a> {
    /// Puts each `(list, item)` in its list, keeping their order. A counting sort: O(lists + entries).
    pub fn group(lists: usize, entries: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; lists + 1];
        entries.clone().for_each(|(list, _)| starts[list as usize + 1] += 1);
        (0..lists).for_each(|list| starts[list + 1] += starts[list]);
        let mut next = starts.clone();
        let mut items = vec![0u32; starts[lists] as usize];
        for (list, item) in entries {
            items[next[list as usize] as usize] = item;
            next[list as usize] += 1;
        }
        Lists { starts: Array::new(&starts), items: Array::new(&items) }
    }

    /// For each value below `lists`, the indexes at which `column` holds it.
    pub fn invert(lists: usize, column: &[u32]) -> Self {
        Lists::group(lists, column.iter().copied().zip(0..))
    }

    /// How many lists there are.
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Where a list lies in [`items`](Self::items); empty if there is no such list.
    #[inline]
    pub fn span(&self, list: u32) -> Range<usize> {
        self.starts.span(list as usize, self.items.len())
    }

    #[inline]
    pub fn items(&self) -> &Array<'a> {
        &self.items
    }

    pub fn iter(&self, list: u32) -> impl DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone {
        self.span(list).map(|index| self.items.get(index))
    }

    /// An ascending list, as nodes.
    pub fn nodes(&self, list: u32) -> NodeList<'_> {
        NodeList::stored(&self.items, self.span(list))
    }
}
