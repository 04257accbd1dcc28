//! Finds the earliest fault of a tape, and its place.

use crate::error::Fault;
use crate::event::flag;
use crate::tokenize::Tape;

/// The order of faults that concern the same event.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Text,
    Tag,
    Depth,
    Namespace,
}

/// The earliest of the faults that the separate checks of one tape find.
#[derive(Default)]
pub(super) struct Earliest(pub Option<((usize, Rank), Box<Fault>)>);

impl Earliest {
    pub fn offer(&mut self, event: usize, rank: Rank, fault: Box<Fault>) {
        if self.0.as_ref().is_none_or(|(key, _)| (event, rank) < *key) {
            self.0 = Some(((event, rank), fault));
        }
    }
}

/// The offset of the tag that an event belongs to, or of the reference that brought it in.
pub(super) fn tag_offset(tape: &Tape, event: usize) -> usize {
    let tag = tape.events[..=event].iter().rposition(|event| !event.in_tag()).unwrap_or(0);
    if !tape.events[tag].has(flag::IN_DTD) {
        return tape.events[tag].range().end;
    }
    let anchors = &tape.anchors[..tape.anchors.partition_point(|anchor| anchor.event as usize <= tag)];
    anchors.last().map_or(0, |anchor| anchor.at as usize)
}
