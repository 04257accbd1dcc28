//! The DTD parser's state, and its view of the text: a stack of the document, files and parameter entities.

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;

use super::base::{Base, resolve};
use super::files;
use super::model::Dtd;
use super::recent::Stamp;
use super::request::Request;
use crate::decode;
use crate::error::{Error, Problem, brief};
use crate::limit::Limit;
use crate::mode::Mode;
use crate::references::{Budget, FREE_EXPANSION};
use crate::syntax;

pub(super) enum Failure {
    /// A fault at the parser's present place.
    Here(Problem),
    /// A fault in a file that could not even be decoded.
    Elsewhere(Error),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Here(problem)
    }
}

pub(super) type Parsed<T = ()> = Result<T, Failure>;

pub(super) fn broken<T>(message: impl AsRef<str>) -> Parsed<T> {
    let remedy = "correct it, or let --lenient pass over the declaration";
    Err(Problem::malformed(format!("in the DTD, {}", message.as_ref()), remedy).into())
}

/// One text on the stack.
#[derive(Clone)]
pub(super) struct Frame {
    pub text: Rc<str>,
    pub at: usize,
    /// The file's name, if the text is a whole file other than the document.
    pub file: Option<Rc<str>>,
    /// The parameter entity whose text it is.
    pub entity: Option<Rc<str>>,
    pub base: Option<Rc<Base>>,
    /// Whether it is reached through a file, where parameter entities may stand inside declarations.
    pub external: bool,
}

#[derive(Clone)]
pub(super) enum Parameter {
    Internal(Rc<str>),
    External { system: Rc<str>, base: Option<Rc<Base>> },
}

pub(super) struct Parser<'a> {
    pub request: &'a Request<'a>,
    pub dtd: Dtd,
    pub parameters: HashMap<Rc<str>, Parameter>,
    pub top: Frame,
    /// The frames below the top; the first is the document.
    pub below: Vec<Frame>,
    /// How many frames were below when the present declaration began. It must end in that same frame.
    pub floor: usize,
    pub files: Vec<Stamp>,
    /// Bytes that entities may still expand to.
    pub allowance: i64,
    /// Set when a search ran into the end of the document's head.
    pub ran_out: bool,
}

impl<'a> Parser<'a> {
    pub fn new(request: &'a Request<'a>) -> Self {
        let (text, options) = (request.text, request.options);
        let base = request.document.path.map(|path| Rc::new(Base::of_file(path).within(request.document.root)));
        let at = request.doctype.unwrap_or(0);
        Self {
            request,
            dtd: Dtd { is_xml11: request.document.is_xml11, mode: options.mode, ..Dtd::default() },
            parameters: HashMap::default(),
            top: Frame { text: text.into(), at, file: None, entity: None, base, external: false },
            below: Vec::new(),
            floor: 0,
            files: Vec::new(),
            allowance: FREE_EXPANSION + Budget::earned(&options.limits, text.len() as u64),
            ran_out: false,
        }
    }

    pub fn mode(&self) -> Mode {
        self.request.options.mode
    }

    pub fn rest(&self) -> &str {
        &self.top.text[self.top.at..]
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.top.at += if found { token.len() } else { 0 };
        found
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        match self.rest().chars().next() {
            Some(found) => broken(format!("expected {what}, found {found:?}")),
            None => broken(format!("expected {what}, but the text ends")),
        }
    }

    /// Fails at the end of the present text.
    pub fn unclosed<T>(&mut self, what: &str) -> Parsed<T> {
        // A lenient reading goes on after this, and must not search all the text again and again.
        self.allowance -= self.rest().len() as i64;
        self.ran_out |= self.below.is_empty();
        broken(format!("{what} is never closed"))
    }

