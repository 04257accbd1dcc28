//! The serial stage: confirms each guess, or reads its block again, and reports the document's first fault.

mod faults;
mod outline;
mod scope;

use std::collections::BTreeMap;
use std::sync::Arc;

use memchr::memmem;

use self::outline::Outline;
use crate::buffer::Buffer;
use crate::chunk::Chunk;
use crate::encoding;
use crate::error::{Error, ErrorKind, Fault, Problem, Warning, brief};
use crate::mode::Mode;
use crate::place::{Advance, Position};
use crate::pool::Pooled;
use crate::references::{Budget, FREE_EXPANSION};
use crate::repair::{Repair, Tally};
use crate::syntax::{self, Construct, Stop};
use crate::tokenize::{self, Block, Context, Guess, Tape};

/// Events hold 32-bit offsets. Only a single token can make a chunk this large.
const LARGEST_CHUNK: usize = 0xF000_0000;

/// The bytes of a token that an earlier block began, and of the blocks since.
struct Unfinished {
    buffer: Pooled<Buffer>,
    construct: Construct,
    /// Its length when it was last tokenised.
    tried: usize,
}

impl Unfinished {
    /// Whether reading again is worth it, now that the bytes from `from` have come. All tries together take linear time.
    fn is_ripe(&self, from: usize) -> bool {
        let closer = match self.construct {
            Construct::Tag => return self.buffer.len() >= 2 * self.tried,
            Construct::Comment => "--",
            Construct::Cdata => "]]>",
            Construct::Instruction => "?>",
        };
        memmem::find(&self.buffer.bytes()[from.saturating_sub(2)..], closer.as_bytes()).is_some()
    }
}

/// Joins one document's [`Guess`]es, in order, into [`Chunk`]s.
pub struct Joiner {
    context: Arc<Context>,
    /// The number of the block that comes next.
    next: u64,
    position: Position,
    unfinished: Option<Unfinished>,
    outline: Outline,
    expanded: i64,
    /// For each kind of repair: how often, and the line and column of the first.
    repairs: BTreeMap<Repair, (u64, u64, u64)>,
    warnings: Vec<Warning>,
    failed: Option<Error>,
    /// Where a range begins, until the head before it has been joined.
    range_start: Option<Advance>,
    may_be_cut_off: bool,
}

impl Joiner {
    pub(crate) fn new(context: Arc<Context>, warnings: Vec<Warning>) -> Self {
        Self {
            may_be_cut_off: context.mode == Mode::Lenient,
            range_start: None,
            context,
            next: 0,
            position: Position::default(),
            unfinished: None,
            outline: Outline::default(),
            expanded: 0,
            repairs: BTreeMap::new(),
            warnings,
            failed: None,
        }
    }

    pub(crate) fn for_range(self, range_start: Option<Advance>, is_last: bool) -> Self {
        Self { range_start, may_be_cut_off: self.may_be_cut_off && is_last, ..self }
    }

    /// Whether the next chunk only repeats what is open before a range. It is no part of the API.
    #[doc(hidden)]
    pub fn is_at_head(&self) -> bool {
        self.range_start.is_some()
    }

    /// Takes the guess for the next block. Its cost is usually that of the block's distinct names and unmatched tags.
    ///
    /// The error is the document's first fault, whatever the chunk size, and every later call repeats it.
    pub fn join(&mut self, guess: Guess) -> Result<Chunk, Error> {
        if let Some(error) = &self.failed {
            return Err(error.clone());
        }
        self.try_join(guess).inspect_err(|error| self.failed = Some(error.clone()))
    }

