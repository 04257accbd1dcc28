//! The parallel part of a scan: makes a segment of those events of a piece that the projection keeps.

use twigdex_labeling::NodeKind;
use twigdex_planner::projection::Projection;
use twigdex_reader::{Chunk, Event, EventKind};
use twigdex_store::{NameId, Segment, SegmentBuilder};

use super::automaton::{Automaton, Entered, SplitName, State};
use super::cutter::{Copied, Piece, Span};

/// An element or a document, with its name in the segment.
#[derive(Clone, Copy)]
struct Frame {
    entered: Entered,
    name: NameId,
}

/// Remembers, for each state and each name of the current chunk, what was decided.
#[derive(Default)]
struct Memo {
    /// By state, where its decisions start.
    starts: Vec<usize>,
    decisions: Vec<Option<Frame>>,
    names: usize,
}

impl Memo {
    const UNSEEN: usize = usize::MAX;

    fn reset(&mut self, names: usize) {
        self.starts.clear();
        self.decisions.clear();
        self.names = names;
    }

    #[inline]
    fn start(&mut self, state: State) -> usize {
        match self.starts.get(state.0 as usize) {
            Some(&start) if start != Memo::UNSEEN => start,
            _ => self.add(state.0 as usize),
        }
    }

    #[cold]
    fn add(&mut self, state: usize) -> usize {
        self.starts.resize(self.starts.len().max(state + 1), Memo::UNSEEN);
        self.starts[state] = self.decisions.len();
        self.decisions.resize(self.decisions.len() + self.names, None);
        self.starts[state]
    }
}

pub(crate) struct Projector<'p> {
    automaton: Automaton<'p>,
    builder: SegmentBuilder,
    memo: Memo,
    /// The open document and elements. An element gets its row only once it is known to be needed.
    frames: Vec<Frame>,
    built: usize,
    root_seen: bool,
}

