//! Cuts a plain file into ranges of bytes, each of which knows the elements that are open where it begins.
//!
//! The file is skimmed in stretches, in parallel, each from a guess at its first start tag. A guess is true if the
//! stretch before, itself true, ends there. Otherwise the stretch is skimmed again from where that one does end. The
//! true stretches add up to the open elements at each boundary, and a cut moves back out of any that the query holds.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::io::Read;

use twigdex_base::sorted::codec::{put_bytes, take_bytes};
use twigdex_base::{Progress, Result};
use twigdex_planner::projection::Projection;
use twigdex_reader::range;
use twigdex_reader::range::{Advance, Part, Plain, Skim, Tag};
use twigdex_scan::outermost_held;

use super::File;
use super::message::{put_counts, take_counts};
use crate::Options;

/// How much is looked at to tell a file's kind, and to guess at a start tag.
const WINDOW: u64 = 64 << 10;
/// Stands for the roots before a range that begins with a further one.
const EARLIER_ROOT: &[u8] = b"<_/>";

/// What is known of the place where a stretch is to begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    /// Its first start tag must be looked for.
    Anywhere,
    /// A stretch ends there, which may itself be false.
    Likely,
    Proven,
}

/// A stretch to skim.
#[derive(Debug)]
pub(super) struct Request {
    from: u64,
    start: Start,
    stride: u64,
    is_utf8: bool,
}

impl Request {
    pub(super) fn put(&self, out: &mut Vec<u8>) {
        put_counts(out, &[self.from, self.start as u64, self.stride, self.is_utf8.into()]);
    }

    pub(super) fn take(bytes: &mut &[u8]) -> Request {
        let [from, start, stride, is_utf8] = take_counts(bytes);
        let start = [Start::Anywhere, Start::Likely, Start::Proven][start as usize];
        Request { from, start, stride, is_utf8: is_utf8 == 1 }
    }

    /// Where the stretch begins, and what it holds. None if it seems to have no tag, or to be false.
    pub(super) fn run(&self, file: &File, progress: &Progress) -> Result<Option<(u64, Skim)>> {
        let until = (self.from / self.stride + 1).saturating_mul(self.stride);
        let skipped = match self.start {
            Start::Anywhere => range::guess_start(&file.read(self.from, WINDOW, progress)?),
            _ => Some(0),
        };
        let Some(from) = skipped.map(|skipped| self.from + skipped as u64).filter(|&from| from < until) else {
            return Ok(None);
        };
        // A false start may take text for a comment that never ends.
        let give_up = if self.start == Start::Proven { u64::MAX } else { until.saturating_add(self.stride + WINDOW) };
        let input = file.reader(from, progress).take(file.size - from);
        let skim = range::skim(input, from, until, give_up, self.is_utf8).map_err(|error| file.failure(error))?;
        Ok(skim.map(|skim| (from, skim)))
    }
}

/// A range that can be read alone.
#[derive(Debug, Default)]
pub(super) struct ByteRange {
    pub(super) start: u64,
    pub(super) end: u64,
    place: Advance,
    /// The length of the file's prolog, and the start tags that are open at `start`. The first range has neither.
    prolog: u64,
    ancestors: Vec<u8>,
    /// The end tags of what is open at `end`.
    closers: Vec<u8>,
}

impl ByteRange {
    pub(super) fn put(&self, out: &mut Vec<u8>) {
        put_counts(out, &[self.start, self.end, self.place.lines, self.place.columns, self.prolog]);
        put_bytes(out, &self.ancestors);
        put_bytes(out, &self.closers);
    }

    pub(super) fn take(bytes: &mut &[u8]) -> ByteRange {
        let [start, end, lines, columns, prolog] = take_counts(bytes);
        let [ancestors, closers] = [(); 2].map(|()| take_bytes(bytes).to_vec());
        ByteRange { start, end, place: Advance { lines, columns }, prolog, ancestors, closers }
    }

    pub(super) fn part(self, file: &File, progress: &Progress) -> Result<Part> {
        let head = [file.read(0, self.prolog, progress)?, self.ancestors].concat();
        let body = file.reader(self.start, progress).take(self.end - self.start).chain(io::Cursor::new(self.closers));
        Ok(Part { start: self.place, body: Box::new(body), is_last: self.end == file.size, ..bare(file, head) })
    }
}

fn bare(file: &File, head: Vec<u8>) -> Part {
    let (name, path) = (file.name.clone(), file.path().map(Into::into));
    Part { name, path, head, start: Advance::default(), body: Box::new(io::empty()), is_last: false }
}

/// The ranges of one file, as far as its stretches are proven.
pub(super) struct Ranges {
    plain: Plain,
    stride: u64,
    prolog: Vec<u8>,
    /// Where the proven stretches end, and the elements that are open there.
    proven: u64,
    place: Advance,
    open: Vec<Tag>,
    /// By where each begins.
    stretches: BTreeMap<u64, Skim>,
    asked: BTreeSet<u64>,
    /// The last reaches to the end of the file.
    ranges: Vec<ByteRange>,
}

