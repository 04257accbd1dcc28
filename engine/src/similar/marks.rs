//! Looks the pattern's names up in a segment. Its summary and columns are the name index: no other node is touched,
//! but for the ancestors of what is found.

use twigdex_base::Result;
use twigdex_labeling::NodeKind;
use twigdex_store::{PathId, Segment};

use super::names::{Fit, Matcher};
use crate::check::places::{Edge, Label, Labels, count_below};

/// A node that fits the pattern, or lies above one that does, or may.
pub(super) struct Mark {
    /// That of a document is 1.
    pub(super) depth: usize,
    pub(super) label: Label,
    /// Among the segment's new siblings of its name.
    pub(super) position: u64,
    /// Whether earlier segments hold siblings too.
    pub(super) parent_is_repeated: bool,
    pub(super) fit: Fit,
    /// For a document.
    pub(super) file: Option<Box<str>>,
}

/// The marks of a segment's new rows, in document order.
pub(super) struct Marks {
    pub(super) marks: Vec<Mark>,
    pub(super) edge: Edge,
}

impl Marks {
    pub(super) fn of(segment: &Segment, matcher: &Matcher<'_>, labels: &Labels) -> Result<Marks> {
        let (summary, labels) = (segment.summary(), labels.of(segment.summary()));
        let fit = |name| match summary.kind(name) {
            NodeKind::Element | NodeKind::Attribute => matcher.fit(summary.name(name).local()),
            _ => Fit::default(),
        };
        let fits: Vec<Fit> = summary.name_ids().map(fit).collect();
        let (mut marks, mut hints) = (Vec::new(), vec![(0, 0); summary.paths().len()]);
        let table = segment.table()?;
        for row in marked_rows(segment, &fits)? {
            let (path, parent) = (table.path(row), table.parent(row));
            let (entry, rows, (before, place)) =
                (summary.path(path), segment.column_rows(path)?, &mut hints[path.0 as usize]);
            (*before, *place) =
                (count_below(rows, *before, segment.repeated().max(parent)), count_below(rows, *place, row));
            let file = match entry.kind {
                NodeKind::Document => {
                    Some(segment.dictionary(entry.name)?.text(segment.column_codes(path)?.get(*place)).into())
                }
                _ => None,
            };
            marks.push(Mark {
                depth: entry.depth as usize,
                label: labels[entry.name.0 as usize],
                position: (*place - *before + 1) as u64,
                parent_is_repeated: parent < segment.repeated(),
                fit: fits[entry.name.0 as usize],
                file,
            });
        }
        Ok(Marks { marks, edge: Edge::of(segment, &labels)? })
    }
}

/// The rows that fit, those that stay open for later segments, and their ancestors. Repeated rows were marked before.
fn marked_rows(segment: &Segment, fits: &[Fit]) -> Result<impl Iterator<Item = u32>> {
    let mut rows = segment.left_open().to_vec();
    for (path, entry) in segment.summary().paths().iter().enumerate() {
        if fits[entry.name.0 as usize].like != 0 {
            segment.column_rows(PathId(path as u32))?.append_to(&mut rows);
        }
    }
    let (table, mut is_marked) = (segment.table()?, vec![false; segment.rows() as usize]);
    for mut row in rows {
        while row >= segment.repeated() && !std::mem::replace(&mut is_marked[row as usize], true) {
            row = table.parent(row);
        }
    }
    Ok((0..).zip(is_marked).filter_map(|(row, is_marked)| is_marked.then_some(row)))
}
