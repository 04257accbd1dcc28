//! The hot loop. It takes ordinary tags whose names the careful tokenizer has already checked, and at anything else
//! stops without a trace, so it never has to describe a fault.

use std::ops::Range;

use super::careful::Tokenizer;
use super::scan::Marks;
use crate::buffer::PADDING;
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

const SLOTS: usize = 2048;
/// Names that hash alike beyond this many are left to the careful tokenizer, which bounds the cost of collisions.
const PROBES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    /// Twice the name's length, plus one for an element; zero in a free slot.
    key: u32,
    /// Where the name is written in this block.
    name: u32,
    meta: u32,
    /// The offset of the last tag that had this attribute, plus one.
    seen: u32,
}

/// The names met in this block, as written, with the `meta` of their events.
#[derive(Debug, Default)]
pub(super) struct Cache {
    slots: Vec<Slot>,
    used: Vec<u16>,
}

/// Hashes a name by its length and its first and last eight bytes, which overlap or are the same in a short one.
#[inline(always)]
fn slot_of(key: u32, first: u64, last: u64) -> usize {
    let mixed = (first ^ last.rotate_left(29)).wrapping_add(u64::from(key)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> (64 - SLOTS.ilog2())) as usize
}

impl Cache {
    pub fn clear(&mut self) {
        for slot in self.used.drain(..) {
            self.slots[usize::from(slot)] = Slot::default();
        }
    }

    pub fn insert(&mut self, text: &[u8], range: Range<usize>, is_element: bool, meta: u32) {
        self.slots.resize(SLOTS, Slot::default());
        let name = &text[range.clone()];
        let word = |bytes: &[u8]| bytes.iter().take(8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let key = (2 * name.len()) as u32 + u32::from(is_element);
        let home = slot_of(key, word(name), word(&name[name.len().saturating_sub(8)..]));
        for index in (home..home + PROBES).map(|index| index % SLOTS) {
            let slot = &mut self.slots[index];
            if slot.key == 0 {
                *slot = Slot { key, name: range.start as u32, meta, seen: 0 };
                self.used.push(index as u16);
            }
            if slot.meta == meta {
                return;
            }
        }
    }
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

/// The block's bytes, read without bounds checks.
///
/// Every offset given to these methods is less than 64 past the end of the text, and `PADDING` covers a load from
/// there: offsets start from a mark or from a name of the block, and each loop stops at the next `<` mark, the last of
/// which is the end of the text.
#[derive(Clone, Copy)]
struct Bytes<'a, S> {
    padded: &'a [u8],
    simd: S,
}

impl<'a, S: Simd> Bytes<'a, S> {
    #[inline(always)]
    fn load<const N: usize>(self, at: usize) -> &'a [u8; N] {
        debug_assert!(at + N <= self.padded.len());
        // SAFETY: the range lies within `padded`, as the type's comment shows.
        unsafe { &*self.padded.as_ptr().add(at).cast() }
    }

    #[inline(always)]
    fn byte(self, at: usize) -> u8 {
        self.load::<1>(at)[0]
    }

    /// Whether two runs of `len` bytes are equal. Both lie within the text.
    #[inline(always)]
    fn same(self, a: usize, b: usize, len: usize) -> bool {
        let mut done = 0;
        loop {
            let run = self.simd.agree(self.load(a + done), self.load(b + done)).trailing_ones() as usize;
            done += run;
            if done >= len {
                return true;
            }
            if run < 32 {
                return false;
            }
        }
    }

    /// The end of the name that starts at `at`, if that is before `limit`. Only the cache can tell if it is a name.
    #[inline(always)]
    fn name_end<const ELEMENT: bool>(self, mut at: usize, limit: usize) -> Option<usize> {
        loop {
            let (simd, bytes) = (self.simd, self.load(at));
            let stops = if ELEMENT {
                simd.at_most(bytes, b' ') | simd.equal(bytes, b'>') | simd.equal(bytes, b'/')
            } else {
                simd.equal(bytes, b'=')
            };
            at += stops.trailing_zeros() as usize;
            if at >= limit {
                return None;
            }
            if stops != 0 {
                return Some(at);
            }
        }
    }

    /// The slot of a name within the text.
    #[inline(always)]
    fn slot<const ELEMENT: bool>(self, slots: &[Slot; SLOTS], at: usize, end: usize) -> Option<usize> {
        let len = end - at;
        let short = len.min(8);
        let mask = u64::MAX >> ((64 - 8 * short) % 64);
        let word = |at| u64::from_le_bytes(*self.load(at)) & mask;
        let key = (2 * len) as u32 + u32::from(ELEMENT);
        let home = slot_of(key, word(at), word(end - short));
        for index in (home..home + PROBES).map(|index| index % SLOTS) {
            let slot = &slots[index];
            if slot.key == 0 {
                break;
            }
            if slot.key == key && self.same(at, slot.name as usize, len) {
                return Some(index);
            }
        }
        None
    }

    /// Finds the `=` and the closing quote of the attribute at `at`, both before `limit`, and tells whether the value
    /// has a tab or line end.
    #[inline(always)]
    fn attribute(self, at: usize, limit: usize) -> Option<(usize, usize, bool)> {
        let equals = self.name_end::<false>(at, limit)?;
        let quote = self.byte(equals + 1);
        // Each attribute starts where the last one ends, so the wait for that end sets the pace. Taking the second `"`
        // in sight finds it with one load instead of three in a row; the others then only confirm it.
        let (simd, low, high) = (self.simd, self.load(at), self.load(at + 32));
        let quotes = u64::from(simd.equal(low, b'"')) | u64::from(simd.equal(high, b'"')) << 32;
        let later = quotes & quotes.wrapping_sub(1);
        let close = at + later.trailing_zeros() as usize;
        if later != 0 && close < limit && at + quotes.trailing_zeros() as usize == equals + 1 {
            let controls = u64::from(simd.at_most(low, 0x1F)) | u64::from(simd.at_most(high, 0x1F)) << 32;
            return Some((equals, close, controls & (later ^ (later - 1)) != 0));
        }
        if !matches!(quote, b'"' | b'\'') {
            return None;
        }
        let (close, controls) = self.value(equals + 2, quote, limit)?;
        Some((equals, close, controls))
    }

    /// Finds the closing quote before `limit`, and tells whether a tab or line end comes before it.
    #[inline(always)]
    fn value(self, mut at: usize, quote: u8, limit: usize) -> Option<(usize, bool)> {
        let mut controls = 0;
        loop {
            let quotes = self.simd.equal(self.load(at), quote);
            controls |= self.simd.at_most(self.load(at), 0x1F) & (quotes ^ quotes.wrapping_sub(1));
            at += quotes.trailing_zeros() as usize;
            if at >= limit {
                return None;
            }
            if quotes != 0 {
                return Some((at, controls != 0));
            }
        }
    }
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
        assert!(padded.len() >= opens[opens.len() - 1] as usize + PADDING);
        let behind = |marks: &[u32]| marks.iter().take_while(|&&mark| (mark as usize) < cursor.at).count();
        cursor.open += behind(&opens[cursor.open..]);
        cursor.special += behind(&marks.specials[cursor.special..]);
        let mut table = std::mem::take(&mut tokenizer.cache.slots);
        if let Some(slots) = table.first_chunk_mut() {
            let rest = &marks.specials[cursor.special..];
            let specials = Specials { next: rest[0] as usize, rest };
            let mut state = Loop { bytes: Bytes { padded, simd }, specials, tokenizer: &mut *tokenizer, slots };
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
