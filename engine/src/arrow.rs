//! Answers as Arrow record batches.

use std::io;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Decimal128Array, Float64Array, Int64Array, ListArray, RecordBatch, RecordBatchOptions,
    StringArray, StructArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{ArrowError, Field, Fields};
use twigdex_base::{Error, ErrorKind, Item, Record, Result, Schema, Sink, Value};
use twigdex_scan::Input;

use crate::columnar::{Batcher, DIGITS, Layout, Type, Typing};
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
        let take = |layout: &Layout, records: &[Record]| take(layout.batch(records).map_err(io::Error::other)?);
        let mut sink = Batches { batcher: Batcher::new(Typing::of_query(self)), take };
        let report = self.stream(inputs, &mut sink)?;
        sink.batcher.finish(&mut sink.take).map_err(Error::output)?;
        Ok(report)
    }
}

struct Batches<F> {
    batcher: Batcher,
    take: F,
}

impl<F: FnMut(&Layout, &[Record]) -> io::Result<()> + Send> Sink for Batches<F> {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.batcher.schema(schema);
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.batcher.push(&record, &mut self.take)
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        self.batcher.push_values(vec![item.value()?], &mut self.take)
    }
}

impl Layout {
    /// Records that have passed [`check`](Self::check), as a batch.
    pub fn batch(&self, records: &[Record]) -> Result<RecordBatch> {
        let batch = self.arrays(&records.iter().collect::<Vec<_>>()).and_then(|(fields, arrays)| {
            let options = RecordBatchOptions::new().with_row_count(Some(records.len()));
            RecordBatch::try_new_with_options(Arc::new(arrow_schema::Schema::new(fields)), arrays, &options)
        });
        batch.map_err(|error| Error::new(ErrorKind::Run, error.to_string()))
    }

    fn arrays(&self, records: &[&Record]) -> Result<(Fields, Vec<ArrayRef>), ArrowError> {
        let mut arrays = Vec::new();
        for (place, (_, kind)) in self.columns.iter().enumerate() {
            arrays.push(array(kind, &records.iter().map(|record| &record.values[place]).collect::<Vec<_>>())?);
        }
        for (place, (_, layout)) in self.levels.iter().enumerate() {
            let lists = || records.iter().map(|record| &record.levels[place]);
            let inner: Vec<&Record> = lists().flatten().collect();
            let (fields, columns) = layout.arrays(&inner)?;
            let structs = StructArray::try_new_with_length(fields, columns, None, inner.len())?;
            arrays.push(list(Arc::new(structs), lists().map(Vec::len), None)?);
        }
        let names = self.columns.iter().map(|(name, _)| name).chain(self.levels.iter().map(|(name, _)| name));
        let fields = names.zip(&arrays).map(|(name, array)| Field::new(name, array.data_type().clone(), true));
        Ok((fields.collect(), arrays))
    }
}

fn array(kind: &Type, values: &[&Value]) -> Result<ArrayRef, ArrowError> {
    let each = || values.iter().copied();
    Ok(match kind {
        Type::Boolean => Arc::new(each().map(columnar::boolean).collect::<BooleanArray>()),
        Type::Integer => Arc::new(each().map(columnar::integer).collect::<Int64Array>()),
        Type::Double => Arc::new(each().map(columnar::double).collect::<Float64Array>()),
        Type::Decimal(scale) => {
            let mantissas: Decimal128Array = each().map(|value| columnar::scaled(value, *scale)).collect();
            Arc::new(mantissas.with_precision_and_scale(DIGITS, *scale as i8)?)
        }
        Type::Text => {
            let texts: Vec<_> = each().map(columnar::text).collect();
            check_length(texts.iter().flatten().map(|text| text.len()).sum())?;
            Arc::new(texts.into_iter().collect::<StringArray>())
        }
        Type::List(entry) => {
            let lists = || each().map(columnar::entries);
            let entries = array(entry, &lists().flatten().flatten().collect::<Vec<_>>())?;
            let nulls = lists().map(|list| list.is_some()).collect();
            list(entries, lists().map(|list| list.map_or(0, <[_]>::len)), Some(nulls))?
        }
    })
}

fn list(
    entries: ArrayRef,
    lengths: impl Iterator<Item = usize>,
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef, ArrowError> {
    check_length(entries.len())?;
    let field = Arc::new(Field::new_list_field(entries.data_type().clone(), true));
    Ok(Arc::new(ListArray::try_new(field, OffsetBuffer::from_lengths(lengths), entries, nulls)?))
}

/// Offsets have 32 bits, which only a single huge record can use up.
fn check_length(length: usize) -> Result<(), ArrowError> {
    let message = "one record has over 2 GB in a column, which is more than a batch holds; write it as JSON";
    i32::try_from(length).map(drop).map_err(|_| ArrowError::InvalidArgumentError(message.to_owned()))
}
