//! Errors and warnings, and the faults that become errors once their place is known.

use std::fmt;

use crate::limit::Limit;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input could not be read or unpacked.
    Io,
    /// The input is something other than XML.
    NotXml,
    /// The bytes do not fit the encoding.
    Encoding,
    /// The document is not well-formed.
    Malformed,
    /// The input stops before the document's end.
    CutOff,
    /// An entity is undeclared, or may not be read.
    Entity,
    /// The input is past a limit.
    Limit(Limit),
    /// An option is wrong, or the stages were driven out of order.
    Usage,
}

/// A place in a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) line: u64,
    pub(crate) column: u64,
    pub(crate) excerpt: String,
    pub(crate) caret: usize,
}

impl Place {
    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The part of the line around the place, with nothing in it that a terminal would act on.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// How many characters of the excerpt stand before the place.
    pub fn caret(&self) -> usize {
        self.caret
    }
}

/// Why an input could not be read. It displays its file, place, excerpt and remedy over several lines.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Report {
    problem: Problem,
    file: String,
    place: Option<Place>,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.problem.kind
    }

    /// The name of the source; empty if the error concerns none.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// Where the fault is, if it has a place.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.problem.message
    }

    /// What the user can do.
    pub fn remedy(&self) -> Option<&str> {
        self.0.problem.remedy.as_deref()
    }

    #[cfg(feature = "html")]
    pub(crate) fn with_remedy(mut self, remedy: &str) -> Self {
        self.0.problem.remedy = Some(remedy.into());
        self
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, message) = (printable(&self.file), printable(&self.problem.message));
        match &self.place {
            Some(place) => write!(f, "{file}:{}:{}: {message}", place.line, place.column)?,
            None if file.is_empty() => f.write_str(&message)?,
            None => write!(f, "{file}: {message}")?,
        }
        if let Some(place) = self.place.as_ref().filter(|place| !place.excerpt.is_empty()) {
            write!(f, "\n  | {}\n  | {:2$}^", place.excerpt, "", place.caret)?;
        }
        match &self.problem.remedy {
            Some(remedy) => write!(f, "\n  help: {}", printable(remedy)),
            None => Ok(()),
        }
    }
}

/// Something that was repaired, assumed or passed over. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    file: String,
    message: String,
}

impl Warning {
    pub(crate) fn new(file: &str, message: impl Into<String>) -> Self {
        Self { file: file.into(), message: message.into() }
    }

    /// The name of the source, folder or archive.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// What happened.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.file), printable(&self.message))
    }
}

/// Replaces control characters one for one, so that input cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let visible = |c: char| match c {
        '\t' | '\r' | '\n' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(visible).collect()
}

/// Shortens text from the input for use in a message.
pub(crate) fn brief(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}

/// What is wrong, without its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Problem {
    pub kind: ErrorKind,
    pub message: String,
    pub remedy: Option<String>,
}

impl Problem {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), remedy: None }
    }

    pub fn malformed(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, message).remedy(remedy)
    }

    /// Readers that unpack wrap their own problems in an I/O error; those come out unchanged.
    pub fn io(error: &std::io::Error) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref::<Problem>()) {
            Some(problem) => problem.clone(),
            None => Self::new(ErrorKind::Io, format!("cannot be read: {error}")),
        }
    }

    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }

    pub fn at(self, at: usize) -> Box<Fault> {
        Box::new(Fault { at, problem: self })
    }

    pub fn in_file(self, file: &str) -> Error {
        Error(Box::new(Report { problem: self, file: file.into(), place: None }))
    }

    pub fn placed(self, file: &str, place: Place) -> Error {
        Error(Box::new(Report { problem: self, file: file.into(), place: Some(place) }))
    }
}

/// A problem at a byte offset of the text being read.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub problem: Problem,
}
