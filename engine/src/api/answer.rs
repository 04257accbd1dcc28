//! How an answer is handed over: whole, or piece by piece.

use std::borrow::Cow;
use std::io;

use crate::plain::{self, Evaluator};
use crate::{Record, Result, Schema, Value};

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
}

/// A node or an atomic value of an answer. Its methods fail on a damaged index.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub(crate) item: &'a plain::Item,
    pub(crate) evaluator: &'a Evaluator<'a>,
}

impl<'a> Item<'a> {
    /// Its string value.
    pub fn text(&self) -> io::Result<Cow<'a, str>> {
        carried(self.evaluator.string_of(self.item))
    }

    /// A number or a boolean as such, and anything else as its string value.
    pub fn value(&self) -> io::Result<Value> {
        carried(self.evaluator.value_of(self.item))
    }

    /// Appends a node as XML, with no declaration or added indentation, or a value as its text.
    ///
    /// A node that holds a character which XML 1.0 forbids is the error `SERE0006`.
    pub fn write_xml(&self, out: &mut String) -> io::Result<()> {
        carried(self.evaluator.serialize(self.item, out))
    }
}

/// Wraps an error of ours so that a sink can pass it on with `?`, and the run can unwrap it.
fn carried<T>(result: Result<T>) -> io::Result<T> {
    result.map_err(io::Error::other)
}

impl std::fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.item.fmt(f)
    }
}

/// What a finished call has to say beside its answer.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) warnings: Vec<String>,
}

impl Report {
    /// Repairs, names that match nothing, values that were left out, and the like.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// A whole answer, in memory.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    schema: Option<Schema>,
    records: Vec<Record>,
    values: Vec<Value>,
    pub(crate) report: Report,
}

impl Answer {
    /// The shape of the records, if the query is `group` or `rows`.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// The records of `group` or `rows`.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The items of any other query, each as [`Item::value`] gives it.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// See [`Report::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.report.warnings()
    }
}

pub(crate) struct Collector(pub(crate) Answer);

impl Sink for Collector {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.0.schema = Some(schema.clone());
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.0.records.push(record);
        Ok(())
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        item.value().map(|value| self.0.values.push(value))
    }
}

/// Drops an answer.
pub(super) struct Discard;

impl Sink for Discard {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        Ok(())
    }

    fn item(&mut self, _: Item<'_>) -> io::Result<()> {
        Ok(())
    }
}
