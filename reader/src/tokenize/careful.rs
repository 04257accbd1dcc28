//! The tokenizer for the whole grammar of content, one token at a time. Tags are in `tags`.

use std::ops::Range;

use memchr::memmem;

use super::cache::Cache;
use super::tape::{Anchor, Context, Open, Tape};
use crate::dtd::model::Entity;
use crate::error::{Fault, Problem, brief};
use crate::event::{Event, EventKind, flag};
use crate::mode::Mode;
use crate::names::Role;
use crate::references::{Budget, Expander};
use crate::repair::Repair;
use crate::syntax::{self, Construct, Stop};

pub(super) struct Tokenizer<'a> {
    /// The text being read: the block, or the DTD's text up to the end of an entity.
    pub text: &'a str,
    /// [`flag::IN_DTD`] inside an entity, and otherwise zero.
    pub origin: u32,
    /// The open elements below this many are not the current entity's to close.
    pub floor: usize,
    pub stack: Vec<Open>,
    pub context: &'a Context,
    pub expander: Expander<'a>,
    pub tape: &'a mut Tape,
    pub cache: &'a mut Cache,
}

/// Character data that is checked, and waits for the next event to carry it.
#[derive(Clone)]
pub(super) struct Run {
    pub range: Range<usize>,
    pub flags: u32,
}

impl<'a> Tokenizer<'a> {
    pub fn new(text: &'a str, context: &'a Context, budget: Budget, tape: &'a mut Tape, cache: &'a mut Cache) -> Self {
        let expander = Expander::new(&context.dtd, context.mode, &context.limits, budget);
        Self { text, origin: 0, floor: 0, stack: Vec::new(), context, expander, tape, cache }
    }

    pub fn finish(self) {
        self.tape.left_open.extend(self.stack.iter().map(|open| open.event));
        self.tape.budget = self.expander.budget;
        self.tape.tally = self.expander.tally;
    }

    /// Reads character data and the markup after it, and moves `at` past them. If the markup stops it, the events and
    /// `at` end just before the markup, exactly as if the block had been cut there.
    pub fn step(&mut self, at: &mut usize) -> Result<(), Stop> {
        let open = memchr::memchr(b'<', &self.text.as_bytes()[*at..]).map_or(self.text.len(), |len| *at + len);
        let run = self.characters(*at..open)?;
        *at = open;
        if open == self.text.len() {
            self.flush(run);
            return Ok(());
        }
        let (events, tally, spent) = (self.tape.events.len(), self.expander.tally, self.expander.budget.spent);
        *at = self.markup(run.clone(), open).inspect_err(|_| {
            self.tape.events.truncate(events);
            (self.expander.tally, self.expander.budget.spent) = (tally, spent);
            self.flush(run);
        })?;
        Ok(())
    }

    fn push(&mut self, meta: u32, text: Range<usize>) {
        self.tape.events.push(Event::new(meta | self.origin, text));
    }

    fn flush(&mut self, run: Run) {
        if !run.range.is_empty() {
            self.push(EventKind::Text as u32 | run.flags, run.range);
        }
    }

    fn anchor(&mut self, at: usize) {
        if self.origin == 0 {
            self.tape.anchors.push(Anchor { event: self.tape.events.len() as u32, at: at as u32 });
        }
    }

    /// Checks character data, expands the entities that need it, and gives the part after the last of those.
    fn characters(&mut self, range: Range<usize>) -> Result<Run, Box<Fault>> {
        let (text, mut start, mut flags) = (self.text, range.start, 0);
        let mut checked_to = start;
        for at in memchr::memchr2_iter(b'&', b']', &text.as_bytes()[range.clone()]).map(|len| range.start + len) {
            let checked = match text.as_bytes()[at..] {
                // The second reference of a pair was checked with the first.
                _ if at < checked_to => continue,
                [b'&', ..] => self.expander.check(text, at),
                [b']', b']', b'>', ..] => self.stray_cdata_end(at).map(|()| (at, None)),
                _ => continue,
            };
            if let Ok((end, None)) = checked {
                (checked_to, flags) = (end, flag::DECODE);
                continue;
            }
            self.flush(Run { range: start..at, flags });
            if let (end, Some(entity)) = checked? {
                self.expand(entity, at..end)?;
                (start, flags) = (end, 0);
            }
        }
        Ok(Run { range: start..range.end, flags })
    }

