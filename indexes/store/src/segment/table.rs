//! The node table: a row for each node in preorder, but for indentation and a leaf's text.

use twigdex_labeling::{NodeKind, Tag, Tree, TreeEvent};

use super::layout::{Part, Section, WIDE_SIZE};
use super::summary::{PathEntry, PathId, Summary};
use crate::IntSlice;

/// The shape of a segment's tree. Row 0 stands above its documents.
#[derive(Clone, Copy, Debug)]
pub struct NodeTable<'a> {
    summary: &'a Summary,
    sections: &'a [Section],
    paths: IntSlice<'a>,
    sizes: &'a [u8],
    parents: &'a [u8],
}

impl<'a> NodeTable<'a> {
    #[inline]
    pub(super) fn new(summary: &'a Summary, sections: &'a [Section]) -> NodeTable<'a> {
        NodeTable {
            summary,
            sections,
            paths: sections[Part::RowPath as usize].ints(),
            sizes: sections[Part::RowSize as usize].bytes(),
            parents: sections[Part::RowParent as usize].bytes(),
        }
    }

    /// How many rows it has.
    #[inline]
    pub fn rows(&self) -> u32 {
        self.sizes.len() as u32
    }

    /// The summary that its paths belong to.
    pub fn summary(&self) -> &'a Summary {
        self.summary
    }

    /// A row's path.
    #[inline]
    pub fn path(&self, row: u32) -> PathId {
        PathId(self.paths.get(row as usize))
    }

    /// A row's name, kind and depth.
    #[inline]
    pub fn entry(&self, row: u32) -> &'a PathEntry {
        self.summary.path(self.path(row))
    }

    /// How many rows of this segment lie below a row. Constant time below 255, else logarithmic.
    #[inline]
    pub fn size(&self, row: u32) -> u32 {
        match self.sizes[row as usize] {
            WIDE_SIZE => self.wide_size(row),
            size => u32::from(size),
        }
    }

    fn wide_size(&self, row: u32) -> u32 {
        let place = self.sections[Part::WideRows as usize].ints().count_below(row);
        self.sections[Part::WideSizes as usize].ints().get(place)
    }

    /// A row's parent; 0 for row 0. Constant time within 255 rows, else a search of the parent's column.
    #[inline]
    pub fn parent(&self, row: u32) -> u32 {
        match self.parents[row as usize] {
            0 => self.far_parent(row),
            distance => row - u32::from(distance),
        }
    }

    fn far_parent(&self, row: u32) -> u32 {
        let column =
            self.sections[Part::ColumnRows as usize].ints().slice(self.summary.path(self.entry(row).parent).slots());
        // Even in a forged column, a walk upward must end.
        column.get(column.count_below(row).saturating_sub(1)).min(row.saturating_sub(1))
    }
}

/// Rows are the tree's nodes, and a tag is a [`NameId`](super::NameId).
impl Tree for NodeTable<'_> {
    fn events(&self) -> impl Iterator<Item = TreeEvent> {
        let (mut row, mut open) = (0, 0);
        std::iter::from_fn(move || {
            let next = (row < self.rows()).then(|| self.entry(row));
            match next {
                Some(entry) if entry.depth == open => {
                    let kind = if row == 0 { NodeKind::Document } else { entry.kind };
                    (row, open) = (row + 1, open + 1);
                    Some(TreeEvent::Open(kind, Tag(entry.name.0)))
                }
                _ => {
                    open = open.checked_sub(1)?;
                    Some(TreeEvent::Close)
                }
            }
        })
    }
}

impl twigdex_labeling::NodeTable for NodeTable<'_> {
    #[inline]
    fn node_count(&self) -> u32 {
        self.rows()
    }

    #[inline]
    fn size(&self, row: u32) -> u32 {
        NodeTable::size(self, row)
    }

    #[inline]
    fn parent(&self, row: u32) -> Option<u32> {
        (row != 0).then(|| NodeTable::parent(self, row))
    }

    #[inline]
    fn kind(&self, row: u32) -> NodeKind {
        self.entry(row).kind
    }
}
