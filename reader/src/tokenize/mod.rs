//! Turns a block into a tape of events, knowing nothing of the blocks before it.
//!
//! `scan` lists the places of interest. `fast` then takes every ordinary tag whose names it has met, and hands anything
//! else, one token at a time, to `careful`, which knows the whole grammar and words every fault.

mod bytes;
mod cache;
mod careful;
mod fast;
mod namespaces;
mod room;
mod scan;
mod specials;
mod tags;
mod tape;

use std::sync::Arc;

use parking_lot::Mutex;

use self::careful::Tokenizer;
use self::scan::{Marks, Scan, Survey};
pub(crate) use self::tags::mismatch;
pub(crate) use self::tape::{Context, Tape};
use crate::buffer::Buffer;
use crate::error::Problem;
use crate::mode::Mode;
use crate::place::Advance;
use crate::pool::{Pooled, Recycle};
use crate::references::{Budget, FREE_EXPANSION};
use crate::repair::{Repair, Tally};
use crate::syntax;

/// Memory that is needed only while a block is being tokenised.
#[derive(Debug, Default)]
struct Scratch {
    marks: Marks,
    cache: cache::Cache,
}

impl Recycle for Scratch {
    fn pool() -> &'static Mutex<Vec<Self>> {
        static POOL: Mutex<Vec<Scratch>> = Mutex::new(Vec::new());
        &POOL
    }

    fn footprint(&self) -> usize {
        self.marks.footprint()
    }

    fn reset(&mut self) {
        self.cache.clear();
    }
}

/// About a chunk's size of UTF-8, from [`Splitter::next_block`](crate::Splitter::next_block).
pub struct Block {
    pub(crate) buffer: Pooled<Buffer>,
    pub(crate) context: Arc<Context>,
    pub(crate) number: u64,
    /// The next few bytes, for the excerpt of an error.
    pub(crate) after: Vec<u8>,
    pub(crate) last: bool,
    /// Why the input ended here, if it broke off.
    pub(crate) failure: Option<Problem>,
}

/// A tokenised [`Block`], which [`Joiner::join`](crate::Joiner::join) has yet to confirm.
pub struct Guess {
    pub(crate) block: Block,
    pub(crate) tape: Pooled<Tape>,
    /// Repairs to the characters, which stand even if the guess is false.
    pub(crate) cleaned: Tally,
}

impl Block {
    /// Whether it is the document's last block.
    pub fn is_last(&self) -> bool {
        self.last
    }

    /// Its size in bytes.
    pub fn byte_len(&self) -> usize {
        self.buffer.len()
    }

    /// Tokenises and checks the block, guessing that it does not begin inside a comment, CDATA section or the like.
    /// This is nearly all of the reader's work, and can run on any thread, in any order.
    pub fn tokenize(mut self) -> Guess {
        let mut scratch = Pooled::<Scratch>::take();
        let mut cleaned = Tally::default();
        let mut survey = scan(&mut self.buffer, 0, &self.context, &mut scratch.marks);
        if survey.end < self.buffer.len() && self.context.mode == Mode::Lenient {
            self.buffer = clean(self.buffer.bytes(), &mut cleaned);
            survey = scan(&mut self.buffer, 0, &self.context, &mut scratch.marks);
        }
        // The true allowance depends on earlier blocks. A small one bounds the waste; the joiner reads again if need be.
        let budget = Budget::new(FREE_EXPANSION / 32);
        let mut tape = run(&self.buffer, survey.end, budget, &self.context, &mut scratch);
        tape.has_return = survey.has_return;
        let consumed = &self.buffer.bytes()[..tape.consumed];
        let whole = consumed.len() == self.buffer.len();
        tape.advance = if whole { Advance::with_lines(consumed, survey.lines) } else { Advance::over(consumed) };
        Guess { block: self, tape, cleaned }
    }
}

impl Guess {
    /// Whether it is of the document's last block.
    pub fn is_last(&self) -> bool {
        self.block.last
    }
}

/// Tokenises bytes that are known to begin in content. `buffer[..from]` has legal characters only, and lies within
/// the first token; it is not scanned, so a huge CDATA section needs no marks.
pub(crate) fn read_again(buffer: &mut Buffer, from: usize, budget: Budget, context: &Context) -> Pooled<Tape> {
    let mut scratch = Pooled::<Scratch>::take();
    let survey = scan(buffer, from, context, &mut scratch.marks);
    let mut tape = run(buffer, survey.end, budget, context, &mut scratch);
    tape.has_return = survey.has_return || memchr::memchr(b'\r', &buffer.bytes()[..from]).is_some();
    tape.advance = Advance::over(&buffer.bytes()[..tape.consumed]);
    tape
}

fn scan(buffer: &mut Buffer, from: usize, context: &Context, marks: &mut Marks) -> Survey {
    buffer.validate();
    context.width.run(Scan { text: buffer.text().as_bytes(), from, marks })
}

fn run(buffer: &Buffer, end: usize, budget: Budget, context: &Context, scratch: &mut Scratch) -> Pooled<Tape> {
    let mut tape = Pooled::<Tape>::take();
    let text = &buffer.text()[..end];
    let mut tokenizer = Tokenizer::new(text, context, budget, &mut tape, &mut scratch.cache);
    let mut cursor = fast::Cursor::default();
    // The fast path knows no name yet, so the first token is always the careful one's.
    let stop = loop {
        match tokenizer.step(&mut cursor.at) {
            Err(stop) => break Some(stop),
            Ok(()) if cursor.at == end => break None,
            Ok(()) => {}
        }
        let (padded, marks) = (buffer.padded(), &scratch.marks);
        context.width.run(fast::Run { tokenizer: &mut tokenizer, padded, marks, cursor: &mut cursor });
    };
    tokenizer.finish();
    (tape.stop, tape.consumed, tape.legal) = (stop, cursor.at, end);
    if tape.declares_namespaces {
        namespaces::bind_local(&mut tape, text, context);
    }
    tape
}

/// A copy without illegal characters, and with U+FFFD for bytes that are not UTF-8.
fn clean(bytes: &[u8], tally: &mut Tally) -> Pooled<Buffer> {
    let mut out = Pooled::<Buffer>::take();
    for piece in bytes.utf8_chunks() {
        for (i, run) in piece.valid().split(|c| !syntax::is_char(c)).enumerate() {
            if i > 0 {
                tally.add(Repair::IllegalCharacter, out.len());
            }
            out.extend(run.as_bytes());
        }
        if !piece.invalid().is_empty() {
            tally.add(Repair::BadBytes, out.len());
            out.extend("\u{FFFD}".as_bytes());
        }
    }
    out
}
