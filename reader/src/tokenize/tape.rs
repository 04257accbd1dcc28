//! A block's events, and what the joiner must still check.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::dtd::model::Dtd;
use crate::error::Problem;
use crate::event::Event;
use crate::limits::Limits;
use crate::mode::Mode;
use crate::names::Names;
use crate::place::Advance;
use crate::pool::Recycle;
use crate::references::Budget;
use crate::repair::Tally;
use crate::simd::Width;
use crate::syntax::Stop;

/// What all the blocks of one document share.
#[derive(Debug)]
pub(crate) struct Context {
    pub file: String,
    pub encoding: &'static str,
    pub dtd: Arc<Dtd>,
    pub mode: Mode,
    pub limits: Limits,
    pub width: Width,
}

/// An end tag whose start tag is not in the block.
#[derive(Debug)]
pub(crate) struct Close {
    pub event: usize,
    pub name: Range<usize>,
}

/// Character data, written at offset `at`, that has no event of its own: an empty CDATA section, or a reference to an
/// entity whose events, if any, start at `event`.
#[derive(Debug)]
pub(crate) struct Anchor {
    pub event: u32,
    pub at: u32,
}

/// A block's events, and what the joiner must still check.
#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub events: Vec<Event>,
    pub names: Names,
    pub closes: Vec<Close>,
    pub left_open: Vec<u32>,
    pub anchors: Vec<Anchor>,
    /// The events cover the bytes up to here.
    pub consumed: usize,
    pub advance: Advance,
    /// The end of the legal characters.
    pub legal: usize,
    pub stop: Option<Stop>,
    /// The first faulty namespace declaration, by event.
    pub bad_declaration: Option<(usize, Problem)>,
    /// The most elements of this block that were open at once.
    pub deepest: usize,
    pub declares_namespaces: bool,
    pub has_return: bool,
    pub budget: Budget,
    pub tally: Tally,
}

impl Recycle for Tape {
    fn pool() -> &'static Mutex<Vec<Self>> {
        static POOL: Mutex<Vec<Tape>> = Mutex::new(Vec::new());
        &POOL
    }

    fn footprint(&self) -> usize {
        self.events.capacity() * size_of::<Event>() + self.names.len() * 128
    }

    fn reset(&mut self) {
        let Tape { mut events, mut names, mut closes, mut left_open, .. } = std::mem::take(self);
        events.clear();
        names.clear();
        closes.clear();
        left_open.clear();
        *self = Tape { events, names, closes, left_open, ..Tape::default() };
    }
}

/// An open element: its `Start` event, and where its name is written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Open {
    pub event: u32,
    pub name: u32,
    pub len: u32,
}
