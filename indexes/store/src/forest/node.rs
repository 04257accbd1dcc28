//! The place of a node in a forest.

/// A node of a [`Forest`](crate::Forest). Nodes compare in document order. Giving one to another forest is a bug, and may panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u64);

/// Which of the three nodes that a row can stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// The indentation before it.
    Indent,
    Own,
    /// A leaf's text. It belongs to the leaf's last row, so that it sorts after the attributes.
    LeafText,
}

impl Node {
    #[inline]
    pub(super) fn new(segment: usize, row: u32, slot: Slot) -> Node {
        Node((segment as u64) << 32 | u64::from(row) << 2 | slot as u64)
    }

    /// The segment that it starts in.
    #[inline]
    pub fn segment(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// Its row, unless it is text that has none.
    #[inline]
    pub fn row(self) -> Option<u32> {
        (self.slot() == Slot::Own).then_some(self.nearest_row())
    }

    /// Its row, or the one that it is stored with.
    #[inline]
    pub fn nearest_row(self) -> u32 {
        self.0 as u32 >> 2
    }

    #[inline]
    pub(super) fn slot(self) -> Slot {
        match self.0 & 3 {
            0 => Slot::Indent,
            1 => Slot::Own,
            _ => Slot::LeafText,
        }
    }
}
