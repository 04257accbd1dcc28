//! Learns from a few examples how to take records from pages, and takes them.
//!
//! The patterns are those of Bădică and Bădică, "Logic Wrappers and XSLT Transformations for Tuples Extraction from HTML".
//!
//! ```
//! use twigdex::wrap::{Examples, Wrapper};
//! use twigdex::{Input, Options, Query};
//!
//! let page = || [Input::bytes("a.html", "<table><tr><td>Fig<td>3<tr><td>Plum<td>2<tr><td>Pear<td>2</table>")];
//! let (examples, options) = (Examples::new(["fruit", "price"]).with(["Fig", "3"]).with(["Plum", "2"]), Options::new());
//! let wrapper = Wrapper::learn(page(), &examples, &options)?.wrapper;
//! assert_eq!(wrapper.run(page(), &options)?.records()[2].values()[0].to_string(), "Pear");
//!
//! let total = Query::new("sum(//record/price)", &options)?.through(&wrapper);
//! assert_eq!(total.run(page())?.values()[0].to_string(), "7");
//! # Ok::<(), twigdex::Error>(())
//! ```

mod draw;
mod examples;
mod export;
mod learn;
mod pages;
mod parse;
mod sheet;
mod source;
mod spell;

use std::fmt;
use std::ops::ControlFlow;

use twigdex_base::{Error, ErrorKind, Record, Result, Schema, Sink};
use twigdex_scan::Input;
use twigdex_wrapper::Pattern;

use self::pages::Pages;
use crate::api::Collector;
use crate::{Answer, Options, Report};

pub use self::examples::Examples;
pub use self::learn::Learned;
pub(crate) use self::source::Extraction;

/// A pattern that finds records in pages. `Display` gives the text of its file.
#[derive(Clone, Debug)]
pub struct Wrapper {
    /// What `text` parses to, so that a wrapper acts the same before and after it is saved.
    pattern: Pattern,
    text: String,
}

impl Wrapper {
    /// Reads the text of a wrapper's file.
    pub fn parse(text: &str) -> Result<Wrapper> {
        Wrapper::of(&parse::wrapper(text)?)
    }

    fn of(pattern: &Pattern) -> Result<Wrapper> {
        let text = spell::wrapper(&pattern.normal_form().map_err(mistake)?);
        Ok(Wrapper { pattern: parse::wrapper(&text)?, text })
    }

    /// Finds the examples in the pages, and generalises from them. It fails if a value is on no page, if no pattern fits
    /// all the examples, or if nothing tells a counter-example from them.
    pub fn learn(pages: impl IntoIterator<Item = Input>, examples: &Examples, options: &Options) -> Result<Learned> {
        learn::learn(pages, examples, options)
    }

    /// The columns of its records.
    pub fn schema(&self) -> Schema {
        Schema { columns: self.pattern.fields().iter().map(|field| field.name.clone()).collect(), levels: Vec::new() }
    }

    /// The records of all `inputs`, in memory. A value is text with its white space collapsed, or null if there is none.
    pub fn run(&self, inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Answer> {
        let mut collector = Collector(Answer::default());
        collector.0.report = self.stream(inputs, options, &mut collector)?;
        Ok(collector.0)
    }

    /// Hands the records to `sink`, page by page. A page without any gets a warning.
    pub fn stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        options: &Options,
        sink: &mut dyn Sink,
    ) -> Result<Report> {
        sink.schema(&self.schema()).map_err(Error::output)?;
        let warnings = Pages::new(options).records(self, inputs, |_, records| {
            for values in records {
                options.settings.progress.check()?;
                sink.record(Record { values, levels: Vec::new() }).map_err(Error::output)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Report { warnings })
    }

    /// The wrapper whose records are the natural join of both wrappers' records. Two records join where each field
    /// that they share is the same place in the page. It fails if they share no field.
    pub fn merge(&self, other: &Wrapper) -> Result<Wrapper> {
        let (ours, theirs) = (self.schema().columns, other.schema().columns);
        if !ours.iter().any(|name| theirs.contains(name)) {
            let (ours, theirs) = (ours.join(", "), theirs.join(", "));
            return Err(mistake(format!("the wrappers share no field to join on: one has {ours}; the other {theirs}")));
        }
        let merged = self.pattern.merge(&other.pattern);
        Wrapper::of(&merged.map_err(|why| mistake(format!("{why}; learn one wrapper with all the fields instead")))?)
    }

    /// The pattern as a tree, for people to read.
    pub fn drawing(&self) -> String {
        draw::drawing(&self.pattern)
    }

    /// An XSLT 1.0 stylesheet that turns a page, written as XML, into the document that
    /// [`Query::through`](crate::Query::through) describes.
    pub fn to_xslt(&self) -> String {
        export::xslt(&self.pattern)
    }

    /// An XQuery 1.0 program that does the same with its context item.
    pub fn to_xquery(&self) -> String {
        export::xquery(&self.pattern)
    }
}

impl fmt::Display for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn mistake(message: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Query, message.to_string())
}

/// `1 record`, `2 records`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
