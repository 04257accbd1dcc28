//! The serial part of a scan: follows the open elements from chunk to chunk, and cuts the events into pieces.
//!
//! A cut always falls just after a tag, a comment or an instruction, and never inside a leaf, so no text is split.

use std::ops::Range;
use std::sync::Arc;

use twigdex_labeling::NodeKind;
use twigdex_planner::projection::Projection;
use twigdex_reader::{Chunk, EventKind};

use super::automaton::{Automaton, Entered};

/// What the pieces are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Runs that a query evaluates one by one. A run ends wherever no held element is open.
    Runs,
    /// One run of everything.
    Whole,
    /// The segments of an index, each handed over alone, and cut as high in the tree as can be.
    Segments,
}

/// A name with its value, copied out of its chunk.
#[derive(Debug)]
pub(crate) struct Copied {
    pub(crate) kind: NodeKind,
    pub(crate) qualified: String,
    pub(crate) uri: String,
    pub(crate) is_id: bool,
    pub(crate) value: String,
}

/// An element that is open at a cut, or a document, whose value is the name of its source.
#[derive(Debug)]
pub(crate) struct Ancestor {
    pub(crate) own: Copied,
    pub(crate) attributes: Vec<Copied>,
}

/// Some events of one chunk.
pub(crate) struct Span {
    pub(crate) chunk: Arc<Chunk>,
    pub(crate) events: Range<usize>,
    /// The name of its source.
    pub(crate) source: Arc<str>,
    pub(crate) opens_document: bool,
    pub(crate) closes_document: bool,
}

/// What one segment is made of.
pub(crate) struct Piece {
    pub(crate) ancestors: Vec<Arc<Ancestor>>,
    /// Whether the open document has had a root element before it.
    pub(crate) after_root: bool,
    pub(crate) spans: Vec<Span>,
    pub(crate) starts_run: bool,
    pub(crate) ends_run: bool,
}

pub(crate) struct Cutter<'p> {
    automaton: Automaton<'p>,
    purpose: Purpose,
    piece_bytes: usize,
    open: Vec<(Arc<Ancestor>, Entered)>,
    source: Arc<str>,
    root_seen: bool,
    /// The piece that is being gathered, and roughly its bytes.
    next: Piece,
    gathered: usize,
}