    pub fn expect(&mut self, token: &str) -> Parsed {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn pop(&mut self) {
        if let Some(frame) = self.below.pop() {
            self.top = frame;
        }
    }

    /// Skips white space within a declaration, where entering or leaving a parameter entity counts as some.
    pub fn space(&mut self) -> Parsed<bool> {
        let mut any = false;
        loop {
            let end = syntax::skip_space(&self.top.text, self.top.at);
            any |= std::mem::replace(&mut self.top.at, end) < end;
            if self.rest().is_empty() && self.below.len() > self.floor {
                self.pop();
            } else if self.rest().strip_prefix('%').is_some_and(|rest| rest.starts_with(syntax::is_name_start)) {
                self.inner_parameter()?;
            } else {
                return Ok(any);
            }
            any = true;
        }
    }

    pub fn require_space(&mut self) -> Parsed {
        if self.space()? { Ok(()) } else { self.expected("white space") }
    }

    pub fn name(&mut self) -> Parsed<String> {
        self.take_to(syntax::name_end(&self.top.text, self.top.at))
    }

    pub fn token(&mut self) -> Parsed<String> {
        self.take_to(syntax::token_end(&self.top.text, self.top.at))
    }

    fn take_to(&mut self, end: usize) -> Parsed<String> {
        if end == self.top.at {
            return self.expected("a name");
        }
        Ok(self.top.text[std::mem::replace(&mut self.top.at, end)..end].into())
    }

    /// The name of an element or attribute, which a strict reading holds to the rules of namespaces.
    pub fn qualified_name(&mut self) -> Parsed<String> {
        let name = self.name()?;
        if self.mode() == Mode::Strict && !syntax::is_qualified_name(&name) {
            return broken(format!("the name `{}` has a misplaced colon", brief(&name)));
        }
        Ok(name)
    }

    /// The name of an entity or notation, in which a strict reading allows no colon.
    pub fn simple_name(&mut self) -> Parsed<String> {
        let name = self.name()?;
        if self.mode() == Mode::Strict && name.contains(':') {
            return broken(format!("the name `{}` may not have a colon", brief(&name)));
        }
        Ok(name)
    }

    pub fn at_quote(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// The content of a quoted string, with line ends normalised.
    pub fn literal(&mut self) -> Parsed<String> {
        if !self.at_quote() {
            return self.expected("a quoted string");
        }
        let (quote, rest) = self.rest().split_at(1);
        let Some((raw, _)) = rest.split_once(quote) else { return self.unclosed("a quoted string") };
        let mut content = String::new();
        if self.below.is_empty() {
            decode::push_lines(raw, &mut content)
        } else {
            content.push_str(raw)
        }
        self.top.at += raw.len() + 2;
        Ok(content)
    }

    pub fn charge(&mut self, bytes: usize) -> Parsed {
        self.allowance -= bytes as i64;
        if self.allowance < 0 || self.dtd.text.len() + bytes > files::LARGEST {
            return Err(self.request.options.limits.exceeded(Limit::EntityRatio).into());
        }
        Ok(())
    }

    fn inner_parameter(&mut self) -> Parsed {
        self.allow_inner_parameter()?;
        self.enter_parameter()
    }

    pub fn allow_inner_parameter(&self) -> Parsed {
        if self.top.external {
            return Ok(());
        }
        broken("a parameter entity may stand inside a declaration only in an external file")
    }

    /// Reads `%name;`, and goes on inside that entity.
    pub fn enter_parameter(&mut self) -> Parsed {
        self.expect("%")?;
        let name = self.name()?;
        self.expect(";")?;
        if let Some(frame) = self.parameter(&name)? {
            self.push(frame);
        }
        Ok(())
    }

    pub fn push(&mut self, frame: Frame) {
        self.below.push(std::mem::replace(&mut self.top, frame));
    }

    /// The frame for a parameter entity, unless its text cannot be had.
    pub fn parameter(&mut self, name: &str) -> Parsed<Option<Frame>> {
        self.dtd.open_ended = !self.request.standalone;
        let limits = &self.request.options.limits;
        if self.below.iter().chain([&self.top]).any(|frame| frame.entity.as_deref() == Some(name)) {
            return broken(format!("the parameter entity `%{};` refers to itself", brief(name)));
        }
        if self.below.len() as u64 > limits.get(Limit::EntityDepth) {
            return Err(limits.exceeded(Limit::EntityDepth).into());
        }
        let frame = match self.parameters.get(name).cloned() {
            Some(Parameter::Internal(text)) => Some(Frame { text, at: 0, file: None, ..self.top.clone() }),
            Some(Parameter::External { system, base }) => match resolve(base.as_deref(), &system, true) {
                Ok((path, base)) => Some(self.file(&path, base)?),
                Err(reason) => self.miss(format!("the DTD's part \"{}\" {reason}", brief(&system))),
            },
            None if self.request.standalone => return broken(format!("`%{};` is not declared", brief(name))),
            None => {
                self.dtd.unread.get_or_insert_with(|| format!("the DTD's `%{};` is not declared", brief(name)));
                None
            }
        };
        // Opening a file costs as much as a good deal of text, even if the file is empty.
        self.charge(frame.as_ref().map_or(256, |frame| frame.text.len() + if frame.file.is_some() { 256 } else { 0 }))?;
        Ok(frame.map(|frame| Frame { entity: Some(name.into()), ..frame }))
    }

    /// Notes a file that is not read.
    pub fn miss(&mut self, what: String) -> Option<Frame> {
        self.dtd.lacks_file = true;
        self.dtd.unread.get_or_insert(what);
        None
    }

    /// Reads a file. The first time, its size adds to the allowance, as the document's does.
    pub fn file(&mut self, path: &Path, base: Base) -> Parsed<Frame> {
        let stamp = Stamp::of(&path.canonicalize().unwrap_or_else(|_| path.into()));
        let (text, at) = files::load(path, self.mode()).map_err(Failure::Elsewhere)?;
        if !self.files.contains(&stamp) {
            self.allowance =
                self.allowance.saturating_add(Budget::earned(&self.request.options.limits, text.len() as u64));
            self.files.push(stamp);
        }
        let file = Some(path.display().to_string().into());
        Ok(Frame { text: text.into(), at, file, entity: None, base: Some(Rc::new(base)), external: true })
    }
}
