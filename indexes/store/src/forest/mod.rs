//! Segments strung together into whole documents.

mod checked;
mod ids;
pub(crate) mod markup;
mod node;
mod retain;
mod select;
mod walk;

use std::any::Any;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

pub use self::node::Node;
use crate::file::stored::{self, Stored};
use crate::segment::Edges;
use crate::{Result, Segment, SourceId, ViewAnswer, ViewDefinition};

/// The documents of some segments. Cloning is cheap.
///
/// An element that spans segments has its own row in the first, and a *ghost* row in each later one. The repeated
/// rows of the first segment have nothing to stand for, so they count as nodes.
#[derive(Clone, Debug)]
pub struct Forest(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    pieces: Vec<Piece>,
    /// For each segment, the segment and row that each of its ghosts stands for.
    origins: Vec<Vec<(u32, u32)>>,
    ids: OnceLock<Result<Ids>>,
    remembered: OnceLock<Arc<dyn Any + Send + Sync>>,
}

/// The first attribute with each ID in each document.
#[derive(Debug)]
struct Ids {
    documents: Vec<Node>,
    /// Each after its hash.
    attributes: HashTable<(u64, Node)>,
    hasher: RandomState,
}

/// A segment, at hand or still to be read from a file.
#[derive(Clone, Debug)]
enum Piece {
    Built(Arc<Segment>),
    Stored(Arc<Stored>),
}

impl Piece {
    fn verify(&self) -> Result<()> {
        match self {
            Piece::Built(_) => Ok(()),
            Piece::Stored(stored) => stored.verify(),
        }
    }

    fn stored(&self) -> Option<&Stored> {
        if let Piece::Stored(stored) = self { Some(stored) } else { None }
    }

    fn edges(&self) -> &Edges {
        match self {
            Piece::Built(segment) => &segment.edges,
            Piece::Stored(stored) => &stored.entry.edges,
        }
    }

    #[inline]
    fn segment(&self) -> Result<&Segment> {
        match self {
            Piece::Built(segment) => Ok(segment),
            Piece::Stored(stored) => stored.segment(),
        }
    }
}

impl Forest {
    /// Strings segments together. Each after the first repeats what the one before left open, without attributes.
    pub fn from_segments(segments: impl IntoIterator<Item = Segment>) -> Forest {
        Forest::from_pieces(segments.into_iter().map(|segment| Piece::Built(Arc::new(segment))).collect())
    }

    /// Maps an index file, and reads only its directory.
    pub fn open(file: &Path) -> Result<Forest> {
        stored::open(file).map(Forest::from_stored)
    }

