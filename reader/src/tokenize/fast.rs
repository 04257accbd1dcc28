//! The hot loop. It takes ordinary tags whose names the careful tokenizer has already checked, and at anything else
//! stops without a trace, so it never has to describe a fault.

use super::bytes::Bytes;
use super::cache::{SLOTS, Slot};
use super::careful::Tokenizer;
use super::room::Room;
use super::scan::Marks;
use super::specials::Specials;
use super::tape::Open;
use crate::dtd::model::Dtd;
use crate::event::{Event, EventKind, flag};
use crate::limit::Limit;
use crate::simd::{Kernel, Simd};
use crate::syntax::is_space;

const END: u32 = EventKind::End as u32;

/// How far the tokenizers have come: the offset, and the first marks that may lie at or after it.
#[derive(Debug, Default)]
pub(super) struct Cursor {
    pub at: usize,
    open: usize,
    special: usize,
}

/// Moves the cursor over as many tokens as the fast path can take.
pub(super) struct Run<'a, 'b> {
    pub tokenizer: &'a mut Tokenizer<'b>,
    pub padded: &'a [u8],
    pub marks: &'a Marks,
    pub cursor: &'a mut Cursor,
}

/// A start tag whose events are on the tape, up to the `>` or `/>` at `close`.
#[derive(Clone, Copy)]
struct Tag {
    open: Open,
    close: usize,
}

/// The state of the loop, apart from the tokenizer so that it can stay in registers.
struct Loop<'a, S> {
    bytes: Bytes<'a, S>,
    /// Where the next token's text starts, and the marks from its tag on.
    at: usize,
    opens: &'a [u32],
    specials: Specials<'a>,
    events: Room<'a, Event>,
    stack: Room<'a, Open>,
    /// The most elements that were open around a start tag.
    deepest: usize,
    slots: &'a mut [Slot; SLOTS],
    text: &'a str,
    dtd: &'a Dtd,
    most_attributes: u64,
}

impl<S: Simd> Loop<'_, S> {
    /// Takes tokens. If it stops at a tag to which the DTD has something to add, it gives that.
    #[inline(always)]
    fn run(&mut self) -> Option<Tag> {
        loop {
            self.bare_tags();
            let [open, next, ..] = *self.opens else { return None };
            let (open, next) = (open as usize, next as usize);
            let flags = self.pass_specials(open)?;
            if self.bytes.byte(open + 1) == b'/' {
                self.end_tag(Event::new(END | flags, self.at..open), open, next)?;
                continue;
            }
            let name_end = self.bytes.name_end::<true>(open + 1, next)?;
            let meta = self.slots[self.bytes.slot::<true>(self.slots, open + 1, name_end)?].meta;
            let (event, len) = (Event::new(meta | flags, self.at..open), name_end - open - 1);
            self.deepest = self.deepest.max(self.stack.len() + 1);
            let start = self.events.len();
            self.events.push([event])?;
            let Some(close) = self.attributes(open, name_end, next) else {
                self.events.truncate(start);
                return None;
            };
            let tag = Tag { open: Open { event: start as u32, name: open as u32 + 1, len: len as u32 }, close };
            if event.has(flag::DECLARED) {
                return Some(tag);
            }
            if self.finish(tag).is_none() {
                self.events.truncate(start);
                return None;
            }
        }
    }

    /// Takes the commonest tokens in a loop of their own: plain text and then an end tag, or a start tag that is a short
    /// name alone. Where that name's end tag comes next, the stack is not touched.
    #[inline(always)]
    fn bare_tags(&mut self) -> Option<()> {
        let bytes = self.bytes;
        while let [open, next, after, ..] = *self.opens
            && !self.specials.any_before(next as usize)
        {
            let (open, next) = (open as usize, next as usize);
            if bytes.byte(open + 1) == b'/' {
                self.end_tag(Event::new(END, self.at..open), open, next)?;
                continue;
            }
            // A known name holds no `<`, so it and its `>` lie before the next mark, which is not the end of the text.
            let (len, meta) = bytes.bare_name(self.slots, open + 1).filter(|(_, meta)| meta & flag::DECLARED == 0)?;
            let (start, place, text) = (Event::new(meta, self.at..open), self.events.len() as u32, open + len + 2);
            self.deepest = self.deepest.max(self.stack.len() + 1);
            if bytes.byte(next + 1) == b'/'
                && bytes.same(next + 2, open + 1, len + 1)
                && next + len + 3 <= after as usize
            {
                self.events.push([Event { link: place + 1, ..start }, Event::new(END, text..next)])?;
                (self.at, self.opens) = (next + len + 3, &self.opens[2..]);
            } else {
                self.stack.has_room().then(|| self.events.push([start]))??;
                self.stack.push([Open { event: place, name: open as u32 + 1, len: len as u32 }])?;
                (self.at, self.opens) = (text, &self.opens[1..]);
            }
        }
        None
    }

    #[inline(always)]
    fn pass_specials(&mut self, end: usize) -> Option<u32> {
        self.specials.pass(end, self.text, self.dtd)
    }

    #[inline(always)]
    fn end_tag(&mut self, event: Event, open: usize, next: usize) -> Option<()> {
        let top = *self.stack.entries().last()?;
        let close = open + 2 + top.len as usize;
        if close >= next
            || self.bytes.byte(close) != b'>'
            || !self.bytes.same(open + 2, top.name as usize, top.len as usize)
        {
            return None;
        }
        self.end_element(top, event)?;
        self.stack.truncate(self.stack.len() - 1);
        (self.at, self.opens) = (close + 1, &self.opens[1..]);
        Some(())
    }

    #[inline(always)]
    fn end_element(&mut self, open: Open, end: Event) -> Option<()> {
        let link = self.events.len() as u32;
        self.events.push([end])?;
        self.events.entries()[open.event as usize].link = link;
        Some(())
    }

    /// Fails only for want of room.
    #[inline(always)]
    fn finish(&mut self, Tag { open, close }: Tag) -> Option<()> {
        let is_empty = self.bytes.byte(close) == b'/';
        if is_empty {
            self.end_element(open, Event::new(END, close..close))?
        } else {
            self.stack.push([open])?
        }
        (self.at, self.opens) = (close + 1 + usize::from(is_empty), &self.opens[1..]);
        Some(())
    }

    /// Takes the attributes from `at`, and gives the offset of the `>` or `/>` after them.
    #[inline(always)]
    fn attributes(&mut self, open: usize, mut at: usize, next: usize) -> Option<usize> {
        let (bytes, first) = (self.bytes, self.events.len());
        while is_space(bytes.byte(at)) {
            at += 1;
            if at >= next {
                return None;
            }
            if matches!(bytes.byte(at), 0..=b' ' | b'/' | b'>') {
                continue;
            }
            let (equals, close, controls) = bytes.attribute(at, next)?;
            let slot = &mut self.slots[bytes.slot::<false>(self.slots, at, equals)?];
            if std::mem::replace(&mut slot.seen, open as u32 + 1) == open as u32 + 1 {
                return None;
            }
            let meta = slot.meta;
            let flags = self.pass_specials(close)? | if controls { flag::DECODE } else { 0 };
            self.events.push([Event::new(meta | flags, equals + 2..close)])?;
            at = close + 1;
        }
        let close = at + usize::from(bytes.byte(at) == b'/');
        let count = (self.events.len() - first) as u64;
        (close < next && bytes.byte(close) == b'>' && count <= self.most_attributes).then_some(at)
    }
}

