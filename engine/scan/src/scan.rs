//! Scans raw XML: turns it into runs of small segments that hold only what a projection keeps.
//!
//! Every thread does every stage, on a chunk that stays in its cache. It reads a block under the feed's lock, tokenises
//! it, waits its turn to join it to the one before and to cut a piece, makes a segment of that, and works on it.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;

use parking_lot::Mutex;
use twigdex_base::parallel::{InOrder, OnPanic, Turns, on_threads};
use twigdex_base::{Budget, Notes, Result};
use twigdex_planner::projection::Projection;
use twigdex_reader::Guess;
use twigdex_store::Forest;

use crate::cutter::{Cutter, Piece, Purpose};
use crate::feed::{Feed, Job, Opening};
use crate::held::Held;
use crate::limits::PieceWatch;
use crate::projector::Projector;
use crate::screen::offer_to_skip;
use crate::structures::audit_all;
use crate::{Inputs, NameWatch, Opened, Settings};

/// How to scan.
pub struct Scan<'a> {
    pub settings: &'a Settings,
    pub notes: &'a Notes,
    pub projection: Cow<'a, Projection>,
    pub purpose: Purpose,
    pub piece_bytes: usize,
    pub threads: usize,
    pub budget: Option<&'a Budget>,
    pub names: Option<&'a NameWatch>,
}

/// A part of a run.
enum Part {
    Piece(Piece),
    Index(Forest),
    Nothing,
}

/// What a thread is to do after its turn.
struct Errand {
    part: Result<Part>,
    /// The number of the run that it ends, if it ends one.
    ends_run: Option<u64>,
    /// Its place among the parts of runs that have several.
    held_ticket: Option<u64>,
}

/// The state that threads take turns at.
struct Serial<'a> {
    cutter: Cutter<'a>,
    document: Option<Box<Opening>>,
    watch: PieceWatch,
    runs: u64,
    held_parts: u64,
    in_run: bool,
    failed: bool,
}

