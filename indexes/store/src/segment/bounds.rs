//! The checks that a segment from a file gets as its parts are first used, so that each number in them can serve as an
//! index, and every walk ends. None costs more than the checksum of the same bytes, or looks at a row's neighbours.

use twigdex_labeling::NodeKind;

use super::layout::{DOCUMENT_NAME, Edges, INDENT_NAME, MAX_ROWS, Part, Section, TEXT_NAME, WIDE_SIZE};
use super::summary::{NameId, PathEntry, PathId, Summary};
use crate::ints::IntSlice;

/// The paths form a tree in preorder, whose kinds and counts a document could have.
pub(super) fn summary_is_sound(summary: &Summary, edges: &Edges) -> bool {
    let (root, last) = (summary.path(PathId::ROOT), |path: PathId| path.0 + summary.path(path).below);
    let fits = |(entry, path): (&PathEntry, u32)| {
        let parent = summary.path(entry.parent);
        last(PathId(path)) <= last(entry.parent)
            && (1..=entry.count.min(parent.count)).contains(&entry.holders)
            && (entry.kind == NodeKind::Document) == (entry.depth == 1)
            && (parent.kind == NodeKind::Element || (parent.kind == NodeKind::Document && !entry.kind.is_attached()))
    };
    let own_kinds = [DOCUMENT_NAME, TEXT_NAME, INDENT_NAME].map(|name| summary.kind(NameId(name)));
    own_kinds == [NodeKind::Document, NodeKind::Text, NodeKind::Text]
        && (root.kind, root.count) == (NodeKind::Document, 1)
        && edges.repeated as usize <= summary.paths().len()
        && summary.paths().iter().zip(0..).skip(1).all(fits)
        && summary.name_ids().all(|name| !summary.is_id(name) || summary.kind(name) == NodeKind::Attribute)
}

pub(super) fn lengths_agree(summary: &Summary, sections: &[Section], edges: &Edges) -> bool {
    use Part::*;
    let length = |part: Part| sections[part as usize].ints().len();
    let rows: usize = summary.paths().iter().map(|path| path.count as usize).sum();
    let values: usize = summary.names.iter().map(|name| name.values.len()).sum();
    let numbers: usize = summary.names.iter().filter(|name| name.numbers.is_some()).map(|name| name.values.len()).sum();
    rows <= MAX_ROWS
        && [RowPath, RowCode, ColumnRows, ColumnCodes].iter().all(|&part| length(part) == rows)
        && [RowSize, RowParent, RowIndent].iter().all(|&part| sections[part as usize].bytes().len() == rows)
        && length(ValueEnds) == values + 1
        && sections[Numbers as usize].bytes().len() == numbers * 8
        && length(WideRows) == length(WideSizes)
        && edges.repeated as usize <= rows
        && edges.open.iter().all(|&row| (row as usize) < rows)
}

/// Each row's path, parent and last descendant exist. A byte can lead out of the table only near its ends.
pub(super) fn table_is_sound(summary: &Summary, sections: &[Section]) -> bool {
    let [paths, wide_rows, wide_sizes, columns] =
        [Part::RowPath, Part::WideRows, Part::WideSizes, Part::ColumnRows].map(|part| sections[part as usize].ints());
    let [sizes, parents] = [Part::RowSize, Part::RowParent].map(|part| sections[part as usize].bytes());
    let rows = sizes.len();
    let is_wide = |at: usize| {
        let (row, size) = (wide_rows.get(at) as usize, wide_sizes.get(at) as usize);
        sizes.get(row) == Some(&WIDE_SIZE) && size < rows - row
    };
    let count_wide =
        |sizes: &[u8]| usize::from(sizes.iter().map(|&size| u8::from(size == WIDE_SIZE)).fold(0, u8::wrapping_add));
    paths.get(0) == 0
        && paths.lies_within(0..summary.paths().len() as u32)
        && columns.lies_within(0..rows as u32)
        && parents.iter().zip(0..u8::MAX).all(|(&distance, row)| distance <= row)
        && sizes.iter().rev().zip(0..u8::MAX).all(|(&size, after)| size <= after)
        && sizes.chunks(128).map(count_wide).sum::<usize>() == wide_rows.len()
        && wide_rows.rises()
        && (0..wide_rows.len()).all(is_wide)
}

/// It ascends within the table, and starts after `first_parent`, so that each of its rows has a parent.
pub(super) fn column_is_sound(column: IntSlice<'_>, first_parent: Option<u32>, rows: u32) -> bool {
    let first = column.get(0);
    column.rises() && column.get(column.len() - 1) < rows && first_parent.map_or(first == 0, |parent| parent < first)
}

/// Only an element, and the row above the documents, can be without a value.
pub(super) fn codes_are_sound(codes: IntSlice<'_>, summary: &Summary, path: PathId) -> bool {
    let entry = summary.path(path);
    let least = u32::from(path != PathId::ROOT && entry.kind != NodeKind::Element);
    codes.lies_within(least..(summary.distinct_values(entry.name) as u32).saturating_add(1))
}

pub(super) fn ends_are_sound(ends: IntSlice<'_>, text: &[u8]) -> bool {
    ends.never_falls() && ends.get_wide(ends.len() - 1) <= text.len() as u64
}
