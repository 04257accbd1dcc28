//! The one error type of the engine.

use std::fmt;

use twigdex_syntax::Span;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an error is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The query or an option is wrong, whatever the input.
    Query,
    /// An input cannot be read, or is malformed or damaged.
    Input,
    /// The query met a value that it cannot work with, or the run failed.
    Run,
    /// The result could not be written.
    Output,
    /// [`Progress::cancel`](crate::Progress::cancel) stopped the work.
    Cancelled,
    /// A path of a dependency in a `Check` matches nothing in the input, so it could not be checked.
    Unmatched,
}

/// What went wrong, where, and what to do about it. `Display` gives all three.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    code: Option<String>,
    message: String,
    span: Option<Span>,
    excerpt: Option<String>,
    io: Option<std::io::Error>,
    warnings: Vec<String>,
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            code: None,
            message: message.into(),
            span: None,
            excerpt: None,
            io: None,
            warnings: Vec::new(),
        }))
    }

    /// A dynamic error with its W3C code.
    #[doc(hidden)]
    pub fn dynamic(code: impl Into<String>, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Run, message).with_code(code)
    }

    /// What a sink returned: its own error, or one of ours that it passes on.
    #[doc(hidden)]
    pub fn output(error: std::io::Error) -> Error {
        let error = match error.downcast::<Error>() {
            Ok(ours) => return ours,
            Err(error) => error,
        };
        let mut result = Error::new(ErrorKind::Output, format!("cannot write the result: {error}"));
        result.0.io = Some(error);
        result
    }

    #[doc(hidden)]
    pub fn with_code(mut self, code: impl Into<String>) -> Error {
        self.0.code = Some(code.into());
        self
    }

    #[doc(hidden)]
    pub fn with_warnings(mut self, warnings: Vec<String>) -> Error {
        self.0.warnings = warnings;
        self
    }

    /// Puts the place in the input before the message.
    #[doc(hidden)]
    pub fn with_place(mut self, place: &str) -> Error {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// A copy, for an error that is kept to be raised more than once.
    #[doc(hidden)]
    pub fn duplicate(&self) -> Error {
        let Details { kind, code, message, span, excerpt, .. } = &*self.0;
        Error(Box::new(Details {
            kind: *kind,
            code: code.clone(),
            message: message.clone(),
            span: *span,
            excerpt: excerpt.clone(),
            io: None,
            warnings: Vec::new(),
        }))
    }

    /// Blames a part of the query, unless a smaller part has been blamed already.
    #[doc(hidden)]
    pub fn at(mut self, span: Span) -> Error {
        if matches!(self.0.kind, ErrorKind::Query | ErrorKind::Run) {
            self.0.span.get_or_insert(span);
        }
        self
    }

    /// Draws the blamed part of `query`, with a caret under it.
    #[doc(hidden)]
    pub fn in_query(mut self, query: &str) -> Error {
        self.0.excerpt = self.0.span.map(|span| excerpt(query, span));
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The W3C error code, such as `XPTY0004`, where there is one.
    pub fn code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    /// What the run had to say before it failed, which may be the cause.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The error that a [`Sink`](crate::Sink) returned, if that is what ended the run.
    pub fn io_error(&self) -> Option<&std::io::Error> {
        self.0.io.as_ref()
    }
}

/// The line of `query` where `span` starts, cut to fit a terminal, and a line of carets.
fn excerpt(query: &str, span: Span) -> String {
    const REACH: usize = 50;
    let (before, rest) = query.split_at_checked(span.start as usize).unwrap_or((query, ""));
    let line = before.matches('\n').count() + 1;
    let before: Vec<char> = before.rsplit('\n').next().unwrap_or("").chars().collect();
    let shown = &before[before.len().saturating_sub(REACH)..];
    let rest = rest.lines().next().unwrap_or("");
    let marked = rest.char_indices().take_while(|&(at, _)| at < span.end.saturating_sub(span.start) as usize).count();
    let text: String =
        shown.iter().copied().chain(rest.chars().take(REACH)).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let (pad, carets) = (" ".repeat(shown.len()), "^".repeat(marked.clamp(1, REACH)));
    format!("  in the query, line {line}, column {}:\n    {text}\n    {pad}{carets}", before.len() + 1)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some(code) = &self.0.code {
            write!(f, " [{code}]")?;
        }
        self.0.excerpt.iter().try_for_each(|excerpt| write!(f, "\n{excerpt}"))
    }
}

impl std::error::Error for Error {}

impl From<twigdex_store::StoreError> for Error {
    fn from(error: twigdex_store::StoreError) -> Error {
        Error::new(ErrorKind::Input, error.to_string())
    }
}

impl From<twigdex_reader::Error> for Error {
    fn from(error: twigdex_reader::Error) -> Error {
        let is_usage = error.kind() == twigdex_reader::ErrorKind::Usage;
        Error::new(if is_usage { ErrorKind::Query } else { ErrorKind::Input }, error.to_string())
    }
}

impl From<twigdex_syntax::SyntaxError> for Error {
    fn from(error: twigdex_syntax::SyntaxError) -> Error {
        let mut result = Error::new(ErrorKind::Query, error.message).at(error.span);
        result.0.code = error.code.map(str::to_owned);
        result
    }
}

/// The engine gives structures only sound arguments, so one that fails has been read from damaged bytes.
impl From<twigdex_labeling::Error> for Error {
    fn from(error: twigdex_labeling::Error) -> Error {
        Error::new(ErrorKind::Input, format!("the index is damaged: {error}; build it again with `twigdex index`"))
    }
}