    /// The segments of several forests, one after another.
    pub fn concatenate<'a>(forests: impl IntoIterator<Item = &'a Forest>) -> Forest {
        Forest::from_pieces(forests.into_iter().flat_map(|forest| forest.0.pieces.iter().cloned()).collect())
    }

    /// Some of its segments.
    pub fn slice(&self, segments: std::ops::Range<usize>) -> Forest {
        Forest::from_pieces(self.0.pieces[segments].to_vec())
    }

    pub(crate) fn from_stored(segments: Vec<Stored>) -> Forest {
        Forest::from_pieces(segments.into_iter().map(|stored| Piece::Stored(Arc::new(stored))).collect())
    }

    fn from_pieces(pieces: Vec<Piece>) -> Forest {
        let mut origins: Vec<Vec<(u32, u32)>> = vec![Vec::new()];
        for (before, piece) in pieces.iter().enumerate().take(pieces.len().saturating_sub(1)) {
            let origin = |&row: &u32| origins[before].get(row as usize).copied().unwrap_or((before as u32, row));
            origins.push(piece.edges().open.iter().map(origin).collect());
        }
        Forest(Arc::new(Inner { pieces, origins, ids: OnceLock::new(), remembered: OnceLock::new() }))
    }

    /// What `work_out` gives. The first such value is kept with the forest, and given to later calls for its type.
    #[doc(hidden)]
    pub fn remembered<T: Any + Send + Sync, E>(
        &self,
        work_out: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<Arc<T>, E> {
        if let Some(Ok(known)) = self.0.remembered.get().map(|known| known.clone().downcast()) {
            return Ok(known);
        }
        work_out().map(Arc::new).inspect(|value| _ = self.0.remembered.set(value.clone()))
    }

    /// How many segments it has.
    pub fn segment_count(&self) -> usize {
        self.0.pieces.len()
    }

    /// One segment. The first call for a mapped one reads its summary.
    #[inline]
    pub fn segment(&self, segment: usize) -> Result<&Segment> {
        self.0.pieces[segment].segment()
    }

    /// How many of a segment's first rows are ghosts. The ghost at depth `d` is row `d`.
    #[inline]
    pub fn ghosts(&self, segment: usize) -> u32 {
        self.0.origins[segment].len() as u32
    }

    /// The rows of a segment that have a ghost in the next, by depth.
    #[inline]
    pub fn continued(&self, segment: usize) -> &[u32] {
        if segment + 1 < self.segment_count() { &self.0.pieces[segment].edges().open } else { &[] }
    }

    /// The segment and row that a row stands for: itself, unless it is a ghost.
    #[inline]
    pub fn origin(&self, segment: usize, row: u32) -> (usize, u32) {
        self.0.origins[segment].get(row as usize).map_or((segment, row), |&(segment, row)| (segment as usize, row))
    }

    /// Whether a row's node has parts in other segments.
    pub fn is_split(&self, segment: usize, row: u32) -> bool {
        row < self.ghosts(segment) || self.continued(segment).binary_search(&row).is_ok()
    }

    /// For a segment of an index, the source of each document that [begins](Segment::documents) in it.
    pub fn sources(&self, segment: usize) -> Option<Vec<SourceId>> {
        self.0.pieces[segment].stored().map(Stored::sources)
    }

    /// The views of its indexes, each with the number of its nodes, unless some index lacks a view that means the same.
    pub fn views(&self) -> Vec<(&ViewDefinition, Option<u64>)> {
        let mut all = Vec::new();
        for view in self.0.pieces.iter().filter_map(Piece::stored).flat_map(|stored| stored.views()) {
            if !all.contains(&view) {
                all.push(view);
            }
        }
        let nodes = |piece: &Piece, view| {
            let stored = piece.stored()?;
            stored.view_nodes(stored.find_view(view)?).map(u64::from)
        };
        all.into_iter().map(|view| (view, self.0.pieces.iter().map(|piece| nodes(piece, view)).sum())).collect()
    }

    /// A view's nodes in one segment, checked, if the segment's index has a view that means the same.
    pub fn view_answer(&self, segment: usize, view: &ViewDefinition) -> Result<Option<ViewAnswer>> {
        let found = self.0.pieces[segment].stored().and_then(|stored| Some((stored, stored.find_view(view)?)));
        found.map_or(Ok(None), |(stored, number)| stored.answer(number))
    }

    /// Reads every checksum, and checks that the parts of each segment agree.
    pub fn verify(&self) -> Result<()> {
        self.0.pieces.iter().try_for_each(Piece::verify)
    }

    pub(crate) fn verify_segment(&self, segment: usize) -> Result<()> {
        self.0.pieces[segment].verify()
    }

    /// Fails if what has been read of it cannot be trusted: a file was overwritten or cut short since it was opened, or
    /// a node's value was found to lie outside its segment. It costs a `stat` for each file.
    ///
    /// Reading a map whose file has been cut short raises `SIGBUS`, so call this before a forest is used again.
    pub fn check_still_sound(&self) -> Result<()> {
        let stored: Vec<&Stored> = self.0.pieces.iter().filter_map(Piece::stored).collect();
        stored.chunk_by(|one, other| one.shares_file(other)).try_for_each(Stored::check_still_sound)
    }
}
