//! A segment: an immutable piece of a collection, read straight from its bytes.

mod audit;
mod bounds;
mod dictionary;
pub(crate) mod guard;
pub(crate) mod layout;
pub(crate) mod profile;
mod summary;
mod table;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytes::Bytes;

pub use self::dictionary::Dictionary;
pub(crate) use self::dictionary::as_text;
use self::guard::{Guard, Marks};
pub(crate) use self::layout::Edges;
use self::layout::{PARTS, Part, Section, SectionWriter};
use self::profile::PROFILE_FIELDS;
pub use self::profile::Profile;
pub use self::summary::{Name, NameId, PathEntry, PathId, Summary};
pub use self::table::NodeTable;
use crate::{IntSlice, Result, StoreError};

/// A node table, a path summary, and for each path a column of rows and of value codes.
///
/// A segment from a file checks each block and each array when it is first read, which is why its accessors can fail.
#[derive(Debug)]
pub struct Segment {
    pub(crate) bytes: Bytes,
    pub(crate) edges: Edges,
    sections: Vec<Section>,
    summary: Summary,
    guard: Option<Guard>,
    table_checked: AtomicBool,
    all_checked: AtomicBool,
    /// By path, and by name. A segment that this process has built has none.
    rows_checked: Marks,
    codes_checked: Marks,
    values_checked: Marks,
    /// Whether a row's code has led outside the values. To check them all beforehand would slow every query.
    has_strayed: AtomicBool,
}

impl Segment {
    /// A segment from bytes that this process has just laid out.
    pub(crate) fn fresh(bytes: Bytes, edges: Edges) -> Segment {
        Segment::decode(bytes, edges, None).expect("a builder writes a consistent segment")
    }

    pub(crate) fn decode(bytes: Bytes, edges: Edges, guard: Option<Guard>) -> Result<Segment> {
        let check = |part: &[u8]| guard.as_ref().map_or(Ok(()), |guard| guard.check(part));
        let file = guard.as_ref().map_or("", |guard| &guard.file);
        let broken = || StoreError::damaged(file, "a segment contradicts itself");
        check(&bytes[..layout::table_length(&bytes).unwrap_or(bytes.len().min(1))])?;
        let sections = layout::sections(&bytes).ok_or_else(broken)?;
        let part = |part: Part| &sections[part as usize];
        sections[..=Part::AttachmentKinds as usize].iter().try_for_each(|section| check(section.bytes()))?;
        let summary =
            Summary::decode(part(Part::Names).ints(), part(Part::NameText).bytes(), part(Part::Paths).bytes());
        let is_sound = |summary: &Summary| {
            bounds::lengths_agree(summary, &sections, &edges)
                && (guard.is_none() || bounds::summary_is_sound(summary, &edges))
        };
        let summary = summary.filter(is_sound).ok_or_else(broken)?;
        let trusted = || AtomicBool::new(guard.is_none());
        let marks = |count: usize| Marks::new(if guard.is_some() { count } else { 0 });
        Ok(Segment {
            table_checked: trusted(),
            all_checked: trusted(),
            rows_checked: marks(summary.paths().len()),
            codes_checked: marks(summary.paths().len()),
            values_checked: marks(summary.names.len()),
            has_strayed: AtomicBool::new(false),
            bytes,
            edges,
            sections,
            summary,
            guard,
        })
    }

    /// Its names and paths.
    #[inline]
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// How many rows it has.
    pub fn rows(&self) -> u32 {
        self.section(Part::RowSize).bytes().len() as u32
    }

    /// How many of its first rows repeat nodes of earlier segments: row 0, the open ancestors, and any of their attributes.
    pub fn repeated(&self) -> u32 {
        self.edges.repeated
    }

    /// How many bytes it takes.
    pub fn byte_len(&self) -> usize {
        self.bytes.len()
    }