impl<'p> Cutter<'p> {
    pub(crate) fn new(projection: &'p Projection, purpose: Purpose, piece_bytes: usize) -> Cutter<'p> {
        let next =
            Piece { ancestors: Vec::new(), after_root: false, spans: Vec::new(), starts_run: true, ends_run: true };
        let automaton = Automaton::new(projection);
        Cutter {
            automaton,
            purpose,
            piece_bytes,
            open: Vec::new(),
            source: "".into(),
            root_seen: false,
            next,
            gathered: 0,
        }
    }

    pub(crate) fn open_document(&mut self, source: &str) {
        let own = Copied {
            kind: NodeKind::Document,
            qualified: String::new(),
            uri: String::new(),
            is_id: false,
            value: source.to_owned(),
        };
        self.open = vec![(Arc::new(Ancestor { own, attributes: Vec::new() }), self.automaton.document())];
        (self.source, self.root_seen) = (source.into(), false);
    }

    /// Follows a chunk's tags. Gives how many of what is then open were open before it.
    fn follow(&mut self, chunk: &Chunk) -> usize {
        let before = self.open.len();
        self.open.truncate(before - chunk.closed());
        let older = self.open.len();
        for &start in chunk.left_open() {
            let parent = self.open[self.open.len() - 1].1.state;
            let entered = self.automaton.element(parent, chunk.name(chunk.events()[start as usize].name()).into());
            self.open.push((Arc::new(copy_element(chunk, start as usize)), entered));
        }
        for place in (0..self.open.len()).filter(|_| self.purpose == Purpose::Runs) {
            let entered = self.open[place].1;
            if entered.waits && !entered.held {
                let start = place.checked_sub(older).map(|own| (chunk.left_open()[own] as usize + 1, 0));
                self.open[place].1.held =
                    self.has_awaited_child(chunk, entered, start.unwrap_or_else(|| (0, before - 1 - place)));
            }
        }
        older
    }

    /// Looks at the events from `first` on, before which `depth` elements are open within the parent.
    fn has_awaited_child(&self, chunk: &Chunk, parent: Entered, (first, mut depth): (usize, usize)) -> bool {
        chunk.events()[first..].iter().any(|event| {
            let (is_start, is_child) = (event.kind() == EventKind::Start, depth == 0);
            depth = (depth + usize::from(is_start)).saturating_sub(usize::from(event.kind() == EventKind::End));
            is_start && is_child && self.automaton.is_awaited(parent.state, chunk.name(event.name()).into())
        })
    }

    /// Takes the head of a range, just after a flush, as if an earlier piece had held it.
    pub(crate) fn resume(&mut self, head: &Chunk) {
        self.follow(head);
        self.root_seen = true;
        self.cut(self.open.len());
    }

    /// Takes the next chunk, and gives a piece if there is enough for one.
    pub(crate) fn add(&mut self, chunk: Arc<Chunk>) -> Option<Piece> {
        let older = self.follow(&chunk);
        // A chunk costs its buffers however small it is, so few are gathered.
        self.gathered += chunk.byte_len().max(self.piece_bytes / 256);
        let length = chunk.events().len();
        let cut = (self.gathered >= self.piece_bytes).then(|| self.find_cut(&chunk, older)).flatten();
        self.gather(&chunk, 0..cut.map_or(length, |(at, _)| at), chunk.is_first());
        let (at, depth) = cut?;
        let piece = self.cut(depth);
        if at < length {
            self.gather(&chunk, at..length, false);
        }
        Some(piece)
    }

    /// Cuts between documents. The piece may have no spans.
    pub(crate) fn flush(&mut self) -> Piece {
        self.cut(0)
    }

    fn gather(&mut self, chunk: &Arc<Chunk>, events: Range<usize>, opens_document: bool) {
        self.root_seen =
            self.root_seen || chunk.events()[events.clone()].iter().any(|event| event.kind() == EventKind::Start);
        let (closes_document, source) = (chunk.is_last(), self.source.clone());
        self.next.spans.push(Span { chunk: chunk.clone(), events, source, opens_document, closes_document });
    }

    /// The event before which to cut, and how many ancestors are open there. `older` were opened by earlier chunks.
    fn find_cut(&self, chunk: &Chunk, older: usize) -> Option<(usize, usize)> {
        let (events, left_open) = (chunk.events(), chunk.left_open());
        if chunk.is_last() {
            return Some((events.len(), 0));
        }
        let innermost = left_open.len().saturating_sub(1);
        let whole = match self.purpose {
            Purpose::Runs if !self.holds(older) => {
                self.open[older..].iter().position(|(_, entered)| entered.held).unwrap_or(innermost)
            }
            _ => left_open.iter().position(|&start| start as usize >= events.len() / 2).unwrap_or(innermost),
        };
        let before = left_open.get(whole).map_or(events.len(), |&start| start as usize);
        let last_markup = events[..before].iter().rposition(|event| event.kind() != EventKind::Text)?;
        Some((last_markup + 1, older + whole))
    }

    fn holds(&self, depth: usize) -> bool {
        self.open[..depth].iter().any(|(_, entered)| entered.held)
    }

    fn cut(&mut self, depth: usize) -> Piece {
        let ends_run = match self.purpose {
            Purpose::Runs => !self.holds(depth),
            Purpose::Whole => false,
            Purpose::Segments => true,
        };
        let ancestors = self.open[..depth].iter().map(|(ancestor, _)| ancestor.clone()).collect();
        let next = Piece { ancestors, after_root: self.root_seen, spans: Vec::new(), starts_run: ends_run, ends_run };
        self.gathered = 0;
        Piece { ends_run, ..std::mem::replace(&mut self.next, next) }
    }
}

fn copy_element(chunk: &Chunk, start: usize) -> Ancestor {
    let (events, mut scratch) = (chunk.events(), String::new());
    let mut copy = |at: usize, kind: NodeKind| {
        let (event, name) = (&events[at], chunk.name(events[at].name()));
        let value = if kind.is_attached() { chunk.text(event, &mut scratch).to_owned() } else { String::new() };
        let (uri, is_id) =
            (if kind == NodeKind::Namespace { "" } else { name.uri() }, kind == NodeKind::Attribute && event.is_id());
        Copied { kind, qualified: name.qualified().to_owned(), uri: uri.to_owned(), is_id, value }
    };
    let own = copy(start, NodeKind::Element);
    let attached = (start + 1..events.len()).map_while(|at| match events[at].kind() {
        EventKind::Attribute => Some(copy(at, NodeKind::Attribute)),
        EventKind::Namespace => Some(copy(at, NodeKind::Namespace)),
        _ => None,
    });
    Ancestor { own, attributes: attached.collect() }
}
