//! The first serial stage: reads the input, and cuts it where a token is likely to begin.

use std::io::{self, Read};
use std::sync::Arc;

use memchr::{memmem, memrchr};

use crate::buffer::Buffer;
use crate::encoding;
use crate::error::{Error, Problem};
use crate::input::{Input, Reader};
use crate::options::Options;
use crate::place::{MARGIN, is_continuation};
use crate::pool::Pooled;
use crate::syntax::{is_ascii_name_char, is_high_surrogate, is_space};
use crate::tokenize::{Block, Context};

/// How far back a cut looks for the start of a CDATA section or comment that it would fall in.
const LOOK_BACK: usize = 16 << 10;
/// A run without `<` is cut once it is this many times the chunk size, so that a huge text needs no huge buffer.
const LONGEST: usize = 4;
/// What has gone on this long after an `&` is no reference, and is cut like any text.
const LARGEST: usize = 256 << 20;

/// Cuts one document into [`Block`]s.
pub struct Splitter {
    input: Input,
    context: Arc<Context>,
    chunk_size: usize,
    /// What was read past the last cut; `None` after the last block.
    next: Option<Pooled<Buffer>>,
    number: u64,
    /// How much one read may ask for. It grows with the input, so a small file touches little memory.
    stride: usize,
    ended: bool,
    failure: Option<io::Error>,
    /// What comes before the input, if that is a range.
    head: Option<Pooled<Buffer>>,
}

impl Splitter {
    pub(crate) fn new(input: Input, context: Arc<Context>, chunk_size: usize) -> Self {
        let next = Some(Pooled::take());
        Self { input, context, chunk_size, next, number: 0, stride: 8 << 10, ended: false, failure: None, head: None }
    }

    /// Makes all of its input the first block, and goes on with `rest`, which is in the same encoding.
    pub(crate) fn followed_by(mut self, rest: Reader, options: &Options) -> Result<Self, Error> {
        let mut head = Pooled::take();
        self.fill(&mut head, usize::MAX);
        let options = options.clone().encoding(self.context.encoding);
        let input = encoding::decode(rest, &self.context.file, &options, &mut Vec::new())?.input;
        Ok(Self { input, head: Some(head), ended: false, ..self })
    }

    /// The next block, or `None` after the last. There is always at least one.
    ///
    /// The error is a failure of the operating system. Input that is damaged or breaks off ends in a last block instead,
    /// and the joiner reports it, after any fault that comes earlier.
    pub fn next_block(&mut self) -> Result<Option<Block>, Error> {
        if let Some(buffer) = self.head.take() {
            let (context, after) = (self.context.clone(), Vec::new());
            self.number = 1;
            return Ok(Some(Block { buffer, context, number: 0, after, last: false, failure: None }));
        }
        let Some(mut buffer) = self.next.take() else { return Ok(None) };
        let mut size = self.chunk_size;
        let cut = loop {
            self.fill(&mut buffer, size + MARGIN);
            if let Some(error) = self.failure.as_ref().filter(|error| error.raw_os_error().is_some()) {
                return Err(Problem::io(error).in_file(&self.context.file));
            }
            if buffer.len() <= size {
                break None;
            }
            let bytes = buffer.bytes();
            let in_text = || (size >= LONGEST * self.chunk_size).then(|| cut_in_text(bytes, size))?;
            match cut_at_markup(&bytes[..=size]).or_else(in_text) {
                Some(cut) => break Some(cut),
                None => size *= 2,
            }
        };
        let mut after = Vec::new();
        if let Some(cut) = cut {
            let rest = &buffer.bytes()[cut..];
            after.extend_from_slice(&rest[..rest.len().min(MARGIN)]);
            self.next.insert(Pooled::take()).extend(rest);
            buffer.truncate(cut);
        }
        let (last, number) = (cut.is_none(), self.number);
        self.number += 1;
        let failure = self.failure.as_ref().filter(|_| last).map(Problem::io);
        Ok(Some(Block { buffer, context: self.context.clone(), number, after, last, failure }))
    }

    fn fill(&mut self, buffer: &mut Buffer, len: usize) {
        while buffer.len() < len && !self.ended {
            match self.input.read(buffer.spare(self.stride.min(len - buffer.len()))) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    buffer.commit(count);
                    self.stride = self.stride.max(4 * count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.ended, self.failure) = (true, Some(error)),
            }
        }
    }
}

/// The last `<` after the first byte. One that seems to lie in a CDATA section or a comment gives way to the start of
/// that, because a false guess is read again on one thread.
fn cut_at_markup(bytes: &[u8]) -> Option<usize> {
    let cut = memrchr(b'<', bytes).filter(|&cut| cut > 0)?;
    let from = cut.saturating_sub(LOOK_BACK).max(1);
    let bangs = memchr::memrchr_iter(b'!', &bytes[from..cut]).map(|at| from + at - 1);
    let closers = bangs.filter_map(|at| match bytes[at..] {
        [b'<', b'!', b'[', b'C', ..] => Some((at, "]]>")),
        [b'<', b'!', b'-', b'-', ..] => Some((at, "-->")),
        _ => None,
    });
    let open =
        closers.take(1).find(|&(at, closer)| at > 0 && memmem::find(&bytes[at..cut], closer.as_bytes()).is_none());
    Some(open.map_or(cut, |(at, _)| at))
}

/// A cut at or before `size` that splits no character, reference, pair of references, CR LF or `]]>`.
fn cut_in_text(bytes: &[u8], size: usize) -> Option<usize> {
    let splits = |cut: usize| {
        is_continuation(bytes[cut])
            || bytes[cut - 1..].starts_with(b"\r\n")
            || bytes[cut - 1..].starts_with(b"]]>")
            || bytes[cut.saturating_sub(2)..].starts_with(b"]]>")
    };
    // A lenient reading drops illegal characters, and what stands around one then comes together.
    let is_dropped = |byte: u8| byte < b' ' && !is_space(byte);
    let is_calm = |cut: usize| !matches!(bytes[cut - 1], b']' | b'\r' | 0xBE | 0xBF) && !is_dropped(bytes[cut - 1]);
    let mut cuts = (1..=size).rev().take(1024).filter(|&cut| !splits(cut));
    let cut = match cuts.clone().find(|&cut| is_calm(cut)) {
        Some(cut) => cut,
        None if size < 1024 => return None,
        None => cuts.next().unwrap_or(size),
    };
    let in_reference = |&byte: &u8| is_ascii_name_char(byte) || byte == b'#' || !byte.is_ascii() || is_dropped(byte);
    let cut = match memrchr(b'&', &bytes[..cut]) {
        Some(at) if size < LARGEST && bytes[at + 1..cut].iter().all(in_reference) => at,
        _ => cut,
    };
    let is_first_half = |&at: &usize| {
        let kept: Vec<u8> = bytes[at..cut].iter().copied().filter(|&byte| !is_dropped(byte)).take(64).collect();
        std::str::from_utf8(&kept).is_ok_and(is_high_surrogate)
    };
    Some(memrchr(b'&', &bytes[..cut]).filter(is_first_half).unwrap_or(cut)).filter(|&cut| cut > 0)
}
