//! Answers as Arrow record batches.

use std::io;

use arrow_array::RecordBatch;
use twigdex_base::{Encoded, Encoder, Error, Item, Record, Result, Schema, Sink};
use twigdex_output::columnar::{Batcher, Layout, PackEncoder};
use twigdex_scan::Input;

use crate::{Query, Report, columnar};

impl Query {
    /// Runs it, and hands the answer to `take` as batches of `arrow-array` 60. It needs the feature `arrow`.
    ///
    /// All batches have one schema, and there is at least one. An inner level is a list of structs, and items are one
    /// column, `value`. A column has the narrowest type that holds all its values: `Boolean`, `Int64`, `Decimal128`,
    /// `Float64`, `Utf8`, or a list of those. Where the query proves every type, as it does of paths, counts and
    /// `number(...)`, batches come while the input is read. Otherwise they wait, on disk if they are many, for the end.
    ///
    /// ```
    /// use twigdex::{Input, Options, Query};
    ///
    /// let query = Query::new("group //n return (sum(.) as total)", &Options::new())?;
    /// query.stream_arrow([Input::bytes("a.xml", "<a><n>0.1</n><n>0.2</n></a>")], |batch| {
    ///     assert_eq!(batch.schema().field(0).data_type().to_string(), "Decimal128(38, 1)");
    ///     Ok(())
    /// })?;
    /// # Ok::<(), twigdex::Error>(())
    /// ```
    pub fn stream_arrow(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        mut take: impl FnMut(RecordBatch) -> io::Result<()> + Send,
    ) -> Result<Report> {
        let take = |layout: &Layout, pack: &[u8]| take(layout.batch(pack).map_err(io::Error::other)?);
        let mut sink = Batches { batcher: Batcher::new(columnar::typing(self)), take };
        let report = self.stream(inputs, &mut sink)?;
        sink.batcher.finish(&mut sink.take).map_err(Error::output)?;
        Ok(report)
    }
}

struct Batches<F> {
    batcher: Batcher,
    take: F,
}

impl<F: FnMut(&Layout, &[u8]) -> io::Result<()> + Send> Sink for Batches<F> {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.batcher.schema(schema);
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.batcher.push(&record, &mut self.take)
    }

    fn encoder(&self, _: &Schema) -> Option<Box<dyn Encoder>> {
        Some(Box::new(PackEncoder))
    }

    fn commit(&mut self, encoded: Encoded) -> io::Result<()> {
        self.batcher.commit(&encoded, &mut self.take)
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        self.batcher.push_values(vec![item.value()?], &mut self.take)
    }
}
