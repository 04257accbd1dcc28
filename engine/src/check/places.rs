//! Says where a node stands, as its file and a path with positions, though each segment is read on its own.
//!
//! A position is first counted within the segment. Only the children of an element that earlier segments left open
//! need more, and a [`Carry`] adds that once the segments have been put in order.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::Result;
use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_labeling::NodeKind;
use twigdex_store::{IntSlice, PathId, Segment, Summary};

/// A name's number among those of all segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(u32);

/// Numbers the names of all segments.
#[derive(Default)]
pub(crate) struct Labels(Mutex<Known>);

#[derive(Default)]
struct Known {
    numbers: HashMap<(String, String), Label>,
    written: Vec<Arc<str>>,
}

impl Labels {
    /// The label of each name of a segment, by its number there.
    pub(crate) fn of(&self, summary: &Summary) -> Vec<Label> {
        let Known { numbers, written } = &mut *self.0.lock();
        let label = |id| {
            let (name, sigil) = (summary.name(id), if summary.kind(id) == NodeKind::Attribute { "@" } else { "" });
            let key = (format!("{sigil}{}", name.qualified()), name.uri().to_owned());
            *numbers.entry(key).or_insert_with_key(|(name, _)| {
                written.push(name.as_str().into());
                Label(written.len() as u32 - 1)
            })
        };
        summary.name_ids().map(label).collect()
    }

    /// As a path writes it.
    pub(crate) fn written(&self, label: Label) -> Arc<str> {
        self.0.lock().written[label.0 as usize].clone()
    }

    /// Appends one step to a path. The root element and attributes need no position.
    pub(crate) fn put_step(&self, path: &mut String, label: Label, position: u64) {
        let (name, is_root) = (self.written(label), path.is_empty());
        path.extend(["/", &name]);
        if !is_root && !name.starts_with('@') {
            path.extend(["[", &position.to_string(), "]"]);
        }
    }
}

/// How many of `rows` are below `row`. It takes constant time if that is `hint` or a little more.
#[inline]
pub(crate) fn count_below(rows: IntSlice<'_>, hint: usize, row: u32) -> usize {
    if hint <= rows.len() && (hint == 0 || rows.get(hint - 1) < row) {
        for at in hint..hint + 8 {
            if at == rows.len() || rows.get(at) >= row {
                return at;
            }
        }
    }
    rows.count_below(row)
}

/// What a segment leaves open: by depth, whether it was open before, and its new children of each name.
pub(crate) struct Edge(Vec<(bool, Vec<(Label, u64)>)>);

impl Edge {
    pub(crate) fn of(segment: &Segment, labels: &[Label]) -> Result<Edge> {
        let (summary, mut open) = (segment.summary(), Vec::new());
        for &row in segment.left_open() {
            let mut children = Vec::new();
            for path in summary.children(segment.path_of(row)?) {
                let (entry, rows) = (summary.path(path), segment.column_rows(path)?);
                if entry.kind == NodeKind::Element {
                    let new = rows.len() - rows.count_below(segment.repeated().max(row));
                    children.push((labels[entry.name.0 as usize], new as u64));
                }
            }
            open.push((row < segment.repeated(), children));
        }
        Ok(Edge(open))
    }
}

/// For each node that is open where a segment starts, by depth, how many children of each name have begun.
#[derive(Clone, Default)]
pub(crate) struct Carry(Vec<HashMap<Label, u64>>);

impl Carry {
    /// Moves past a segment.
    pub(crate) fn advance(&mut self, edge: Edge) {
        self.0.resize_with(edge.0.len(), HashMap::new);
        for (counts, (was_open, children)) in self.0.iter_mut().zip(edge.0) {
            if !was_open {
                counts.clear();
            }
            children.into_iter().for_each(|(label, new)| *counts.entry(label).or_default() += new);
        }
    }

    pub(crate) fn children(&self, depth: usize, label: Label) -> u64 {
        self.0.get(depth).and_then(|counts| counts.get(&label)).copied().unwrap_or(0)
    }
}

/// A segment's run and its number in that, as bytes that compare in the order of the input.
pub(super) type SegmentKey = [u8; 12];