impl<'a> Scan<'a> {
    /// A scan that keeps every node, in segments of an index's size.
    pub fn of_everything(settings: &'a Settings, notes: &'a Notes) -> Scan<'a> {
        let (projection, threads) = (Cow::Owned(Projection::everything()), settings.thread_count());
        Scan {
            settings,
            notes,
            projection,
            purpose: Purpose::Segments,
            piece_bytes: settings.segment_bytes,
            threads,
            budget: None,
            names: None,
        }
    }

    /// Calls `work` with each run and its number, on any thread, and `take` with the results in order. Of several
    /// errors, the one that comes first in the input is returned. Returns whether all the input was read.
    pub fn run<T: Send>(
        &self,
        inputs: Inputs,
        work: impl Fn(u64, Forest) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<ControlFlow<()>> + Send,
    ) -> Result<bool> {
        let flow = self.notes.indexes.guard(|| match inputs {
            Inputs::None => Ok(ControlFlow::Continue(())),
            Inputs::Stored(forest) => {
                self.notes.indexes.watch(&forest, audit_all).and_then(|()| take(work(0, forest)?))
            }
            Inputs::Raw(sources, size) => {
                let threads = size
                    .map_or(self.threads, |size| self.threads.min(size as usize / (self.piece_bytes / 16).max(1) + 1));
                self.run_raw(sources, threads, &work, take)
            }
        })?;
        self.settings.progress.check().map(|()| flow.is_continue())
    }

    fn run_raw<T: Send>(
        &self,
        sources: Vec<Opened>,
        threads: usize,
        work: &(dyn Fn(u64, Forest) -> Result<T> + Sync),
        take: impl FnMut(T) -> Result<ControlFlow<()>> + Send,
    ) -> Result<ControlFlow<()>> {
        let feed = Mutex::new(Feed::new(sources, self.settings, self.notes));
        let cutter = Cutter::new(&self.projection, self.purpose, self.piece_bytes);
        let serial = Turns::new(Serial {
            cutter,
            document: None,
            watch: PieceWatch::default(),
            runs: 0,
            held_parts: 0,
            in_run: false,
            failed: false,
        });
        let unlimited = Budget::default();
        let (held, results) =
            (Turns::new(Ok(Held::new(self.budget.unwrap_or(&unlimited)))), InOrder::new(threads, take));
        on_threads(threads, &|| {
            let _guard = OnPanic(|| {
                results.stop();
                serial.abandon();
                held.abandon();
            });
            let mut projector = Projector::new(&self.projection);
            while !results.is_stopped() {
                let Some((ticket, job)) = feed.lock().next() else { break };
                let job = job.map(|job| match job {
                    Job::Block(block, opened) => Job::Block(block.tokenize(), opened),
                    Job::Flush => Job::Flush,
                    Job::Index(forest) => Job::Index(forest),
                    Job::End => Job::End,
                });
                let Some(errand) = serial.take(ticket, |serial| self.turn(serial, job)).flatten() else { continue };
                let ends_run = errand.ends_run;
                if let (Some(run), Some(forest)) = (ends_run, self.build(errand, &mut projector, &held)) {
                    results.put(run, forest.and_then(|forest| work(run, forest)));
                    if self.purpose == Purpose::Runs {
                        // The first run that any thread works on is the one that the query is planned on.
                        projector.stop_profiles();
                    }
                }
            }
        });
        results.finish()
    }

    fn turn(&self, serial: &mut Serial<'_>, job: Result<Job<Guess>>) -> Option<Errand> {
        if serial.failed {
            return None;
        }
        let is_end = matches!(job, Ok(Job::End));
        let part = job.and_then(|job| self.part(serial, job));
        let ends_run = match &part {
            Ok(Part::Nothing) if !(is_end && (serial.in_run || serial.runs == 0)) => return None,
            Ok(Part::Piece(piece)) => piece.ends_run || is_end,
            Ok(Part::Index(_)) => self.purpose != Purpose::Whole,
            _ => true,
        };
        let is_held = part.is_ok() && (serial.in_run || !ends_run);
        let errand = Errand {
            ends_run: ends_run.then_some(serial.runs),
            held_ticket: is_held.then_some(serial.held_parts),
            part,
        };
        (serial.failed, serial.in_run) = (errand.part.is_err(), !ends_run);
        (serial.runs, serial.held_parts) = (serial.runs + u64::from(ends_run), serial.held_parts + u64::from(is_held));
        Some(errand)
    }

    fn part(&self, serial: &mut Serial<'_>, job: Job<Guess>) -> Result<Part> {
        self.settings.progress.check()?;
        let piece = match job {
            Job::Block(guess, opened) => {
                if let Some(opened) = opened {
                    serial.cutter.open_document(&opened.source);
                    serial.watch.open_document(&opened.source);
                    serial.document = Some(opened);
                }
                let Opening { joiner, is_among_several, .. } =
                    serial.document.as_deref_mut().expect("a document's first block brings its joiner");
                let offer = |fault| offer_to_skip(fault, *is_among_several, self.settings);
                let (is_head, chunk) = (joiner.is_at_head(), joiner.join(guess));
                self.notes.add_all(joiner.take_warnings());
                let chunk = chunk.map_err(|fault| offer(fault.into()))?;
                if is_head {
                    serial.cutter.resume(&chunk);
                    return Ok(Part::Nothing);
                }
                serial.watch.see(&chunk, &self.settings.own_limits).map_err(offer)?;
                self.names.inspect(|names| names.see_chunk(&chunk));
                serial.cutter.add(Arc::new(chunk)).inspect(|_| serial.watch.cut())
            }
            Job::Index(forest) => {
                self.notes.indexes.watch(&forest, audit_all)?;
                self.names.map_or(Ok(()), |names| names.see_forest(&forest))?;
                return Ok(Part::Index(forest));
            }
            Job::Flush | Job::End => Some(serial.cutter.flush()).filter(|piece| !piece.spans.is_empty()),
        };
        Ok(piece.map_or(Part::Nothing, Part::Piece))
    }

    /// Makes an errand's segment. Gives the whole run, if the errand ends one.
    fn build(
        &self,
        errand: Errand,
        projector: &mut Projector<'_>,
        held: &Turns<Result<Held<'_>>>,
    ) -> Option<Result<Forest>> {
        let (forest, is_stored) = match errand.part {
            Ok(Part::Piece(piece)) => {
                let stands_alone = piece.starts_run && self.purpose == Purpose::Runs;
                (Forest::from_segments([projector.segment(piece, stands_alone)]), false)
            }
            Ok(Part::Index(forest)) => (forest, true),
            Ok(Part::Nothing) => (Forest::from_segments([]), false),
            Err(error) => return Some(Err(error)),
        };
        let Some(ticket) = errand.held_ticket else { return Some(Ok(forest)) };
        let add = |state: &mut Result<Held<'_>>| {
            if let Ok(held) = state
                && let Err(error) = if is_stored { held.add_stored(forest) } else { held.add_built(forest) }
            {
                *state = Err(error);
            }
            errand.ends_run.map(|_| state.as_mut().map_err(|error| error.duplicate()).and_then(Held::take))
        };
        held.take(ticket, add).flatten()
    }
}
