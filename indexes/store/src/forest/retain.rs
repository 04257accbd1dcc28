//! Copies documents from some segments into a new one.

use twigdex_labeling::NodeKind;

use super::Forest;
use super::checked::Checked;
use crate::{NameId, PathId, Result, Segment, SegmentBuilder};

impl Forest {
    /// One segment, without attachments, of the documents of some that are marked to be kept, a continued one included.
    /// Only the first may continue a document, and only the last leave one open.
    pub(crate) fn retain<'a>(&self, segments: impl Iterator<Item = (usize, &'a [bool])>) -> Result<Segment> {
        let mut builder = SegmentBuilder::new();
        for (number, keep) in segments {
            self.verify_segment(number)?;
            let home = self.checked(number)?;
            let names = vec![None; home.segment.summary().name_ids().count()];
            let mut copier = Copier { home, builder: &mut builder, names, open: Vec::new() };
            let next = |&row: &u32| (row < home.table.rows()).then(|| home.last(row) + 1);
            for (document, _) in std::iter::successors(Some(1), next).zip(keep).filter(|(_, keep)| **keep) {
                (document..=home.last(document)).for_each(|row| copier.row(row));
                let is_left_open = home.segment.left_open().get(1) == Some(&document);
                copier.close_to(if is_left_open { home.segment.left_open().len() - 1 } else { 0 });
            }
        }
        Ok(builder.finish())
    }
}

impl Segment {
    /// The row and the source's name of each document that begins in it.
    pub fn documents(&self) -> Result<Vec<(u32, &str)>> {
        let mut all = Vec::new();
        for path in self.summary().children(PathId::ROOT) {
            let names = self.dictionary(self.summary().path(path).name)?;
            let rows = self.column_rows(path)?.to_vec().into_iter().zip(self.column_codes(path)?.to_vec());
            all.extend(rows.filter(|&(row, _)| row >= self.repeated()).map(|(row, code)| (row, names.text(code))));
        }
        Ok(all)
    }
}

struct Copier<'a> {
    home: Checked<'a>,
    builder: &'a mut SegmentBuilder,
    /// The new number of each name that has been used. The others must not linger in the summary.
    names: Vec<Option<NameId>>,
    /// For each open node, its text if it is a leaf.
    open: Vec<&'a str>,
}

impl Copier<'_> {
    fn row(&mut self, row: u32) {
        let entry = self.home.table.entry(row);
        let (before, value) = (self.home.indent_text(row), self.home.value(row).unwrap_or(""));
        self.close_to(entry.depth as usize - 1);
        let name = self.name(entry.name);
        match entry.kind {
            NodeKind::Document => {
                self.builder.open_document(value);
                self.open.push("");
            }
            NodeKind::Element => {
                self.builder.open(before, name);
                self.open.push(value);
            }
            NodeKind::Text => self.builder.text(value),
            kind if kind.is_attached() => self.builder.attribute(name, value),
            _ => self.builder.leaf(before, name, value),
        }
        if row + 1 == self.home.segment.repeated() {
            self.builder.mark_repeated();
        }
    }

    fn close_to(&mut self, depth: usize) {
        for text in self.open.drain(depth.min(self.open.len())..).rev() {
            self.builder.close(text);
        }
    }

    fn name(&mut self, old: NameId) -> NameId {
        let summary = self.home.segment.summary();
        *self.names[old.0 as usize].get_or_insert_with(|| {
            let name = summary.name(old);
            self.builder.name(summary.kind(old), name.qualified(), name.uri(), summary.is_id(old))
        })
    }
}
