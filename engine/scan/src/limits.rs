//! The limits that the engine keeps, beside those of the reader.

use std::collections::HashSet;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_reader::{Chunk, EventKind};
use twigdex_store::{Segment, SegmentBuilder};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    TextLength,
    Paths,
    Nodes,
    QueryNesting,
}

impl Limit {
    pub const ALL: [Limit; 4] = [Limit::TextLength, Limit::Paths, Limit::Nodes, Limit::QueryNesting];

    pub fn name(self) -> &'static str {
        match self {
            Limit::TextLength => "text-length",
            Limit::Paths => "paths",
            Limit::Nodes => "nodes",
            Limit::QueryNesting => "query-nesting",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        Limits([4_000_000_000, 4_000_000, 1_000_000_000_000, 100])
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    pub fn set(&mut self, limit: Limit, value: u64) {
        // A query is copied and dropped by recursion, on whatever stack the caller has.
        self.0[limit as usize] = if limit == Limit::QueryNesting { value.min(1000) } else { value };
    }

    /// Runs `work` on a stack that has room for the most deeply nested query.
    pub fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.get(Limit::QueryNesting) {
            levels if levels > Limits::default().get(Limit::QueryNesting) => {
                stacker::grow(levels as usize * (64 << 10), work)
            }
            _ => work(),
        }
    }

    fn check(&self, limit: Limit, found: u64, what: impl FnOnce(u64) -> String) -> Result<()> {
        let (name, value) = (limit.name(), self.get(limit));
        if found <= value {
            return Ok(());
        }
        let (what, more) = (what(value), value.max(1).saturating_mul(10));
        let remedy = format!("if you trust the input, raise it with --limit {name}={more}");
        Err(Error::new(ErrorKind::Input, format!("{what}, which is past the {name} limit\n  help: {remedy}")))
    }
}

/// Follows the chunks that go into one segment. Only a text or a single tag can make that large.
#[derive(Default)]
pub struct PieceWatch {
    source: String,
    text_bytes: u64,
    events: usize,
    last_events: usize,
}

impl PieceWatch {
    pub fn open_document(&mut self, source: &str) {
        source.clone_into(&mut self.source);
    }

    pub fn see(&mut self, chunk: &Chunk, limits: &Limits) -> Result<()> {
        let is_all_text = chunk.events().iter().all(|event| event.kind() == EventKind::Text);
        self.text_bytes = if is_all_text { self.text_bytes + chunk.byte_len() as u64 } else { 0 };
        let source = &self.source;
        limits.check(Limit::TextLength, self.text_bytes, |most| {
            format!("{source}: a text is longer than {most} bytes")
        })?;
        self.last_events = chunk.events().len();
        self.events += self.last_events;
        // An event makes at most two rows: its own, and one for the text before it. As many again are left for ghosts.
        if self.events > SegmentBuilder::MAX_ROWS / 4 {
            let message = format!("{source}: one tag or entity gives more nodes than a segment can hold; split it up");
            return Err(Error::new(ErrorKind::Input, message));
        }
        Ok(())
    }

    /// A piece was cut, somewhere in the last chunk.
    pub fn cut(&mut self) {
        self.events = self.last_events;
    }
}

/// Counts the distinct paths of segments that come in order, and the nodes of each document.
pub struct Census {
    limits: Limits,
    hasher: RandomState,
    /// A hash of each path. A collision only lets one more path through.
    paths: HashSet<u64, RandomState>,
    source: String,
    nodes: u64,
}

impl Census {
    pub fn new(limits: Limits) -> Census {
        Census { limits, hasher: RandomState::default(), paths: HashSet::default(), source: String::new(), nodes: 0 }
    }

    pub fn count_paths(&mut self, segment: &Segment) -> Result<()> {
        let (summary, mut hashes) = (segment.summary(), vec![0]);
        for entry in summary.paths().iter().skip(1) {
            let name = summary.name(entry.name);
            let hash =
                self.hasher.hash_one((hashes[entry.parent.0 as usize], entry.kind as u8, name.local(), name.uri()));
            hashes.push(hash);
            if entry.depth > 1 && !name.local().is_empty() {
                self.paths.insert(hash);
            }
        }
        self.limits.check(Limit::Paths, self.paths.len() as u64, |most| {
            format!("the input has more than {most} distinct paths")
        })
    }

    pub fn count_nodes(&mut self, segment: &Segment) -> Result<()> {
        let mut start = segment.repeated();
        for (row, source) in segment.documents()? {
            self.add_nodes(row - start)?;
            (start, self.nodes) = (row + 1, 0);
            source.clone_into(&mut self.source);
        }
        self.add_nodes(segment.rows() - start)
    }

    fn add_nodes(&mut self, rows: u32) -> Result<()> {
        self.nodes += u64::from(rows);
        self.limits
            .check(Limit::Nodes, self.nodes, |most| format!("{}: a document has more than {most} nodes", self.source))
    }
}
