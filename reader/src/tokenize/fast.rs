//! The hot loop. It takes ordinary tags whose names the careful tokenizer has already checked, and at anything else
//! stops without a trace, so it never has to describe a fault.

use super::bytes::Bytes;
use super::cache::{SLOTS, Slot};
use super::careful::Tokenizer;
use super::scan::Marks;
use crate::dtd::Dtd;
use crate::event::{Event, EventKind, flag};
use crate::options::Limit;
use crate::simd::{Kernel, Simd};
use crate::syntax::{self, Reference, is_space};

/// An open element: its `Start` event, and where its name is written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Open {
    pub event: u32,
    pub name: u32,
    pub len: u32,
}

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

/// The specials that are still ahead.
struct Specials<'a> {
    next: usize,
    rest: &'a [u32],
}

impl Specials<'_> {
    /// Passes the specials before `end`, and gives the flag for the text that has them.
    #[inline(always)]
    fn pass(&mut self, end: usize, text: &str, dtd: &Dtd) -> Option<u32> {
        if self.next >= end {
            return Some(0);
        }
        self.rest = harmless(self.rest, end, text, dtd)?;
        self.next = self.rest[0] as usize;
        Some(flag::DECODE)
    }
}

/// The specials from `end` on, if all those before it are references that need neither expansion nor accounting.
#[cold]
#[inline(never)]
fn harmless<'a>(mut specials: &'a [u32], end: usize, text: &str, dtd: &Dtd) -> Option<&'a [u32]> {
    while (specials[0] as usize) < end {
        let at = specials[0] as usize;
        match (text.as_bytes()[at] == b'&').then(|| syntax::reference(text, at).0)? {
            Reference::Char(_) => {}
            Reference::Named(name) if dtd.is_short(name) => {}
            _ => return None,
        }
        specials = &specials[1..];
    }
    Some(specials)
}

/// The state of the loop, apart from the tokenizer so that it can stay in registers.
struct Loop<'a, 'b, S> {
    bytes: Bytes<'a, S>,
    specials: Specials<'a>,
    tokenizer: &'a mut Tokenizer<'b>,
    slots: &'a mut [Slot; SLOTS],
}

impl<S: Simd> Loop<'_, '_, S> {
    #[inline(always)]
    fn pass_specials(&mut self, end: usize) -> Option<u32> {
        self.specials.pass(end, self.tokenizer.text, &self.tokenizer.context.dtd)
    }

    /// Takes the text from `at` and the tag from `open`, which ends by `next`. Gives the tag's end.
    #[inline(always)]
    fn token(&mut self, at: usize, open: usize, next: usize) -> Option<usize> {
        let flags = self.pass_specials(open)?;
        if self.bytes.byte(open + 1) == b'/' {
            self.end_tag(Event::new(EventKind::End as u32 | flags, at..open), open, next)
        } else {
            self.start_tag(Event::new(flags, at..open), open, next)
        }
    }

    #[inline(always)]
    fn end_tag(&mut self, event: Event, open: usize, next: usize) -> Option<usize> {
        let top = *self.tokenizer.stack.last()?;
        let close = open + 2 + top.len as usize;
        if close >= next
            || self.bytes.byte(close) != b'>'
            || !self.bytes.same(open + 2, top.name as usize, top.len as usize)
        {
            return None;
        }
        self.tokenizer.stack.pop();
        let events = &mut self.tokenizer.tape.events;
        events[top.event as usize].link = events.len() as u32;
        events.push(event);
        Some(close + 1)
    }

    #[inline(always)]
    fn start_tag(&mut self, mut event: Event, open: usize, next: usize) -> Option<usize> {
        let name_end = self.bytes.name_end::<true>(open + 1, next)?;
        let slot = self.bytes.slot::<true>(self.slots, open + 1, name_end)?;
        event.meta |= self.slots[slot].meta;
        let start = self.tokenizer.tape.events.len();
        self.tokenizer.tape.events.push(event);
        let mut close = name_end;
        if self.bytes.byte(close) != b'>' || event.has(flag::DECLARED) {
            let Some(end) = self.attributes(event, start, open, close, next) else {
                self.tokenizer.tape.events.truncate(start);
                return None;
            };
            close = end;
        }
        let Tokenizer { tape, stack, .. } = &mut *self.tokenizer;
        tape.deepest = tape.deepest.max(stack.len() + 1);
        if self.bytes.byte(close) == b'/' {
            tape.events[start].link = tape.events.len() as u32;
            tape.events.push(Event::new(EventKind::End as u32, close..close));
            return Some(close + 2);
        }
        stack.push(Open { event: start as u32, name: open as u32 + 1, len: (name_end - open - 1) as u32 });
        Some(close + 1)
    }

    /// Takes the attributes from `at`, and gives the offset of the `>` or `/>` after them.
    #[inline(always)]
    fn attributes(&mut self, tag: Event, start: usize, open: usize, mut at: usize, next: usize) -> Option<usize> {
        let bytes = self.bytes;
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
            self.tokenizer.tape.events.push(Event::new(meta | flags, equals + 2..close));
            at = close + 1;
        }
        let close = at + usize::from(bytes.byte(at) == b'/');
        let count = self.tokenizer.tape.events.len() - start - 1;
        if close >= next
            || bytes.byte(close) != b'>'
            || count as u64 > self.tokenizer.context.limits.get(Limit::Attributes)
        {
            return None;
        }
        if tag.has(flag::DECLARED) {
            self.tokenizer.try_declarations(start, open)?;
        }
        Some(at)
    }
}

impl Tokenizer<'_> {
    /// On a fault, takes back all that would make the careful tokenizer see the tag differently.
    #[inline(never)]
    fn try_declarations(&mut self, start: usize, open: usize) -> Option<()> {
        let budget = self.expander.budget;
        let applied = self.apply_declarations(start, open).ok();
        if applied.is_none() {
            self.expander.budget = budget;
            self.tape.names.entries.iter_mut().for_each(|entry| entry.seen = 0);
        }
        applied
    }
}

impl Kernel for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { tokenizer, padded, marks, cursor } = self;
        let opens = marks.opens();
        let bytes = Bytes::new(padded, opens[opens.len() - 1] as usize, simd);
        let behind = |marks: &[u32]| marks.iter().take_while(|&&mark| (mark as usize) < cursor.at).count();
        cursor.open += behind(&opens[cursor.open..]);
        cursor.special += behind(&marks.specials[cursor.special..]);
        let mut table = std::mem::take(&mut tokenizer.cache.slots);
        if let Some(slots) = table.first_chunk_mut() {
            let rest = &marks.specials[cursor.special..];
            let specials = Specials { next: rest[0] as usize, rest };
            let mut state = Loop { bytes, specials, tokenizer: &mut *tokenizer, slots };
            let (mut at, mut opens_left) = (cursor.at, &opens[cursor.open..]);
            while let [open, next, ..] = *opens_left
                && let Some(end) = state.token(at, open as usize, next as usize)
            {
                (at, opens_left) = (end, &opens_left[1..]);
            }
            (cursor.at, cursor.open) = (at, opens.len() - opens_left.len());
        }
        tokenizer.cache.slots = table;
    }
}