    /// The warnings since the last call. Repairs are counted, and come out once the last chunk is joined.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    fn try_join(&mut self, Guess { mut block, mut tape, cleaned }: Guess) -> Result<Chunk, Error> {
        if block.number != self.next || !Arc::ptr_eq(&block.context, &self.context) {
            let problem = Problem::new(ErrorKind::Usage, "a block was joined out of order, or to another document");
            return Err(problem.in_file(&self.context.file));
        }
        self.next += 1;
        let allowance = FREE_EXPANSION + Budget::earned(&self.context.limits, self.position.offset) - self.expanded;
        if let Some(mut unfinished) = self.unfinished.take() {
            let (from, legal) = (unfinished.buffer.len(), tape.legal == block.buffer.len());
            if from + block.buffer.len() > LARGEST_CHUNK {
                let message = format!("{} is longer than 3.75 GB", unfinished.construct.describe());
                let problem = Problem::malformed(message, "close it, or split it into several");
                return Err(problem.placed(&self.context.file, self.position.locate(unfinished.buffer.bytes(), 0, &[])));
            }
            unfinished.buffer.extend(block.buffer.bytes());
            self.count(&cleaned, unfinished.buffer.bytes(), from);
            if legal && !block.last && !unfinished.is_ripe(from) {
                self.unfinished = Some(unfinished);
                // The caller may keep the chunk, which must not hold these bytes a second time.
                block.buffer = Pooled::unpooled();
                return Ok(self.chunk(block, Pooled::take(), 0));
            }
            let inside = if unfinished.construct == Construct::Tag { 0 } else { from };
            block.buffer = unfinished.buffer;
            tape = tokenize::read_again(&mut block.buffer, inside, Budget::new(allowance), &self.context);
        } else {
            self.count(&cleaned, block.buffer.bytes(), 0);
            if tape.budget.is_exceeded() || tape.budget.needed > allowance {
                tape = tokenize::read_again(&mut block.buffer, 0, Budget::new(allowance), &self.context);
            }
        }
        let closed = self.accept(&block, &mut tape).map_err(|Fault { at, problem }| {
            problem.placed(&self.context.file, self.position.locate(block.buffer.bytes(), at, &block.after))
        })?;
        self.count(&tape.tally, block.buffer.bytes(), 0);
        self.position.pass(&block.buffer.bytes()[..tape.consumed], tape.advance);
        self.expanded += tape.budget.spent;
        if let Some(start) = self.range_start.take() {
            self.position.jump(start);
            self.repairs.clear();
        }
        if block.last {
            self.report_repairs();
        }
        Ok(self.chunk(block, tape, closed))
    }

    fn chunk(&self, block: Block, tape: Pooled<Tape>, closed: usize) -> Chunk {
        Chunk { buffer: block.buffer, tape, context: block.context, closed, first: block.number == 0, last: block.last }
    }

    /// Checks a tape that is known to begin in content. Gives the number of earlier elements that it closes.
    fn accept(&mut self, block: &Block, tape: &mut Tape) -> Result<usize, Fault> {
        // Every event comes before the stop, so the events' faults come first.
        self.outline.add(tape, block.buffer.text(), &self.context).map_err(|fault| *fault)?;
        let inside = match tape.stop.take() {
            Some(Stop::Fault(fault)) => return Err(*fault),
            Some(Stop::Inside(construct)) => Some(construct),
            None => None,
        };
        let rest = &block.buffer.bytes()[tape.legal..];
        let is_cut_off = block.last && is_cut_character(rest);
        if !rest.is_empty() && !is_cut_off {
            let illegal = block.buffer.text()[tape.legal..].chars().next().map(syntax::illegal_character);
            let problem = illegal.unwrap_or_else(|| encoding::bad_bytes(self.context.encoding, rest[0]));
            return Err(Fault { at: tape.legal, problem });
        }
        if block.last {
            return self.finish(block, tape, inside).map_err(|problem| Fault { at: tape.legal, problem });
        }
        if let Some(construct) = inside {
            let mut buffer = Pooled::<Buffer>::take();
            buffer.extend(&block.buffer.bytes()[tape.consumed..]);
            self.unfinished = Some(Unfinished { tried: buffer.len(), buffer, construct });
        }
        Ok(tape.closes.len())
    }

    /// Checks that the document is whole, or closes it if the mode allows.
    fn finish(&mut self, block: &Block, tape: &mut Tape, inside: Option<Construct>) -> Result<usize, Problem> {
        let cut_off = |what: &str| {
            Problem::new(ErrorKind::CutOff, format!("the input ends inside {what}, so it is incomplete"))
                .remedy("fetch the whole file, or let --lenient read what is there")
        };
        let problem = match (&block.failure, inside, self.outline.innermost()) {
            (Some(failure), ..) => failure.clone(),
            (_, Some(construct), _) => cut_off(construct.describe()),
            (_, _, Some(name)) => cut_off(&format!("the element <{}>", brief(name))),
            _ if tape.legal < block.buffer.len() => cut_off("a character"),
            _ if self.outline.has_root() => return Ok(tape.closes.len()),
            _ => {
                Problem::malformed("the document is empty: it has no root element", "check that this is the right file")
            }
        };
        if problem.kind != ErrorKind::CutOff || !self.may_be_cut_off || !self.outline.has_root() {
            return Err(problem);
        }
        tape.tally.add(Repair::CutOff, tape.legal);
        Ok(tape.closes.len() + self.outline.close_all(tape))
    }

    /// Adds up repairs whose offsets count from `bytes[base]`.
    fn count(&mut self, tally: &Tally, bytes: &[u8], base: usize) {
        for count in tally.counts() {
            let first = || {
                let place = self.position.locate(bytes, base + count.first as usize, &[]);
                (0, place.line, place.column)
            };
            self.repairs.entry(count.repair).or_insert_with(first).0 += u64::from(count.times);
        }
    }

    fn report_repairs(&mut self) {
        for (repair, (times, line, column)) in std::mem::take(&mut self.repairs) {
            let times = if times == 1 { "once,".into() } else { format!("{times} times, first") };
            let mut message = format!("{} ({times} at line {line}, column {column})", repair.describe());
            if let (Repair::HtmlEntity | Repair::KeptEntity, Some(dtd)) = (repair, &self.context.dtd.unread) {
                message += &format!(", as {dtd}; name the DTD with --dtd FILE");
            }
            self.warnings.push(Warning::new(&self.context.file, message));
        }
    }
}

/// Whether the bytes are the beginning of one UTF-8 character.
fn is_cut_character(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
}