    /// The statistics of each name that has more than a few leaves.
    pub fn profiles(&self) -> Result<Vec<Profile>> {
        let fields = self.section(Part::Profiles).ints();
        self.check(fields.bytes())?;
        let all = (0..fields.len() / PROFILE_FIELDS)
            .map(|place| Profile::decode(fields.slice(place * PROFILE_FIELDS..(place + 1) * PROFILE_FIELDS)));
        Ok(all.filter(|profile| (profile.name.0 as usize) < self.summary.names.len() && profile.leaves > 0).collect())
    }

    /// Its node table.
    pub fn table(&self) -> Result<NodeTable<'_>> {
        if !self.table_checked.load(Relaxed) {
            let sections = &self.sections[Part::RowPath as usize..=Part::ColumnRows as usize];
            sections.iter().try_for_each(|section| self.check(section.bytes()))?;
            self.require(bounds::table_is_sound(&self.summary, &self.sections))?;
            self.table_checked.store(true, Relaxed);
        }
        Ok(self.unchecked_table())
    }

    /// The rows that have a path, ascending.
    pub fn column_rows(&self, path: PathId) -> Result<IntSlice<'_>> {
        let column = self.column(Part::ColumnRows, path);
        self.rows_checked.once(path.0, || {
            let parent = self.column(Part::ColumnRows, self.summary.path(path).parent).slice(0..1);
            self.check(column.bytes()).and_then(|()| self.check(parent.bytes()))?;
            self.require(bounds::column_is_sound(column, (path != PathId::ROOT).then(|| parent.get(0)), self.rows()))
        })?;
        Ok(column)
    }

    /// Their codes in the dictionary of the path's name. A document's value is the name of its source.
    pub fn column_codes(&self, path: PathId) -> Result<IntSlice<'_>> {
        let column = self.column(Part::ColumnCodes, path);
        self.codes_checked.once(path.0, || {
            self.check(column.bytes())?;
            self.require(bounds::codes_are_sound(column, &self.summary, path))
        })?;
        Ok(column)
    }

    /// The values of the leaves that have a name.
    pub fn dictionary(&self, name: NameId) -> Result<Dictionary<'_>> {
        let dictionary = self.unchecked_dictionary(name);
        self.values_checked.once(name.0, || {
            self.check(dictionary.ends.bytes())?;
            self.require(bounds::ends_are_sound(dictionary.ends, dictionary.text))?;
            self.check(dictionary.all_text())?;
            self.require(simdutf8::basic::from_utf8(dictionary.all_text()).is_ok())?;
            self.check(dictionary.numbers.map_or(&[], |(numbers, _)| numbers.as_flattened()))
        })?;
        Ok(dictionary)
    }

    /// The bytes of a structure that was built for this segment, unchecked: a structure has a checksum of its own.
    pub fn attachment(&self, kind: u32) -> Option<&[u8]> {
        self.attachment_section(kind).map(Section::bytes)
    }

    /// A row's path. Unlike [`table`](Self::table), it checks only the block that it reads.
    pub fn path_of(&self, row: u32) -> Result<PathId> {
        self.require(row < self.rows())?;
        let entry = self.section(Part::RowPath).ints().slice(row as usize..row as usize + 1);
        self.check(entry.bytes())?;
        self.require((entry.get(0) as usize) < self.summary.paths().len()).map(|()| PathId(entry.get(0)))
    }

    /// The rows that are still open at its end, by depth, row 0 included.
    pub fn left_open(&self) -> &[u32] {
        &self.edges.open
    }

    /// A copy with these attachments, each a kind and its bytes, in place of its own.
    pub fn with_attachments(&self, attachments: &[(u32, Vec<u8>)]) -> Result<Segment> {
        self.check_before_copy()?;
        let added: usize = attachments.iter().map(|(_, bytes)| bytes.len() + 4).sum();
        let mut out = SectionWriter::new(PARTS + attachments.len(), self.bytes.len() + added);
        for (place, section) in self.sections[..PARTS].iter().enumerate() {
            if place == Part::AttachmentKinds as usize {
                out.slice(&attachments.iter().map(|&(kind, _)| kind).collect::<Vec<_>>());
            } else {
                out.copy(section);
            }
        }
        attachments.iter().for_each(|(_, bytes)| out.bytes([bytes.as_slice()]));
        Ok(Segment::fresh(out.finish(), self.edges.clone()))
    }

    /// Reads every checksum, and checks that its parts agree.
    pub fn verify(&self) -> Result<()> {
        self.check_sums()?;
        self.require(self.is_consistent())
    }

    /// Gives the error of a damaged index, unless something holds that is true of every sound segment. It is for the
    /// crates of twigdex, and no part of the API.
    #[doc(hidden)]
    #[inline]
    pub fn require(&self, holds: bool) -> Result<()> {
        let file = || self.guard.as_ref().map_or("", |guard| &guard.file);
        if holds { Ok(()) } else { Err(StoreError::damaged(file(), "a segment contradicts itself")) }
    }

    /// A copy is trusted as if this process had built it, and gets new checksums.
    fn check_before_copy(&self) -> Result<()> {
        self.check_content()?;
        self.require(self.guard.is_none() || self.is_consistent())
    }

    pub(crate) fn check_nothing_strayed(&self) -> Result<()> {
        self.require(!self.has_strayed.load(Relaxed))
    }

    pub(crate) fn check_sums(&self) -> Result<()> {
        self.check(&self.bytes)
    }

    /// Checks all but the attachments, after which the unchecked accessors are safe to believe.
    #[inline]
    pub(crate) fn check_content(&self) -> Result<()> {
        if !self.all_checked.load(Relaxed) {
            self.sections[..PARTS].iter().try_for_each(|section| self.check(section.bytes()))?;
            self.table()?;
            self.all_checked.store(true, Relaxed);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn section(&self, part: Part) -> &Section {
        &self.sections[part as usize]
    }

    /// The value of a code, which is empty for 0.
    #[inline(always)]
    pub(crate) fn unchecked_value(&self, name: NameId, code: u32) -> &[u8] {
        if code == 0 {
            return &[];
        }
        let (ends, values) = (self.section(Part::ValueEnds).ints(), &self.summary.names[name.0 as usize].values);
        let at = values.start + code as usize;
        if at > values.end {
            return self.stray();
        }
        let value = ends.get_wide(at - 1) as usize..ends.get_wide(at) as usize;
        self.section(Part::ValueText).bytes().get(value).unwrap_or_else(|| self.stray())
    }

    #[cold]
    fn stray(&self) -> &[u8] {
        self.has_strayed.store(true, Relaxed);
        &[]
    }

    #[inline]
    fn unchecked_dictionary(&self, name: NameId) -> Dictionary<'_> {
        let entry = &self.summary.names[name.0 as usize];
        let numbers = self.section(Part::Numbers).bytes().as_chunks().0;
        Dictionary {
            ends: self.section(Part::ValueEnds).ints().slice(entry.values.start..entry.values.end + 1),
            text: self.section(Part::ValueText).bytes(),
            numbers: entry.numbers.map(|(start, scale)| (&numbers[start..start + entry.values.len()], scale)),
        }
    }

    fn column(&self, part: Part, path: PathId) -> IntSlice<'_> {
        self.section(part).ints().slice(self.summary.path(path).slots())
    }

    #[inline]
    pub(crate) fn unchecked_table(&self) -> NodeTable<'_> {
        NodeTable::new(&self.summary, &self.sections)
    }

    fn attachment_section(&self, kind: u32) -> Option<&Section> {
        let kinds = self.section(Part::AttachmentKinds).ints();
        self.sections.get(PARTS + (0..kinds.len()).find(|&place| kinds.get(place) == kind)?)
    }

    fn check(&self, part: &[u8]) -> Result<()> {
        self.guard.as_ref().map_or(Ok(()), |guard| guard.check(part))
    }
}
