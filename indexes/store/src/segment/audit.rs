//! Checks that the arrays of a segment agree with each other, which checksums alone cannot show.

use twigdex_labeling::NodeKind;

use super::layout::{INDENT_NAME, Part, WIDE_SIZE};
use super::{NameId, PathId, Segment};

impl Segment {
    /// Whether the rows form a tree that fits the summary, the columns, the dictionaries and the edges. Linear.
    pub(super) fn is_consistent(&self) -> bool {
        let ends = self.section(Part::ValueEnds).ints();
        let text = self.section(Part::ValueText).bytes();
        let is_text = |code| text.get(ends.get_wide(code - 1) as usize..ends.get_wide(code) as usize);
        (1..ends.len()).all(|code| is_text(code).is_some_and(|value| std::str::from_utf8(value).is_ok()))
            && self.top_row_is_bare()
            && self.columns_agree()
            && self.sizes_are_stored()
            && self.is_tree()
            && self.holders_agree()
    }

    /// Row 0 has no parent and no indentation.
    fn top_row_is_bare(&self) -> bool {
        [Part::RowParent, Part::RowIndent].iter().all(|&part| self.section(part).bytes()[0] == 0)
    }

    /// Each path has as many holders as the summary says.
    fn holders_agree(&self) -> bool {
        let (table, paths) = (self.unchecked_table(), self.summary.paths());
        let mut found = vec![(0, u32::MAX); paths.len()];
        for row in 1..table.rows() {
            let ((holders, last), parent) = (&mut found[table.path(row).0 as usize], table.parent(row));
            *holders += u32::from(std::mem::replace(last, parent) != parent);
        }
        paths.iter().zip(found).skip(1).all(|(entry, (holders, _))| entry.holders == holders)
    }

    /// Each row stands in the column of its path and, as the columns are as long as the table, in no other.
    fn columns_agree(&self) -> bool {
        let (paths, codes) = (self.section(Part::RowPath).ints(), self.section(Part::RowCode).ints());
        self.summary.paths().iter().zip(0..).all(|(entry, path)| {
            let [rows, own] =
                [Part::ColumnRows, Part::ColumnCodes].map(|part| self.column(part, PathId(path)).to_vec());
            let least = u32::from(path != 0 && entry.kind != NodeKind::Element);
            let known = least..=self.summary.distinct_values(entry.name) as u32;
            rows.is_sorted_by(|before, after| before < after)
                && rows.iter().zip(own).all(|(&row, code)| {
                    row < self.rows()
                        && (paths.get(row as usize), codes.get(row as usize)) == (path, code)
                        && known.contains(&code)
                })
        })
    }

    fn sizes_are_stored(&self) -> bool {
        let sizes = self.section(Part::RowSize).bytes().iter().zip(0..);
        sizes
            .filter(|(size, _)| **size == WIDE_SIZE)
            .map(|(_, row)| row)
            .eq(self.section(Part::WideRows).ints().to_vec())
    }

    fn is_tree(&self) -> bool {
        let (table, indents) = (self.unchecked_table(), self.summary.distinct_values(NameId(INDENT_NAME)));
        let last = |row: u32| u64::from(row) + u64::from(table.size(row));
        let [parents, indent_codes] = [Part::RowParent, Part::RowIndent].map(|part| self.section(part).bytes());
        if table.path(0) != PathId::ROOT || last(0) + 1 != u64::from(table.rows()) {
            return false;
        }
        let mut open = vec![0];
        let fits = (1..table.rows()).all(|row| {
            while open.pop_if(|above| last(*above) < u64::from(row)).is_some() {}
            let (parent, entry) = (open[open.len() - 1], table.entry(row));
            open.push(row);
            let may_hold = matches!(entry.kind, NodeKind::Document | NodeKind::Element);
            last(row) <= last(parent)
                && (may_hold
                    || (table.size(row) == 0
                        && row >= self.edges.repeated
                        && self.edges.open.binary_search(&row).is_err()))
                && (entry.parent, entry.depth as usize + 1) == (table.path(parent), open.len())
                && (entry.kind == NodeKind::Document) == (parent == 0)
                && (row >= self.edges.repeated || entry.depth == row)
                && parents[row as usize] == u8::try_from(row - parent).unwrap_or(0)
                && usize::from(indent_codes[row as usize]) <= indents
        });
        fits && open.starts_with(&self.edges.open)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SegmentBuilder;

    #[test]
    fn no_entry_of_the_table_or_the_columns_can_change_unnoticed() {
        let mut builder = SegmentBuilder::new();
        let [a, b] = ["a", "b"].map(|name| builder.name(NodeKind::Element, name, "", false));
        builder.open_document("in.xml");
        builder.open("", a);
        builder.leaf(" ", b, "one");
        builder.leaf("text", b, "two");
        let sound = builder.finish();
        assert!(sound.verify().is_ok());
        use Part::*;
        for part in [RowPath, RowSize, RowParent, ColumnRows, ColumnCodes, RowCode, RowIndent] {
            for byte in sound.section(part).bytes() {
                let mut bytes = sound.bytes.to_vec();
                bytes[std::ptr::from_ref(byte).addr() - sound.bytes.as_ptr().addr()] ^= 20;
                let forged = Segment::decode(bytes.into(), sound.edges.clone(), None).unwrap();
                assert!(forged.verify().is_err(), "{part:?}");
            }
        }
    }
}
