//! A whole answer, and what a call has to say beside it.

use std::io;

use twigdex_base::{Item, Record, Schema, Sink, Value};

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
    pub(super) values: Vec<Value>,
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

    /// The items of any other query, each as [`Item::value`] gives it, or as XML after [`run_xml`](crate::Query::run_xml).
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
pub(super) struct Discard(pub(super) io::Sink);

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

    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        Some((&mut self.0, b'\n'))
    }
}
