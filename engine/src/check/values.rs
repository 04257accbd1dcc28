//! Reads the values of a path's nodes from a segment's columns, as bytes.

use std::ops::{ControlFlow, Range};

use twigdex_base::Result;
use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_base::value::trim;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_store::{Dictionary, Forest, IntSlice, PathId, Segment};

use super::dependency::Reading;
use super::places::{Label, Trail, count_below, segment_key};

/// A value in a tuple. It is stored as its length, doubled and plus one for a node, and then its bytes.
pub(super) enum Datum<'a> {
    Text(&'a [u8]),
    /// The place of a node that stands for itself.
    Node(&'a [u8]),
}

impl<'a> Datum<'a> {
    #[inline]
    fn put(self, out: &mut Vec<u8>) {
        let (Datum::Text(bytes) | Datum::Node(bytes)) = self;
        put_count(out, (bytes.len() as u64) << 1 | u64::from(matches!(self, Datum::Node(_))));
        out.extend_from_slice(bytes);
    }

    pub(super) fn take(bytes: &mut &'a [u8]) -> Option<Datum<'a>> {
        let head = (!bytes.is_empty()).then(|| take_count(bytes))?;
        bytes.split_off(..(head >> 1) as usize).map(if head & 1 == 1 { Datum::Node } else { Datum::Text })
    }
}

/// The values of some nodes. Its buffers are used again and again.
#[derive(Default)]
pub(super) struct Values {
    bytes: Vec<u8>,
    pub(super) entries: Vec<Entry>,
}

pub(super) struct Entry {
    bytes: Range<usize>,
    /// The first node that has the value, and how many do.
    pub(super) row: u32,
    pub(super) count: u64,
}

impl Values {
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
    }

    #[inline]
    fn push(&mut self, datum: Datum<'_>, row: u32) {
        let start = self.bytes.len();
        datum.put(&mut self.bytes);
        self.entries.push(Entry { bytes: start..self.bytes.len(), row, count: 1 });
    }

    #[inline]
    pub(super) fn get(&self, entry: usize) -> &[u8] {
        &self.bytes[self.entries[entry].bytes.clone()]
    }

    /// Leaves one entry for each value.
    #[inline]
    pub(super) fn merge_repeats(&mut self) {
        if self.entries.len() > 1 {
            let value = |entry: &Entry| &self.bytes[entry.bytes.clone()];
            self.entries.sort_unstable_by_key(|entry| (value(entry), entry.row));
            self.entries.dedup_by(|next, kept| {
                let is_same = value(next) == value(kept);
                kept.count += if is_same { next.count } else { 0 };
                is_same
            });
        }
    }
}

/// One segment of a run.
pub(super) struct Part<'a> {
    pub(super) forest: &'a Forest,
    pub(super) run: u64,
    pub(super) number: usize,
    pub(super) segment: &'a Segment,
    pub(super) labels: Vec<Label>,
}

/// The nodes of one path of a segment.
pub(super) struct Column<'a> {
    part: &'a Part<'a>,
    reading: Reading,
    pub(super) rows: IntSlice<'a>,
    codes: IntSlice<'a>,
    dictionary: Dictionary<'a>,
    pub(super) trail: Trail<'a>,
    /// Where the last read ended.
    next: usize,
    place: Vec<u8>,
}

impl<'a> Column<'a> {
    pub(super) fn new(part: &'a Part<'a>, path: PathId, reading: Reading) -> Result<Column<'a>> {
        let segment = part.segment;
        Ok(Column {
            part,
            reading,
            rows: segment.column_rows(path)?,
            codes: segment.column_codes(path)?,
            dictionary: segment.dictionary(segment.summary().path(path).name)?,
            trail: Trail::new(segment, segment_key(part.run, part.number), &part.labels, path)?,
            next: 0,
            place: Vec::new(),
        })
    }

    /// Adds the values of its nodes among `rows`.
    #[inline]
    pub(super) fn read(&mut self, rows: Range<u32>, out: &mut Values) -> Result<()> {
        self.next = count_below(self.rows, self.next, rows.start);
        while self.next < self.rows.len()
            && let row = self.rows.get(self.next)
            && row < rows.end
        {
            match (self.reading, self.codes.get(self.next)) {
                (Reading::Node, _) => {
                    self.place.clear();
                    self.trail.put(&mut self.place, row);
                    out.push(Datum::Node(&self.place), row);
                }
                (_, 0) => self.push_text(trim(&self.gather(row)?).as_bytes(), row, out),
                // XML has no form feed, so ASCII's white space is XML's.
                (_, code) => self.push_text(self.dictionary.bytes(code).trim_ascii(), row, out),
            }
            self.next += 1;
        }
        Ok(())
    }

    #[inline]
    fn push_text(&self, text: &[u8], row: u32, out: &mut Values) {
        if self.reading == Reading::Value || !text.is_empty() {
            out.push(Datum::Text(text), row);
        }
    }

    /// The text of an element that is no leaf.
    fn gather(&self, row: u32) -> Result<String> {
        let (forest, mut texts) = (self.part.forest, Vec::new());
        let node = forest.node(self.part.number, row)?;
        if self.reading == Reading::Value {
            return Ok(forest.string_value(node)?.into_owned());
        }
        forest.walk(node, Axis::Child, &mut |child| {
            texts.extend(Some(child).filter(|&child| forest.kind(child) == NodeKind::Text));
            ControlFlow::Continue(())
        })?;
        texts.into_iter().map(|text| Ok(forest.string_value(text)?)).collect()
    }
}
