//! A wrapper, and what can be done with it without any page.

use std::fmt;

use twigdex_base::{Result, Schema};
use twigdex_wrapper::Pattern;

use super::words::mistake;
use super::{draw, export, parse, spell};

/// A pattern that finds records in pages. `Display` gives the text of its file.
#[derive(Clone, Debug)]
pub struct Wrapper {
    /// What `text` parses to, so that a wrapper acts the same before and after it is saved.
    pub(super) pattern: Pattern,
    text: String,
}

impl Wrapper {
    /// Reads the text of a wrapper's file.
    pub fn parse(text: &str) -> Result<Wrapper> {
        Wrapper::of(&parse::wrapper(text)?)
    }

    pub(super) fn of(pattern: &Pattern) -> Result<Wrapper> {
        let text = spell::wrapper(&pattern.normal_form().map_err(mistake)?);
        Ok(Wrapper { pattern: parse::wrapper(&text)?, text })
    }

    /// The columns of its records.
    pub fn schema(&self) -> Schema {
        Schema { columns: self.pattern.fields().iter().map(|field| field.name.clone()).collect(), levels: Vec::new() }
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