/// A place starts with its segment and its row, which order it and tell it from all others.
pub(super) const ORDINAL_BYTES: usize = size_of::<SegmentKey>() + 4;

pub(super) fn segment_key(run: u64, number: usize) -> SegmentKey {
    let mut key = SegmentKey::default();
    key[..8].copy_from_slice(&run.to_be_bytes());
    key[8..].copy_from_slice(&(number as u32).to_be_bytes());
    key
}

/// Writes the places of the nodes of one path. It is fastest if they are asked for in order.
pub(super) struct Trail<'a> {
    key: SegmentKey,
    repeated: u32,
    /// From the documents down.
    levels: Vec<Level<'a>>,
}

struct Level<'a> {
    rows: IntSlice<'a>,
    label: Label,
    /// How many of the rows come before the last node's siblings, and how many up to and with that node.
    before: usize,
    through: usize,
}

impl<'a> Trail<'a> {
    pub(super) fn new(segment: &'a Segment, key: SegmentKey, labels: &[Label], path: PathId) -> Result<Trail<'a>> {
        let (summary, mut levels) = (segment.summary(), Vec::new());
        for path in [path].into_iter().chain(summary.ancestors(path)) {
            let label = labels[summary.path(path).name.0 as usize];
            levels.push(Level { rows: segment.column_rows(path)?, label, before: 0, through: 0 });
        }
        levels.reverse();
        Ok(Trail { key, repeated: segment.repeated(), levels })
    }

    /// The ordinal, the document's number in the segment, and for each step its label, whether the parent is a repeated
    /// row, and its position among the segment's new rows.
    pub(super) fn put(&mut self, out: &mut Vec<u8>, row: u32) {
        out.extend_from_slice(&self.key);
        out.extend_from_slice(&row.to_be_bytes());
        let mut parent = None;
        for level in &mut self.levels {
            level.through = count_below(level.rows, level.through, row + 1);
            if let Some(parent) = parent {
                level.before = count_below(level.rows, level.before, self.repeated.max(parent));
                put_count(out, u64::from(level.label.0) << 1 | u64::from(parent < self.repeated));
            }
            put_count(out, (level.through - level.before) as u64);
            parent = Some(level.rows.get(level.through - 1));
        }
    }
}

/// What [`Atlas`] needs to know of one segment.
pub(super) struct Sheet {
    key: SegmentKey,
    sources: Vec<String>,
    edge: Edge,
}

impl Sheet {
    pub(super) fn of(segment: &Segment, key: SegmentKey, labels: &[Label]) -> Result<Sheet> {
        Ok(Sheet { key, sources: sources(segment)?, edge: Edge::of(segment, labels)? })
    }
}

/// The file of each document of a segment, a repeated one too.
fn sources(segment: &Segment) -> Result<Vec<String>> {
    let Some(path) = segment.summary().children(PathId::ROOT).next() else { return Ok(Vec::new()) };
    let names = segment.dictionary(segment.summary().path(path).name)?;
    Ok(segment.column_codes(path)?.to_vec().into_iter().map(|code| names.text(code).to_owned()).collect())
}

/// Reads the places that trails wrote.
#[derive(Default)]
pub(super) struct Atlas {
    segments: HashMap<SegmentKey, (Vec<String>, Carry)>,
    carry: Carry,
}

impl Atlas {
    /// Takes the segments in order.
    pub(super) fn add(&mut self, sheet: Sheet) {
        self.segments.insert(sheet.key, (sheet.sources, self.carry.clone()));
        self.carry.advance(sheet.edge);
    }

    /// The file and the path.
    pub(super) fn read(&self, place: &[u8], labels: &Labels) -> (String, String) {
        let (sources, carry) = &self.segments[&place[..size_of::<SegmentKey>()]];
        let mut rest = &place[ORDINAL_BYTES..];
        let (file, mut path, mut depth) = (sources[take_count(&mut rest) as usize - 1].clone(), String::new(), 1);
        while !rest.is_empty() {
            let (step, position) = (take_count(&mut rest), take_count(&mut rest));
            let label = Label((step >> 1) as u32);
            labels.put_step(&mut path, label, position + if step & 1 == 1 { carry.children(depth, label) } else { 0 });
            depth += 1;
        }
        (file, path)
    }
}