impl Ranges {
    /// None if the file can only be read whole.
    pub(super) fn new(file: &File, stride: u64, options: &Options) -> Result<Option<Ranges>> {
        let progress = &options.settings.progress;
        let Some(plain) = Plain::of(&file.read(0, WINDOW, progress)?, &file.name, &options.settings.reader) else {
            return Ok(None);
        };
        let before_root = range::skim(file.reader(plain.mark, progress), plain.mark, 0, u64::MAX, plain.is_utf8);
        let before_root = before_root.map_err(|error| file.failure(error))?;
        let Some(skim) = before_root.filter(|skim| !skim.is_broken && skim.closed.is_empty() && skim.end < file.size)
        else {
            return Ok(None);
        };
        Ok(Some(Ranges {
            plain,
            stride,
            prolog: file.read(0, skim.end, progress)?,
            proven: skim.end,
            place: skim.advance,
            open: Vec::new(),
            stretches: BTreeMap::new(),
            asked: BTreeSet::new(),
            ranges: vec![ByteRange { end: file.size, ..ByteRange::default() }],
        }))
    }

    pub(super) fn add(&mut self, start: u64, skim: Skim) {
        self.stretches.insert(start, skim);
    }

    /// Proves what it can, and gives the stretches that must be skimmed next. With none, the ranges are final.
    pub(super) fn requests(&mut self, file: &File, query: (&Options, &Projection)) -> Vec<Request> {
        while let Some(skim) = self.stretches.remove(&self.proven) {
            // Nothing is cut after a fault, so that the last range comes upon it, and reports it as any scan would.
            if skim.end >= file.size || self.pass(skim).and_then(|()| self.cut(file, query)).is_none() {
                self.proven = file.size;
            }
        }
        if self.proven == file.size {
            return Vec::new();
        }
        self.stretches = self.stretches.split_off(&self.proven);
        let mut wanted = vec![(self.proven, Start::Proven)];
        if self.asked.is_empty() {
            let later = self.proven / self.stride + 1..file.size.div_ceil(self.stride);
            wanted.extend(later.map(|number| (number * self.stride, Start::Anywhere)));
        }
        self.asked.insert(self.proven);
        // Even a false stretch mostly ends at a true tag, so all that are in doubt are skimmed again at once.
        let ends = self.stretches.values().map(|skim| skim.end);
        let loose = ends.filter(|&end| end < file.size && !self.stretches.contains_key(&end) && self.asked.insert(end));
        wanted.extend(loose.map(|end| (end, Start::Likely)));
        let request = |(from, start)| Request { from, start, stride: self.stride, is_utf8: self.plain.is_utf8 };
        wanted.into_iter().map(request).collect()
    }

    /// Moves past a true stretch. None if its tags do not fit.
    fn pass(&mut self, skim: Skim) -> Option<()> {
        (!skim.is_broken).then_some(())?;
        skim.closed.iter().try_for_each(|name| self.open.pop().filter(|tag| tag.name() == name).map(drop))?;
        self.open.extend(skim.opened.into_iter().map(|tag| Tag { advance: self.place.then(tag.advance), ..tag }));
        (self.proven, self.place) = (skim.end, self.place.then(skim.advance));
        Some(())
    }

    /// Cuts at the proven offset, or before the outermost held element that is open there. None if no cut can follow.
    fn cut(&mut self, file: &File, query: (&Options, &Projection)) -> Option<()> {
        let depth = self.depth_to_cut(file, query)?;
        let (start, place) = self.open.get(depth).map_or((self.proven, self.place), |tag| (tag.offset, tag.advance));
        let (last, prolog, open) = (self.ranges.last_mut()?, self.prolog.len() as u64, &self.open[..depth]);
        if start > last.start.max(prolog) && (depth > 0 || self.plain.is_lenient) {
            last.end = start;
            last.closers = open.iter().rev().flat_map(|tag| [b"</", tag.name(), b">"].concat()).collect();
            let ancestors = if depth == 0 { EARLIER_ROOT.to_vec() } else { spelled(open) };
            self.ranges.push(ByteRange { start, end: file.size, place, prolog, ancestors, closers: Vec::new() });
        }
        Some(())
    }

    /// How many open elements lie outside all held ones. Only the reader can tell their names' namespaces.
    fn depth_to_cut(&self, file: &File, (options, projection): (&Options, &Projection)) -> Option<usize> {
        if self.open.is_empty() {
            return Some(0);
        }
        let head = [&self.prolog[..], &spelled(&self.open)].concat();
        let (mut splitter, mut joiner) = bare(file, head).open(&options.settings.reader).ok()?;
        let chunk = joiner.join(splitter.next_block().ok()??.tokenize()).ok()?;
        (chunk.left_open().len() == self.open.len()).then_some(())?;
        let names = chunk.left_open().iter().map(|&start| chunk.name(chunk.events()[start as usize].name()));
        let held = outermost_held(projection, names.map(|name| (name.qualified(), name.uri())));
        held.map_or(Some(self.open.len()), |depth| depth.checked_sub(1))
    }

    pub(super) fn finish(self) -> Vec<ByteRange> {
        self.ranges
    }
}

fn spelled(tags: &[Tag]) -> Vec<u8> {
    tags.iter().flat_map(|tag| &tag.bytes).copied().collect()
}
