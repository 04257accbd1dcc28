//! Where an answer goes, piece by piece.

use std::borrow::Cow;
use std::io;

use twigdex_store::Node;

use crate::{ColumnBatch, Record, Result, Schema, Value};

/// Takes an answer piece by piece, in order. Calls may come from several threads, one at a time.
///
/// An error that it returns ends the run, and comes back as [`Error::io_error`](crate::Error::io_error).
pub trait Sink: Send {
    /// Called once, before any record, if the query is `group` or `rows`.
    fn schema(&mut self, schema: &Schema) -> io::Result<()>;
    /// One record of `group` or `rows`.
    fn record(&mut self, record: Record) -> io::Result<()>;
    /// One item of any other query.
    fn item(&mut self, item: Item<'_>) -> io::Result<()>;

    /// For a sink that only wants what [`Item::write_xml`] gives: where to write that, and a byte to end each item.
    ///
    /// [`item`](Sink::item) is then never called. It is much faster, as the XML is made on all threads.
    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        None
    }

    /// Offers to turn batches of records without inner levels into bytes on the threads that make them. It may be
    /// called before [`schema`](Sink::schema). A run that accepts calls [`commit`](Sink::commit) in the place of `record`.
    #[doc(hidden)]
    fn encoder(&self, _schema: &Schema) -> Option<Box<dyn Encoder>> {
        None
    }

    /// Takes the next records, at least one, as its encoder has made them.
    #[doc(hidden)]
    fn commit(&mut self, _encoded: Encoded) -> io::Result<()> {
        Err(io::Error::other("encoded records came to a sink that has no encoder"))
    }
}

/// The part of a writer that needs no order, and so runs on any thread.
pub trait Encoder: Send + Sync {
    fn encode(&self, batch: &ColumnBatch) -> io::Result<Encoded>;
}

/// What an [`Encoder`] makes of a batch. Only its own writer can read it.
#[derive(Debug, Default)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// What else the writer must know of the records, such as their types.
    pub summary: Vec<u8>,
}

/// What stands behind an [`Item`].
pub trait ItemContent: std::fmt::Debug {
    /// See [`Item::text`].
    fn text(&self) -> Result<Cow<'_, str>>;
    /// See [`Item::value`].
    fn value(&self) -> Result<Value>;
    /// See [`Item::write_xml`].
    fn write_xml(&self, out: &mut String) -> Result<()>;
    /// The node, if it is one of the input.
    fn node(&self) -> Option<Node>;
}

/// A node or an atomic value of an answer. Its methods fail only on a damaged index.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a>(#[doc(hidden)] pub &'a dyn ItemContent);

impl<'a> Item<'a> {
    /// Its string value.
    pub fn text(&self) -> io::Result<Cow<'a, str>> {
        carried(self.0.text())
    }

    /// A number or a boolean as such, and anything else as its string value.
    pub fn value(&self) -> io::Result<Value> {
        carried(self.0.value())
    }

    /// Appends a node as XML, with no declaration or added indentation, or a value as its text.
    ///
    /// A node that holds a character which XML 1.0 forbids is the error `SERE0006`.
    pub fn write_xml(&self, out: &mut String) -> io::Result<()> {
        carried(self.0.write_xml(out))
    }
}

/// Wraps an error of ours so that a sink can pass it on with `?`, and the run can unwrap it.
fn carried<T>(result: Result<T>) -> io::Result<T> {
    result.map_err(io::Error::other)
}
