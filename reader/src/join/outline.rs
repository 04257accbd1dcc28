//! The elements that are open between chunks, and the checks that need them: end tags, depth and the single root.

use super::faults::{Earliest, Rank, tag_offset};
use super::scope::Scope;
use crate::error::{Fault, Problem, brief};
use crate::event::{Event, EventKind, flag};
use crate::limit::Limit;
use crate::mode::Mode;
use crate::repair::Repair;
use crate::syntax;
use crate::tokenize::{Context, Tape, mismatch};

#[derive(Default)]
pub(super) struct Outline {
    /// The names of the open elements, end to end, and where each starts.
    names: String,
    starts: Vec<usize>,
    scope: Scope,
    has_root: bool,
    /// Whether text was passed over since the last root. It counts once, however the chunks cut it.
    has_outer_text: bool,
}

impl Outline {
    pub fn has_root(&self) -> bool {
        self.has_root
    }

    pub fn innermost(&self) -> Option<&str> {
        self.starts.last().map(|&start| &self.names[start..])
    }

    /// Checks the next tape, completes its names, and takes over the elements that it leaves open.
    pub fn add(&mut self, tape: &mut Tape, text: &str, context: &Context) -> Result<(), Box<Fault>> {
        let mut faults = Earliest::default();
        let depth = self.starts.len();
        if (depth + tape.deepest) as u64 > context.limits.get(Limit::Depth) {
            check_depth(tape, depth, context, &mut faults);
        }
        let resolved = self.close(tape, text, context, &mut faults);
        self.scope.resolve_rest(tape, resolved, context, &mut faults);
        let mut blanks = Vec::new();
        if self.starts.is_empty() {
            let from = depth.checked_sub(1).map_or(0, |last| tape.closes[last].event + 1);
            blanks = self.check_top_level(tape, from, text, context, &mut faults);
        }
        if let Some((_, fault)) = faults.0 {
            return Err(fault);
        }
        for &start in &tape.left_open {
            self.starts.push(self.names.len());
            self.names.push_str(tape.names.get(tape.events[start as usize].name()).qualified());
            self.scope.enter(tape, start as usize, self.starts.len(), text, context);
        }
        remove_events(tape, &blanks);
        Ok(())
    }

    /// Matches the end tags that the tokenizer could not. Gives the number of events whose names are resolved.
    fn close(&mut self, tape: &mut Tape, text: &str, context: &Context, faults: &mut Earliest) -> usize {
        let mut resolved = 0;
        for index in 0..tape.closes.len() {
            let (event, name) = (tape.closes[index].event, &text[tape.closes[index].name.clone()]);
            if self.innermost() != Some(name) {
                let problem = self.innermost().map(|open| mismatch(open, name)).unwrap_or_else(|| {
                    Problem::malformed(format!("the end tag </{}> closes nothing", brief(name)), "remove it")
                });
                faults.offer(event, Rank::Tag, problem.at(tag_offset(tape, event)));
                break;
            }
            if self.scope.declares_at(self.starts.len()) {
                self.scope.resolve_each(tape, resolved..event, context, faults);
                self.scope.leave(self.starts.len());
                resolved = event;
            }
            self.names.truncate(self.starts.pop().unwrap_or(0));
        }
        resolved
    }

    /// Walks the events outside every element, from `index`. Gives the `Text` events, which are to be dropped.
    fn check_top_level(
        &mut self,
        tape: &mut Tape,
        mut index: usize,
        text: &str,
        context: &Context,
        faults: &mut Earliest,
    ) -> Vec<usize> {
        let mut blanks = Vec::new();
        loop {
            if let Some(at) = stray_text(tape, index, text) {
                if context.mode != Mode::Lenient {
                    let remedy = "remove it, or let --lenient pass over it";
                    faults.offer(
                        index,
                        Rank::Text,
                        Problem::malformed("text stands outside the root element", remedy).at(at),
                    );
                    return blanks;
                } else if !std::mem::replace(&mut self.has_outer_text, true) {
                    tape.tally.add(Repair::OuterText, at);
                }
            }
            let Some(&event) = tape.events.get(index) else { return blanks };
            match event.kind() {
                EventKind::Start => {
                    let at = tag_offset(tape, index);
                    (tape.events[index].start, tape.events[index].len) = (event.range().end as u32, 0);
                    self.has_outer_text = false;
                    if std::mem::replace(&mut self.has_root, true) {
                        tape.tally.add(Repair::SeveralRoots, at);
                        if context.mode != Mode::Lenient {
                            let remedy = "wrap them in one element, or let --lenient read them all";
                            let problem = Problem::malformed("the document has a second root element", remedy);
                            faults.offer(index, Rank::Tag, problem.at(at));
                            return blanks;
                        }
                    }
                    let Some(end) = event.end() else { return blanks };
                    index = end;
                }
                EventKind::End => return blanks,
                EventKind::Text => blanks.push(index),
                _ => {}
            }
            index += 1;
        }
    }

    /// Ends every open element on this tape, and gives how many of them earlier tapes had opened.
    pub fn close_all(&mut self, tape: &mut Tape) -> usize {
        let earlier = self.starts.len() - tape.left_open.len();
        for _ in self.starts.drain(..) {
            if let Some(start) = tape.left_open.pop() {
                tape.events[start as usize].link = tape.events.len() as u32;
            }
            tape.events.push(Event::new(EventKind::End as u32, 0..0));
        }
        earlier
    }
}

/// The offset of any character data but plain white space that comes with the event at `index`, or just before it.
fn stray_text(tape: &Tape, index: usize, text: &str) -> Option<usize> {
    let anchor = tape.anchors.get(tape.anchors.partition_point(|anchor| (anchor.event as usize) < index));
    if let Some(anchor) = anchor.filter(|anchor| anchor.event as usize == index) {
        return Some(anchor.at as usize);
    }
    let event = tape.events.get(index)?;
    if !matches!(event.kind(), EventKind::Start | EventKind::End | EventKind::Text) {
        return None;
    }
    if event.has(flag::IN_DTD) {
        return Some(tag_offset(tape, index)).filter(|_| event.has_text());
    }
    let range = event.range();
    if let Some(before) = text[..range.start].strip_suffix("<![CDATA[") {
        return Some(before.len());
    }
    Some(syntax::skip_space(&text[..range.end], range.start)).filter(|&at| at < range.end)
}

fn check_depth(tape: &Tape, mut depth: usize, context: &Context, faults: &mut Earliest) {
    for (index, event) in tape.events.iter().enumerate() {
        match event.kind() {
            EventKind::Start => depth += 1,
            EventKind::End => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth as u64 > context.limits.get(Limit::Depth) {
            return faults.offer(index, Rank::Depth, context.limits.exceeded(Limit::Depth).at(tag_offset(tape, index)));
        }
    }
}

/// Removes top-level events, given in ascending order. No element spans one, so each element moves as a whole.
fn remove_events(tape: &mut Tape, gone: &[usize]) {
    for (count, &index) in gone.iter().enumerate() {
        let (end, shift) = (gone.get(count + 1).copied().unwrap_or(tape.events.len()), count + 1);
        for from in index + 1..end {
            let event = tape.events[from];
            tape.events[from - shift] = Event { link: event.link.saturating_sub(shift as u32), ..event };
        }
    }
    tape.events.truncate(tape.events.len() - gone.len());
    tape.left_open.iter_mut().for_each(|start| *start -= gone.len() as u32);
}