impl Tokenizer<'_> {
    /// On a fault, takes back all that would make the careful tokenizer see the tag differently.
    #[inline(never)]
    fn try_declarations(&mut self, tag: &Tag) -> bool {
        let (budget, start) = (self.expander.budget, tag.open.event as usize);
        let applied = self.apply_declarations(start, tag.open.name as usize - 1).is_ok();
        if !applied {
            self.expander.budget = budget;
            self.tape.names.entries.iter_mut().for_each(|entry| entry.seen = 0);
            self.tape.events.truncate(start);
        }
        applied
    }
}

impl Kernel for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { tokenizer, padded, marks, cursor } = self;
        let (opens, mut unfinished) = (marks.opens(), None);
        cursor.open += opens[cursor.open..].iter().take_while(|&&mark| (mark as usize) < cursor.at).count();
        while let Some(slots) = tokenizer.cache.slots.first_chunk_mut() {
            let mut state = Loop {
                bytes: Bytes::new(padded, opens[opens.len() - 1] as usize, simd),
                at: cursor.at,
                opens: &opens[cursor.open..],
                specials: Specials::new(
                    &marks.specials[cursor.special..],
                    unfinished.map_or(cursor.at, |tag: Tag| tag.close),
                ),
                events: Room::new(&mut tokenizer.tape.events),
                stack: Room::new(&mut tokenizer.stack),
                deepest: tokenizer.tape.deepest,
                slots,
                text: tokenizer.text,
                dtd: &tokenizer.context.dtd,
                most_attributes: tokenizer.context.limits.get(Limit::Attributes),
            };
            cursor.special = marks.specials.len() - state.specials.left();
            if let Some(tag) = unfinished {
                state.finish(tag).expect("a new loop has room");
            }
            unfinished = state.run();
            (cursor.at, cursor.open) = (state.at, opens.len() - state.opens.len());
            tokenizer.tape.deepest = state.deepest;
            drop(state);
            if !unfinished.is_some_and(|tag| tokenizer.try_declarations(&tag)) {
                break;
            }
        }
    }
}
