//! The DOCTYPE, and the run of declarations in its internal and external subsets.

use std::path::PathBuf;
use std::sync::Arc;

use super::base::{Base, resolve};
use super::cursor::{Failure, Parsed, Parser, broken};
use super::model::Dtd;
use super::recent::Key;
use super::request::{Halt, Request};
use crate::error::{Error, ErrorKind, Problem, Warning, brief};
use crate::mode::Mode;
use crate::place::{MARGIN, Position};
use crate::syntax::{self, Stop};

/// The declarations that a lenient reading passed over: how many, and the first.
type Skipped = Option<(u64, Error)>;

/// Gives the DTD and the end of the DOCTYPE.
pub(crate) fn read(request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<(Arc<Dtd>, usize), Halt> {
    let (options, is_xml11) = (request.options, request.document.is_xml11);
    if request.doctype.is_none() && options.dtd.is_none() {
        return Ok((Arc::new(Dtd { mode: options.mode, is_xml11, ..Dtd::default() }), 0));
    }
    let (mut parser, mut skipped) = (Parser::new(request), None);
    let system = match request.doctype {
        Some(start) => {
            parser.doctype(&mut skipped).or_else(|failure| parser.skip_doctype(start, failure, &mut skipped))
        }
        None => Ok(None),
    };
    let (system, end) = (system.map_err(|failure| parser.halt(failure))?, parser.top.at);
    let mut key = None;
    if let Some((path, base)) = parser.locate_external(system.as_deref()) {
        let dtd = &parser.dtd;
        if parser.parameters.is_empty() && dtd.entities.is_empty() && dtd.lists.is_empty() && dtd.unread.is_none() {
            let settings = (options.mode, options.limits, options.external_entities);
            key = Some(Key {
                path: path.clone(),
                base: base.clone(),
                standalone: request.standalone,
                is_xml11,
                settings,
            });
        }
        if let Some(dtd) = key.as_ref().filter(|_| skipped.is_none()).and_then(|key| options.recent_dtd.get(key)) {
            return Ok((dtd, end));
        }
        let outcome = parser.file(&path, base).and_then(|frame| {
            parser.push(frame);
            parser.subset(&mut skipped)
        });
        outcome.or_else(|failure| parser.forgive(failure, &mut skipped)).map_err(|failure| parser.halt(failure))?;
    }
    let dtd = Arc::new(parser.dtd);
    if let Some((count, first)) = skipped {
        let place = first.place().map(|place| format!(":{}:{}", place.line(), place.column())).unwrap_or_default();
        let times = if count == 1 { "once,".into() } else { format!("{count} times, first") };
        let message =
            format!("passed over a broken declaration ({times} at {}{place}: {})", first.file(), first.message());
        warnings.push(Warning::new(request.document.name, message));
    } else if let Some(key) = key.filter(|_| dtd.unread.is_none()) {
        options.recent_dtd.put(key, parser.files, dtd.clone());
    }
    Ok((dtd, end))
}

impl Parser<'_> {
    /// Whether a failure may only mean that more of the document is needed.
    fn is_starved(&self) -> bool {
        self.request.more && self.below.is_empty() && (self.ran_out || self.rest().len() < MARGIN)
    }

    fn halt(&self, failure: Failure) -> Halt {
        let in_file = self.below.iter().chain([&self.top]).any(|frame| frame.file.is_some());
        match failure {
            Failure::Here(_) if self.is_starved() => Halt::Starved,
            Failure::Here(problem) if self.ran_out => Halt::Fault(problem.at(self.request.text.len())),
            Failure::Here(problem) if !in_file => Halt::Fault(problem.at(self.below.first().unwrap_or(&self.top).at)),
            failure => Halt::Error(self.error(failure)),
        }
    }

    /// Places a failure in the innermost file.
    fn error(&self, failure: Failure) -> Error {
        let problem = match failure {
            Failure::Here(problem) => problem,
            Failure::Elsewhere(error) => return error,
        };
        let frame = self.below.iter().chain([&self.top]).rfind(|frame| frame.file.is_some());
        let frame = frame.or(self.below.first()).unwrap_or(&self.top);
        let name = frame.file.as_deref().unwrap_or(self.request.document.name);
        problem.placed(name, Position::default().locate(frame.text.as_bytes(), frame.at, &[]))
    }

    /// Counts a failure that may be passed over, and returns any other.
    fn forgive(&mut self, failure: Failure, skipped: &mut Skipped) -> Parsed {
        let kind = match &failure {
            Failure::Here(problem) => problem.kind,
            Failure::Elsewhere(error) => error.kind(),
        };
        // A declaration may be broken only because a parameter entity in it came from a part that is missing.
        let excused = self.mode() == Mode::Lenient || (self.top.external && self.dtd.unread.is_some());
        if !excused || self.is_starved() || self.allowance < 0 || matches!(kind, ErrorKind::Limit(_) | ErrorKind::Io) {
            return Err(failure);
        }
        self.ran_out = false;
        match skipped {
            Some((count, _)) => *count += 1,
            None => *skipped = Some((1, self.error(failure))),
        }
        Ok(())
    }

    /// Reads the DOCTYPE, and gives its system identifier.
    fn doctype(&mut self, skipped: &mut Skipped) -> Parsed<Option<String>> {
        self.expect("<!DOCTYPE")?;
        self.require_space()?;
        self.qualified_name()?;
        let mut system = None;
        if self.space()? && !self.rest().starts_with(['[', '>']) {
            system = Some(self.external_id(false)?);
            self.dtd.open_ended = !self.request.standalone;
            self.space()?;
        }
        if self.eat("[") {
            self.subset(skipped)?;
            self.floor = 0;
            self.space()?;
        }
        if self.eat(">") { Ok(system) } else { self.expected("`>` to close the DOCTYPE") }
    }

    fn skip_doctype(&mut self, start: usize, failure: Failure, skipped: &mut Skipped) -> Parsed<Option<String>> {
        let Some(end) = syntax::doctype_end(self.request.text, start) else {
            self.ran_out |= self.mode() == Mode::Lenient && self.request.more;
            return Err(failure);
        };
        self.forgive(failure, skipped)?;
        while !self.below.is_empty() {
            self.pop();
        }
        self.top.at = end;
        Ok(None)
    }

    fn locate_external(&mut self, system: Option<&str>) -> Option<(PathBuf, Base)> {
        if let Some(path) = &self.request.options.dtd {
            self.dtd.open_ended = !self.request.standalone;
            return Some((path.clone(), Base::of_file(path)));
        }
        let system = system?;
        let found = resolve(self.top.base.as_deref(), system, true);
        found.map_err(|reason| self.miss(format!("the DTD \"{}\" {reason}", brief(system)))).ok()
    }

    /// Reads declarations up to the `]` of the internal subset, or the end of the file that is on top.
    fn subset(&mut self, skipped: &mut Skipped) -> Parsed {
        let (depth, mut sections) = (self.below.len(), 0usize);
        loop {
            self.top.at = syntax::skip_space(&self.top.text, self.top.at);
            self.floor = self.below.len();
            match self.rest().bytes().next() {
                None if self.floor > depth => self.pop(),
                None if depth == 0 => return self.unclosed("the DOCTYPE"),
                None if sections > 0 => return self.unclosed("a conditional section"),
                None => return Ok(()),
                Some(b']') if self.floor == 0 => return self.expect("]"),
                Some(_) => {
                    let start = self.top.at;
                    if let Err(failure) = self.item(&mut sections) {
                        self.forgive(failure, skipped)?;
                        self.resume_after(start);
                    }
                }
            }
        }
    }

    /// Moves to the next thing after `start` that looks like a declaration or the end of the subset.
    fn resume_after(&mut self, start: usize) {
        while self.below.len() > self.floor {
            self.pop();
        }
        let text = &self.top.text;
        let resumes = |&at: &usize| match text.as_bytes()[at..] {
            [b'<', b'!' | b'?', ..] => true,
            [b']', ..] => text[syntax::skip_space(text, at + 1)..].starts_with('>'),
            _ => false,
        };
        self.top.at = (start + 1..text.len()).find(resumes).unwrap_or(text.len());
    }

    fn item(&mut self, sections: &mut usize) -> Parsed {
        if self.rest().starts_with('%') {
            self.enter_parameter()
        } else if self.rest().starts_with("<!--") || self.rest().starts_with("<?") {
            self.remark()
        } else if self.top.external && self.eat("<![") {
            self.conditional(sections)
        } else if *sections > 0 && self.eat("]]>") {
            *sections -= 1;
            Ok(())
        } else {
            self.declaration()
        }
    }

    /// Passes a comment or a processing instruction.
    fn remark(&mut self) -> Parsed {
        let (text, at) = (&*self.top.text, self.top.at);
        let end = if self.rest().starts_with("<?") {
            syntax::instruction(text, at).and_then(|(target, content)| {
                if target.eq_ignore_ascii_case("xml") || (self.mode() == Mode::Strict && target.contains(':')) {
                    let message = format!("`{}` cannot be the target of a processing instruction", brief(target));
                    return Err(Problem::new(ErrorKind::Malformed, message).at(at).into());
                }
                Ok(content.end + "?>".len())
            })
        } else {
            syntax::comment(text, at).map(|content| content.end + "-->".len())
        };
        match end {
            Ok(end) => self.top.at = end,
            Err(Stop::Inside(construct)) => return self.unclosed(construct.describe()),
            Err(Stop::Fault(fault)) => {
                self.top.at = fault.at;
                return broken(fault.problem.message);
            }
        }
        Ok(())
    }

    /// Reads what follows `<![`. An included section only adds to `sections`; an ignored one is passed whole.
    fn conditional(&mut self, sections: &mut usize) -> Parsed {
        self.space()?;
        let included = self.eat("INCLUDE");
        if !included && !self.eat("IGNORE") {
            return self.expected("`INCLUDE` or `IGNORE`");
        }
        self.space()?;
        self.expect("[")?;
        *sections += usize::from(included);
        let mut open = usize::from(!included);
        while open > 0 {
            let Some(len) = self.rest().find(['<', ']']) else { return self.unclosed("a conditional section") };
            self.top.at += len;
            if self.eat("<![") {
                open += 1;
            } else if self.eat("]]>") {
                open -= 1;
            } else {
                self.top.at += 1;
            }
        }
        Ok(())
    }
}
