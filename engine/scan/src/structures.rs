//! The structures that an index can store beside each segment: how they are built, and how they are opened.

use std::borrow::Cow;

use twigdex_base::value::trim;
use twigdex_base::{Notes, Result};
use twigdex_labeling::{AxisIndex, Bird, Dewey, NodeKind, PreLevel};
use twigdex_pathid::PathIndex;
use twigdex_planner::strategy::Strategy;
use twigdex_proxy::ProxyIndex;
use twigdex_ritree::RiTree;
use twigdex_store::{Forest, Number, PathId, Segment};
use twigdex_value::{ValueIndex, Values};

/// A structure's place in this list is its kind in the index file, so the list only grows at its end.
pub const STORED: [Strategy; 7] = [
    Strategy::PreLevel,
    Strategy::Bird,
    Strategy::Dewey,
    Strategy::RiTree,
    Strategy::Proxy,
    Strategy::PathId,
    Strategy::Value,
];

/// The value that the value index gives an element with children. No XML text equals it.
pub const NO_LEAF: &str = "\0";
/// The number that it gives any value but a plain number, so that a range can find those and leave them to the evaluator.
pub const NO_PLAIN_NUMBER: f64 = f64::INFINITY;

fn kind(structure: Strategy) -> Option<u32> {
    STORED.iter().position(|&stored| stored == structure).map(|place| place as u32)
}

/// A copy of a segment with these structures, if any are wanted. One that would be too large is left out with a warning.
pub fn attach(segment: &Segment, wanted: &[Strategy], notes: &Notes) -> Result<Option<Segment>> {
    if wanted.is_empty() {
        return Ok(None);
    }
    // A bare copy is made only of a sound segment, which is then safe to build on.
    let (bare, mut built) = (segment.with_attachments(&[])?, Vec::new());
    for (&structure, kind) in STORED.iter().zip(0..).filter(|(structure, _)| wanted.contains(structure)) {
        match build(&bare, structure)? {
            Ok(bytes) => built.push((kind, bytes)),
            Err(error) => notes.warn(structure.name(), || {
                format!(
                    "{} is left out of some segments, where other strategies will do its work: {error}",
                    structure.name()
                )
            }),
        }
    }
    Ok(Some(bare.with_attachments(&built)?))
}

fn build(segment: &Segment, structure: Strategy) -> Result<twigdex_labeling::Result<Vec<u8>>> {
    let table = segment.table()?;
    Ok(match structure {
        Strategy::PreLevel => PreLevel::build(&table).map(|built| built.to_bytes()),
        Strategy::Bird => Bird::build(&table).map(|built| built.to_bytes()),
        Strategy::Dewey => Dewey::build(&table).map(|built| built.to_bytes()),
        Strategy::RiTree => RiTree::build(&table).map(|built| built.to_bytes()),
        Strategy::Proxy => ProxyIndex::build(&table).map(|built| built.to_bytes()),
        Strategy::PathId => PathIndex::build(&table).map(|built| built.to_bytes()),
        _ => ValueIndex::build(&table, &RowValues::of(segment)?).map(|built| built.to_bytes()),
    })
}

/// Checks that the structures of a verified segment are those that its rows give.
pub fn audit(segment: &Segment) -> Result<()> {
    for structure in STORED {
        if let Some(stored) = bytes(segment, structure) {
            segment.require(build(segment, structure)?.is_ok_and(|built| built == stored))?;
        }
    }
    Ok(())
}

/// Whether a segment has a structure.
pub fn is_attached(segment: &Segment, structure: Strategy) -> bool {
    bytes(segment, structure).is_some()
}

/// The work of opening a structure, which checks each of its bytes.
pub fn opening_work(segment: &Segment, structure: Strategy) -> u64 {
    bytes(segment, structure).map_or(0, |bytes| bytes.len() as u64)
}

fn bytes(segment: &Segment, structure: Strategy) -> Option<&[u8]> {
    segment.attachment(kind(structure)?)
}

pub fn axis_index(segment: &Segment, structure: Strategy) -> Result<Option<Box<dyn AxisIndex + '_>>> {
    let Some(bytes) = bytes(segment, structure) else { return Ok(None) };
    Ok(Some(match structure {
        Strategy::PreLevel => Box::new(PreLevel::from_bytes(bytes)?),
        Strategy::Bird => Box::new(Bird::from_bytes(bytes)?),
        Strategy::Dewey => Box::new(Dewey::from_bytes(bytes)?),
        Strategy::RiTree => Box::new(RiTree::from_bytes(bytes)?),
        Strategy::Proxy => Box::new(ProxyIndex::from_bytes(bytes)?),
        _ => return Ok(None),
    }))
}

pub fn path_index(segment: &Segment) -> Result<Option<PathIndex<'_>>> {
    Ok(bytes(segment, Strategy::PathId).map(PathIndex::from_bytes).transpose()?)
}

pub fn value_index(segment: &Segment) -> Result<Option<ValueIndex<'_>>> {
    Ok(bytes(segment, Strategy::Value).map(ValueIndex::from_bytes).transpose()?)
}

/// The trimmed value of each element and attribute, by row.
struct RowValues<'a>(Vec<Option<&'a str>>);

impl<'a> RowValues<'a> {
    fn of(segment: &'a Segment) -> Result<RowValues<'a>> {
        let mut values = vec![None; segment.rows() as usize];
        let paths = segment.summary().paths().iter().zip((0..).map(PathId));
        for (entry, path) in
            paths.filter(|(entry, _)| !matches!(entry.kind, NodeKind::Document | NodeKind::Text | NodeKind::Namespace))
        {
            let dictionary = segment.dictionary(entry.name)?;
            for (row, code) in segment.column_rows(path)?.to_vec().into_iter().zip(segment.column_codes(path)?.to_vec())
            {
                values[row as usize] = Some(if code == 0 { NO_LEAF } else { trim(dictionary.text(code)) });
            }
        }
        Ok(RowValues(values))
    }
}

impl Values for RowValues<'_> {
    fn text(&self, row: u32) -> Option<Cow<'_, str>> {
        self.0[row as usize].map(Cow::Borrowed)
    }

    fn number(&self, text: &str) -> Option<f64> {
        let is_plain = matches!(Number::of(text.as_bytes()), Number::Scaled { .. });
        Some(text.parse().ok().filter(|_| is_plain).unwrap_or(NO_PLAIN_NUMBER))
    }
}

/// Checks all of an index, with its structures.
pub fn audit_all(forest: &Forest) -> Result<()> {
    forest.verify()?;
    (0..forest.segment_count()).try_for_each(|number| audit(forest.segment(number)?))
}