    fn stray_cdata_end(&mut self, at: usize) -> Result<(), Box<Fault>> {
        self.expander.repair(Repair::CdataEnd, at, || {
            Problem::malformed("`]]>` stands outside a CDATA section", "write `]]&gt;`, or let --lenient keep it")
        })
    }

    /// Tokenises an entity's text in place of the reference to it.
    fn expand(&mut self, entity: &'a Entity, reference: Range<usize>) -> Result<(), Box<Fault>> {
        self.anchor(reference.start);
        let outer = (self.text, self.origin, self.floor);
        (self.text, self.origin, self.floor) =
            (&self.context.dtd.text[..entity.text.end], flag::IN_DTD, self.stack.len());
        self.expander.enter(entity, reference.start);
        let outcome = self.entity_content(entity.text.start);
        (self.text, self.origin, self.floor) = outer;
        self.expander.leave(&self.text[reference.clone()], reference.start, outcome)
    }

    fn entity_content(&mut self, mut at: usize) -> Result<(), Box<Fault>> {
        let unfinished = |what: &str| {
            Problem::malformed(format!("an entity ends inside {what}"), "finish it within the same entity").at(0)
        };
        while at < self.text.len() {
            self.step(&mut at).map_err(|stop| match stop {
                Stop::Fault(fault) => fault,
                Stop::Inside(construct) => unfinished(construct.describe()),
            })?;
        }
        if self.stack.len() > self.floor { Err(unfinished("an element")) } else { Ok(()) }
    }

    fn markup(&mut self, run: Run, at: usize) -> Result<usize, Stop> {
        match self.text.as_bytes().get(at + 1) {
            Some(b'/') => self.end_tag(run, at),
            Some(b'?') => {
                self.flush(run);
                self.instruction(at)
            }
            Some(b'!') => {
                self.flush(run);
                self.section(at)
            }
            _ => self.start_tag(run, at),
        }
    }

    fn instruction(&mut self, at: usize) -> Result<usize, Stop> {
        let (target, content) = syntax::instruction(self.text, at)?;
        if target.eq_ignore_ascii_case("xml") {
            self.expander.repair(Repair::Declaration, at, || {
                let remedy = "if several documents follow each other here, --lenient reads them all";
                Problem::malformed("an XML declaration may stand only at the start of the document", remedy)
            })?;
        } else if self.context.mode == Mode::Strict && target.contains(':') {
            let message = format!("the processing instruction `{}` has a colon in its target", brief(target));
            return Err(Problem::malformed(message, "rename it, or leave out --strict").at(at + 2).into());
        } else {
            let name = self.intern(target, Role::Target, at + 2)?;
            self.push(Event::meta(EventKind::ProcessingInstruction, name), content.clone());
        }
        Ok(content.end + "?>".len())
    }

    /// Reads what starts with `<!`.
    fn section(&mut self, at: usize) -> Result<usize, Stop> {
        let rest = &self.text[at..];
        if rest.starts_with("<!--") {
            let content = syntax::comment(self.text, at)?;
            self.push(EventKind::Comment as u32, content.clone());
            Ok(content.end + "-->".len())
        } else if let Some(content) = rest.strip_prefix("<![CDATA[") {
            let start = self.text.len() - content.len();
            let len = find_cdata_end(content.as_bytes()).ok_or(Stop::Inside(Construct::Cdata))?;
            if len == 0 {
                self.anchor(at);
            }
            self.flush(Run { range: start..start + len, flags: 0 });
            Ok(start + len + "]]>".len())
        } else if rest.starts_with("<!DOCTYPE") {
            self.expander.repair(Repair::Declaration, at, || {
                let remedy = "if several documents follow each other here, --lenient reads them all";
                Problem::malformed("a DOCTYPE may stand only once, before the root element", remedy)
            })?;
            syntax::doctype_end(self.text, at).ok_or(Stop::Inside(Construct::Tag))
        } else if ["<!--", "<![CDATA[", "<!DOCTYPE"].iter().any(|opener| opener.starts_with(rest)) {
            Err(Stop::Inside(Construct::Tag))
        } else {
            let remedy = "write `<!--` or `<![CDATA[`, or `&lt;` if it is text";
            Err(Problem::malformed("`<!` starts neither a comment nor a CDATA section", remedy).at(at).into())
        }
    }
}

pub(super) fn find_cdata_end(bytes: &[u8]) -> Option<usize> {
    static FINDER: std::sync::LazyLock<memmem::Finder> = std::sync::LazyLock::new(|| memmem::Finder::new("]]>"));
    FINDER.find(bytes)
}
