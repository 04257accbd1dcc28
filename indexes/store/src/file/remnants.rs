//! Decides which of the older segments an append gathers.

use super::directory::Entry;
use super::source::SourceId;

/// A segment of whole documents is small below this many bytes.
const SMALL: u64 = 64 << 10;
/// This many small segments in a row are gathered, into segments of at most this many times [`SMALL`].
const CROWD: usize = 16;

/// An older segment that keeps some or all of its documents.
pub(super) struct Remnant<'a> {
    pub(super) number: usize,
    pub(super) entry: &'a Entry,
    /// For each of its documents, a continued one included.
    pub(super) keep: Vec<bool>,
    pub(super) sources: Vec<SourceId>,
}

/// The remnants that are to make up each segment. All but crowds of small ones stand alone.
pub(super) fn batches<'a>(remnants: &'a [Remnant<'a>]) -> impl Iterator<Item = &'a [Remnant<'a>]> {
    let is_small = |Remnant { entry, .. }: &Remnant<'_>| {
        entry.length < SMALL && entry.edges.repeated == 1 && entry.edges.open.len() == 1
    };
    remnants.chunk_by(move |before, after| is_small(before) && is_small(after)).flat_map(|row| {
        let (is_crowd, mut bytes) = (row.len() >= CROWD, 0);
        row.split_inclusive(move |remnant| {
            bytes += remnant.entry.length;
            let is_full = !is_crowd || bytes >= SMALL * (CROWD as u64 - 1);
            bytes = if is_full { 0 } else { bytes };
            is_full
        })
    })
}
