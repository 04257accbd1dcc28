//! The bytes of a segment: a table of sections, then the sections. They are the same in memory and in a file.

use std::ops::Range;

use bytes::Bytes;

use crate::ints::{IntSlice, pack};

/// The arrays of a segment, in the order of its table. Attachments follow them.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    /// [`NAME_FIELDS`] integers for each name.
    Names,
    NameText,
    /// Three or four short integers for each path.
    Paths,
    AttachmentKinds,
    /// [`PROFILE_FIELDS`](super::profile::PROFILE_FIELDS) integers for each name that has statistics.
    Profiles,
    RowPath,
    RowSize,
    RowParent,
    WideRows,
    WideSizes,
    ColumnRows,
    ColumnCodes,
    Numbers,
    ValueEnds,
    ValueText,
    RowCode,
    RowIndent,
}

pub(crate) const PARTS: usize = Part::RowIndent as usize + 1;
pub(crate) const MAX_ROWS: usize = 1 << 30;
pub(crate) const NAME_FIELDS: usize = 6;
/// In `RowSize`, sends the reader to `WideRows` and `WideSizes`.
pub(crate) const WIDE_SIZE: u8 = u8::MAX;
/// The names that every segment has, in this order.
pub(crate) const DOCUMENT_NAME: u32 = 0;
pub(crate) const TEXT_NAME: u32 = 1;
pub(crate) const INDENT_NAME: u32 = 2;

const ENTRY: usize = 8;

/// Where a segment was cut from its neighbours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edges {
    /// How many of the first rows repeat nodes of earlier segments, row 0 included.
    pub(crate) repeated: u32,
    /// The rows that are still open at the end, by depth, row 0 included.
    pub(crate) open: Vec<u32>,
}

/// One array of a segment.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    bytes: Bytes,
    shift: u8,
}

impl Section {
    #[inline]
    pub(crate) fn ints(&self) -> IntSlice<'_> {
        IntSlice::new(&self.bytes, self.shift)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// How many bytes the table takes, if the segment is long enough to say.
pub(crate) fn table_length(bytes: &[u8]) -> Option<usize> {
    let count = u64::from_le_bytes(*bytes.first_chunk()?);
    usize::try_from(count).ok()?.checked_add(1)?.checked_mul(ENTRY).filter(|&length| length <= bytes.len())
}

/// Cuts a segment into its sections. An entry of the table is a section's end times 4, plus its width's logarithm.
pub(crate) fn sections(bytes: &Bytes) -> Option<Vec<Section>> {
    let mut start = table_length(bytes)?;
    let entries = bytes[ENTRY..start].as_chunks().0.iter().map(|&entry| u64::from_le_bytes(entry));
    let all = entries.map(|entry| {
        let end = usize::try_from(entry >> 2).ok().filter(|end| (start..=bytes.len()).contains(end))?;
        let range: Range<usize> = std::mem::replace(&mut start, end)..end;
        Some(Section { bytes: bytes.slice(range), shift: (entry & 3) as u8 })
    });
    all.collect::<Option<Vec<_>>>().filter(|all| all.len() >= PARTS)
}

/// Puts `front` before the bytes, in their own buffer.
pub(crate) fn prepend(bytes: &mut Vec<u8>, front: &[u8]) {
    let length = bytes.len();
    bytes.reserve_exact(front.len());
    bytes.extend_from_slice(front);
    bytes.copy_within(..length, front.len());
    bytes[..front.len()].copy_from_slice(front);
}

/// Writes sections one after another.
pub(crate) struct SectionWriter {
    out: Vec<u8>,
    written: usize,
}

impl SectionWriter {
    pub(crate) fn new(sections: usize, capacity: usize) -> SectionWriter {
        let mut out = Vec::with_capacity(capacity + (sections + 1) * ENTRY);
        out.extend((sections as u64).to_le_bytes());
        out.resize((sections + 1) * ENTRY, 0);
        SectionWriter { out, written: 0 }
    }

    pub(crate) fn ints(&mut self, largest: u64, entries: impl ExactSizeIterator<Item = u64>) {
        let shift = pack(&mut self.out, largest, entries);
        self.end(shift);
    }

    pub(crate) fn slice(&mut self, entries: &[u32]) {
        let largest = entries.iter().copied().max().unwrap_or(0);
        self.ints(u64::from(largest), entries.iter().map(|&entry| u64::from(entry)));
    }

    pub(crate) fn bytes<'a>(&mut self, pieces: impl IntoIterator<Item = &'a [u8]>) {
        pieces.into_iter().for_each(|piece| self.out.extend_from_slice(piece));
        self.end(0);
    }

    /// As [`bytes`](Self::bytes), but all goes into the buffer of `long`, which is the piece after those `before`.
    pub(crate) fn bytes_around<'a>(
        &mut self,
        before: impl IntoIterator<Item = &'a [u8]>,
        mut long: Vec<u8>,
        after: impl IntoIterator<Item = &'a [u8]>,
    ) {
        let room = self.out.capacity();
        before.into_iter().for_each(|piece| self.out.extend_from_slice(piece));
        long.reserve_exact(room);
        prepend(&mut long, &self.out);
        self.out = long;
        self.bytes(after);
    }

    pub(crate) fn copy(&mut self, section: &Section) {
        self.out.extend_from_slice(&section.bytes);
        self.end(section.shift);
    }

    fn end(&mut self, shift: u8) {
        self.written += 1;
        let entry = (self.out.len() as u64) << 2 | u64::from(shift);
        self.out[self.written * ENTRY..][..ENTRY].copy_from_slice(&entry.to_le_bytes());
    }

    pub(crate) fn finish(self) -> Bytes {
        Bytes::from(self.out)
    }
}
