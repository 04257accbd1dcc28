//! What the reading of a DTD is given, and how it can fail.

use std::path::Path;

use crate::error::{Error, Fault};
use crate::options::Options;

pub(crate) struct Document<'a> {
    pub name: &'a str,
    pub path: Option<&'a Path>,
    /// The folder that its DTD may not leave, if that is not its own.
    pub root: Option<&'a Path>,
    pub encoding: &'static str,
    pub is_xml11: bool,
}

/// Why the prolog could not be read from the head.
pub(crate) enum Halt {
    /// The head ends too soon.
    Starved,
    Fault(Box<Fault>),
    /// A fault in another file.
    Error(Error),
}

/// The head of a document, and where its DOCTYPE starts.
pub(crate) struct Request<'a> {
    pub text: &'a str,
    /// Whether the input goes on after `text`.
    pub more: bool,
    pub doctype: Option<usize>,
    pub standalone: bool,
    pub document: &'a Document<'a>,
    pub options: &'a Options,
}
