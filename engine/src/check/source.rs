//! Borrows the query language's parser and projection, for commands whose argument is no query.

use std::borrow::Cow;
use std::ops::Range;

use twigdex_base::{Budget, Error, ErrorKind, Notes, Result};
use twigdex_planner::logical::{Context, LogicalPlan};
use twigdex_planner::projection::Projection;
use twigdex_planner::strategy::Preferences;
use twigdex_scan::limits::Limit;
use twigdex_scan::{Input, Inputs, NameWatch, Purpose, Scan};
use twigdex_syntax::{Body, Dialect, Expr, Module, Span, StaticContext};

use crate::Options;

fn module(text: &str, options: &Options) -> Result<Module, twigdex_syntax::SyntaxError> {
    let dialect = if options.dialect == Dialect::XPath1 { Dialect::Default } else { options.dialect };
    let nesting = Some(options.settings.own_limits.get(Limit::QueryNesting) as usize);
    let namespaces = options.namespaces.clone();
    twigdex_syntax::parse(text, &StaticContext { dialect, namespaces, variables: Vec::new(), nesting })
}

/// A part of the text that the user wrote.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) text: &'a str,
    start: usize,
}

impl<'a> Piece<'a> {
    pub(crate) fn whole(text: &'a str) -> Piece<'a> {
        Piece { text, start: 0 }
    }

    /// A part of it, without the white space around that.
    pub(crate) fn part(self, range: Range<usize>) -> Piece<'a> {
        let text = self.text[range.clone()].trim_start();
        Piece { text: text.trim_end(), start: self.start + range.end - text.len() }
    }

    fn in_whole(self, span: Span) -> Span {
        Span { start: span.start + self.start as u32, end: span.end + self.start as u32 }
    }

    pub(crate) fn error(self, message: &str) -> Error {
        self.error_at(Span { start: 0, end: self.text.len() as u32 }, message)
    }

    pub(crate) fn error_at(self, span: Span, message: &str) -> Error {
        Error::new(ErrorKind::Query, message).at(self.in_whole(span))
    }

    /// Parses it. The spans of the expression count from the start of the piece.
    pub(crate) fn expr(self, options: &Options) -> Result<Expr> {
        match module(self.text, options) {
            Ok(Module { body: Body::Expr(expr), .. }) => Ok(expr),
            Ok(_) => Err(self.error("a path is needed here, not a query")),
            Err(error) => Err(twigdex_syntax::SyntaxError { span: self.in_whole(error.span), ..error }.into()),
        }
    }
}

/// What a scan must keep, and must not cut, to count the nodes of all these paths.
pub(crate) fn projection(paths: &[String], options: &Options) -> Result<Projection> {
    let counts: Vec<String> = paths.iter().map(|path| format!("count({path})")).collect();
    Ok(LogicalPlan::new(module(&counts.join(", "), options)?, &Context::of_input(&Preferences::default())).projection)
}

/// What the threads of one pass over the input share.
pub(crate) struct Pass<'a> {
    pub(crate) options: &'a Options,
    pub(crate) notes: Notes,
    pub(crate) budget: Budget,
    pub(crate) names: NameWatch,
    pub(crate) threads: usize,
}

impl<'a> Pass<'a> {
    pub(crate) fn new(options: &'a Options, names: NameWatch) -> Pass<'a> {
        let (budget, threads) = (options.settings.budget(), options.settings.thread_count());
        Pass { options, notes: Notes::default(), budget, names, threads }
    }

    pub(crate) fn scan(&'a self, projection: &'a Projection, purpose: Purpose) -> Scan<'a> {
        let options = self.options;
        Scan {
            projection: Cow::Borrowed(projection),
            purpose,
            piece_bytes: if purpose == Purpose::Whole {
                options.settings.segment_bytes / 4
            } else {
                options.settings.chunk_bytes / 2
            },
            budget: Some(&self.budget),
            names: Some(&self.names),
            ..Scan::of_everything(&options.settings, &self.notes)
        }
    }

    /// Opens the inputs, of which there must be some.
    pub(crate) fn open(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Inputs> {
        let inputs = Inputs::open(inputs, &self.options.settings)?;
        match &inputs {
            Inputs::None => Err(Error::new(ErrorKind::Query, "there is no input: name a file, or pipe XML in")),
            Inputs::Stored(forest) => self.names.see_forest(forest).map(|()| inputs),
            _ => Ok(inputs),
        }
    }

    /// Ends the pass with its result and its warnings.
    pub(crate) fn finish<T>(&self, result: Result<T>) -> Result<(T, Vec<String>)> {
        let result = result.map_err(|error| error.with_warnings(self.notes.take()))?;
        self.names.report(&self.notes);
        Ok((result, self.notes.take()))
    }
}