impl<'p> Projector<'p> {
    pub(crate) fn new(projection: &'p Projection) -> Projector<'p> {
        let automaton = Automaton::new(projection);
        Projector {
            automaton,
            builder: SegmentBuilder::new(),
            memo: Memo::default(),
            frames: Vec::new(),
            built: 0,
            root_seen: false,
        }
    }

    /// With `stands_alone`, the repeated ancestors get their attributes too, as no earlier segment will be at hand.
    pub(crate) fn segment(&mut self, piece: Piece, stands_alone: bool) -> Segment {
        self.frames.clear();
        for ancestor in &piece.ancestors {
            let Some(parent) = self.frames.last() else {
                self.open_document(&ancestor.own.value);
                continue;
            };
            let entered = self.automaton.element(parent.entered.state, split(&ancestor.own));
            let name = self.copied_name(&ancestor.own);
            self.frames.push(Frame { entered, name });
            self.build_open();
            for attribute in ancestor.attributes.iter().filter(|_| stands_alone) {
                if attribute.kind == NodeKind::Namespace
                    || self.automaton.keeps_attribute(entered.state, split(attribute))
                {
                    let name = self.copied_name(attribute);
                    self.builder.attribute(name, &attribute.value);
                }
            }
        }
        self.builder.mark_repeated();
        self.root_seen = piece.after_root;
        // Each chunk is freed once it is used, so a long text is not held twice.
        piece.spans.into_iter().for_each(|span| self.span(&span));
        self.build_open();
        self.built = 0;
        self.builder.finish()
    }

    pub(crate) fn stop_profiles(&mut self) {
        self.builder.stop_profiles();
    }

    fn copied_name(&mut self, node: &Copied) -> NameId {
        self.builder.name(node.kind, &node.qualified, &node.uri, node.is_id)
    }

    fn open_document(&mut self, source: &str) {
        self.builder.open_document(source);
        self.frames.push(Frame { entered: self.automaton.document(), name: NameId(0) });
        (self.built, self.root_seen) = (1, false);
    }

    /// Gives each open element its row.
    #[inline]
    fn build_open(&mut self) {
        while let Some(frame) = self.frames.get(self.built) {
            self.builder.open("", frame.name);
            self.built += 1;
        }
    }

    #[inline]
    fn close(&mut self, text: &str) {
        if !text.is_empty() {
            self.build_open();
        }
        if self.built == self.frames.len() {
            self.builder.close(text);
            self.built -= 1;
        }
        self.frames.pop();
    }

    fn span(&mut self, span: &Span) {
        if span.opens_document {
            self.open_document(&span.source);
        }
        let (chunk, events) = (&*span.chunk, &span.chunk.events()[..span.events.end]);
        let (mut at, mut scratch) = (span.events.start, [String::new(), String::new()]);
        self.memo.reset(chunk.names().len());
        while let Some(event) = events.get(at) {
            if self.frames.len() == 1
                && event.kind() == EventKind::Start
                && std::mem::replace(&mut self.root_seen, true)
            {
                // Only a lenient reader lets a second root through. It begins a document of its own.
                self.close("");
                self.open_document(&span.source);
                self.root_seen = true;
            }
            at = self.children(chunk, events, at, &mut scratch);
        }
        if span.closes_document {
            self.close("");
        }
    }

    /// Takes the events from `at` on, until the innermost open element changes or a root is passed. Returns where it
    /// stopped.
    #[inline]
    fn children(&mut self, chunk: &Chunk, events: &[Event], mut at: usize, scratch: &mut [String; 2]) -> usize {
        let Entered { state, text: keeps_text, .. } = self.frames[self.frames.len() - 1].entered;
        let (decisions, is_top) = (self.memo.start(state), self.frames.len() == 1);
        let [outer, inner] = scratch;
        while let Some(event) = events.get(at) {
            at += 1;
            if event.kind() != EventKind::Start {
                let text = if keeps_text { chunk.text(event, outer) } else { "" };
                match event.kind() {
                    EventKind::End => {
                        self.close(text);
                        break;
                    }
                    _ if keeps_text => self.other(chunk, event, text),
                    _ => {}
                }
            } else {
                let frame = match self.memo.decisions[decisions + event.name().index()] {
                    Some(frame) => frame,
                    None => self.decide(chunk, event, state, decisions),
                };
                let Entered { keep, text, attributes, children, .. } = frame.entered;
                match event.end() {
                    Some(end) if !(keep | attributes | children) => at = end + 1,
                    Some(end) if end == at => {
                        if keep || (text && events[end].has_text()) {
                            self.build_open();
                            let before = if keeps_text { chunk.text(event, outer) } else { "" };
                            self.builder.leaf(
                                before,
                                frame.name,
                                if text { chunk.text(&events[end], inner) } else { "" },
                            );
                        }
                        at = end + 1;
                    }
                    end => {
                        let before = if keeps_text { chunk.text(event, outer) } else { "" };
                        at = self.open(chunk, events, at, frame, before, inner);
                        return end.filter(|_| !children).unwrap_or(at);
                    }
                }
            }
            if is_top {
                break;
            }
        }
        at
    }

    /// Opens an element, and takes its attributes from `at` on.
    #[inline]
    fn open(
        &mut self,
        chunk: &Chunk,
        events: &[Event],
        mut at: usize,
        frame: Frame,
        before: &str,
        scratch: &mut String,
    ) -> usize {
        if frame.entered.keep {
            self.build_open();
            self.builder.open(before, frame.name);
            self.built += 1;
        }
        self.frames.push(frame);
        while let Some(event) = events.get(at) {
            let name = match event.kind() {
                EventKind::Attribute if frame.entered.attributes => self.attribute_name(chunk, event, frame),
                EventKind::Attribute => None,
                EventKind::Namespace => {
                    Some(self.builder.name(NodeKind::Namespace, chunk.name(event.name()).qualified(), "", false))
                }
                _ => break,
            };
            if let Some(name) = name {
                self.build_open();
                self.builder.attribute(name, chunk.text(event, scratch));
            }
            at += 1;
        }
        at
    }

    #[cold]
    fn decide(&mut self, chunk: &Chunk, event: &Event, state: State, decisions: usize) -> Frame {
        let name = chunk.name(event.name());
        let entered = self.automaton.element(state, name.into());
        let frame = Frame { entered, name: self.builder.name(NodeKind::Element, name.qualified(), name.uri(), false) };
        *self.memo.decisions[decisions + event.name().index()].insert(frame)
    }

    /// An attribute's name in the segment, if it is kept. No element has the same number in the chunk.
    #[inline]
    fn attribute_name(&mut self, chunk: &Chunk, event: &Event, owner: Frame) -> Option<NameId> {
        let place = self.memo.start(owner.entered.state) + event.name().index();
        let decision = self.memo.decisions[place].filter(|_| !event.is_id()).unwrap_or_else(|| {
            let name = chunk.name(event.name());
            let entered =
                Entered { keep: self.automaton.keeps_attribute(owner.entered.state, name.into()), ..owner.entered };
            let decision = Frame {
                entered,
                name: self.builder.name(NodeKind::Attribute, name.qualified(), name.uri(), event.is_id()),
            };
            self.memo.decisions[place] = Some(decision).filter(|_| !event.is_id());
            decision
        });
        decision.entered.keep.then_some(decision.name)
    }

    fn other(&mut self, chunk: &Chunk, event: &Event, text: &str) {
        self.build_open();
        let name = match event.kind() {
            EventKind::Comment => self.builder.name(NodeKind::Comment, "", "", false),
            EventKind::ProcessingInstruction => {
                self.builder.name(NodeKind::ProcessingInstruction, chunk.name(event.name()).qualified(), "", false)
            }
            _ => return self.builder.text(text),
        };
        self.builder.leaf("", name, text);
    }
}

fn split(node: &Copied) -> SplitName<'_> {
    SplitName { qualified: &node.qualified, uri: &node.uri }
}
