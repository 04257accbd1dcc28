//! Parquet: a row group for each batch, packed with Snappy.
//!
//! Lists and inner levels are striped into columns as in Melnik and others, "Dremel: Interactive Analysis of Web-Scale
//! Datasets": each entry says how much of its path is defined, and at which list it repeats.

use std::io;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, FixedLenByteArray};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::{Type as Node, TypePtr};
use twigdex::columnar::{self, Batcher, DIGITS, Layout, Type, Typing};
use twigdex::{Record, Schema, Value};

use super::items;

type File = SerializedFileWriter<Vec<u8>>;

pub(super) struct Parquet {
    batcher: Batcher,
    /// Made for the first batch, when the types are known.
    file: Option<File>,
}

impl Parquet {
    /// Without a typing, the columns are those of the schema.
    pub fn new(typing: Option<Typing>, schema: &Schema) -> Parquet {
        let mut batcher = Batcher::new(typing);
        batcher.schema(schema);
        Parquet { batcher, file: None }
    }

    pub fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.batcher.push(record, &mut |layout, records| append(out, write_batch(&mut self.file, layout, records)))
    }

    /// An item, or a row of a listing.
    pub fn values(&mut self, out: &mut Vec<u8>, values: Vec<Value>) -> io::Result<()> {
        let file = &mut self.file;
        self.batcher.push_values(values, &mut |layout, records| append(out, write_batch(file, layout, records)))
    }

    /// What is left may be the whole result, so it goes to `write` a row group at a time.
    pub fn finish(&mut self, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        self.batcher.finish(&mut |layout, records| write(&write_batch(&mut self.file, layout, records)?))?;
        self.file.take().map_or(Ok(()), |file| write(&file.into_inner()?))
    }
}

fn append(out: &mut Vec<u8>, bytes: Result<Vec<u8>>) -> io::Result<()> {
    out.extend(bytes?);
    Ok(())
}

/// Gives the file's next bytes.
fn write_batch(file: &mut Option<File>, layout: &Layout, records: &[Record]) -> Result<Vec<u8>> {
    let file = match file {
        Some(file) => file,
        None => {
            let schema = Node::group_type_builder("result").with_fields(fields(layout)?).build()?;
            let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
            file.insert(File::new(Vec::new(), Arc::new(schema), Arc::new(properties))?)
        }
    };
    if !records.is_empty() {
        let mut group = file.next_row_group()?;
        let entries: Vec<_> =
            records.iter().map(|record| Entry { own: Some(record), defined: 0, repeats: 0 }).collect();
        write_level(&mut group, layout, &entries, 0)?;
        group.close()?;
    }
    file.flush()?;
    Ok(std::mem::take(file.inner_mut()))
}

/// Parquet counts rows by their columns, and readers refuse a file or a group without any. Such a level gets one of nulls.
fn is_bare(layout: &Layout) -> bool {
    layout.columns.is_empty() && layout.levels.is_empty()
}

fn fields(layout: &Layout) -> Result<Vec<TypePtr>> {
    if is_bare(layout) {
        return Ok(vec![field(items::COLUMN, &Type::Text)?]);
    }
    let level = |(name, inner): &(String, Layout)| {
        let element = Node::group_type_builder("element").with_repetition(Repetition::OPTIONAL);
        list(name, Arc::new(element.with_fields(fields(inner)?).build()?))
    };
    layout.columns.iter().map(|(name, kind)| field(name, kind)).chain(layout.levels.iter().map(level)).collect()
}

fn field(name: &str, kind: &Type) -> Result<TypePtr> {
    let of = |physical| Node::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
    let builder = match kind {
        Type::Boolean => of(Physical::BOOLEAN),
        Type::Integer => of(Physical::INT64),
        Type::Double => of(Physical::DOUBLE),
        Type::Text => of(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String)),
        &Type::Decimal(scale) => of(Physical::FIXED_LEN_BYTE_ARRAY)
            .with_length(size_of::<i128>() as i32)
            .with_precision(DIGITS.into())
            .with_scale(scale.into())
            .with_logical_type(Some(LogicalType::decimal(scale.into(), DIGITS.into()))),
        Type::List(entry) => return list(name, field("element", entry)?),
    };
    builder.build().map(Arc::new)
}

fn list(name: &str, element: TypePtr) -> Result<TypePtr> {
    let repeated = Node::group_type_builder("list").with_repetition(Repetition::REPEATED).with_fields(vec![element]);
    let outer = Node::group_type_builder(name).with_repetition(Repetition::OPTIONAL);
    outer
        .with_logical_type(Some(LogicalType::List))
        .with_fields(vec![Arc::new(repeated.build()?)])
        .build()
        .map(Arc::new)
}

/// A record or a value, or the place of one that a null or empty list further out does not have.
struct Entry<'a, T> {
    own: Option<&'a T>,
    defined: i16,
    repeats: i16,
}

/// Steps into the list that each entry has, which is the `depth`th on its path. An element adds `own` to `defined`.
fn descend<'a, T, U>(
    entries: &[Entry<'a, T>],
    depth: i16,
    own: i16,
    list: impl Fn(&'a T) -> Option<&'a [U]>,
) -> Vec<Entry<'a, U>> {
    let mut inner = Vec::with_capacity(entries.len());
    for &Entry { own: outer, defined, repeats } in entries {
        match outer.and_then(&list) {
            None => inner.push(Entry { own: None, defined, repeats }),
            Some([]) => inner.push(Entry { own: None, defined: defined + 1, repeats }),
            Some(elements) => inner.extend(elements.iter().enumerate().map(|(place, element)| Entry {
                own: Some(element),
                defined: defined + 2 + own,
                repeats: if place == 0 { repeats } else { depth },
            })),
        }
    }
    inner
}

type Group<'a> = SerializedRowGroupWriter<'a, Vec<u8>>;

fn write_level(group: &mut Group<'_>, layout: &Layout, records: &[Entry<'_, Record>], depth: i16) -> Result<()> {
    if is_bare(layout) {
        let nulls = records.iter().map(|&Entry { defined, repeats, .. }| Entry { own: None, defined, repeats });
        return write_column(group, &Type::Text, &nulls.collect::<Vec<_>>(), depth);
    }
    for (place, (_, kind)) in layout.columns.iter().enumerate() {
        let values = records.iter().map(|&Entry { own, defined, repeats }| Entry {
            own: own.map(|record| &record.values()[place]),
            defined,
            repeats,
        });
        write_column(group, kind, &values.collect::<Vec<_>>(), depth)?;
    }
    for (place, (_, inner)) in layout.levels.iter().enumerate() {
        let records = descend(records, depth + 1, 1, |record| Some(&record.levels()[place][..]));
        write_level(group, inner, &records, depth + 1)?;
    }
    Ok(())
}

fn write_column(group: &mut Group<'_>, kind: &Type, entries: &[Entry<'_, Value>], depth: i16) -> Result<()> {
    fn all<'a, T>(entries: &[Entry<'a, Value>], convert: impl Fn(&'a Value) -> Option<T>) -> Vec<T> {
        entries.iter().filter_map(|entry| convert(entry.own?)).collect()
    }
    if let Type::List(kind) = kind {
        return write_column(group, kind, &descend(entries, depth + 1, 0, columnar::entries), depth + 1);
    }
    let is_there = |entry: &Entry<'_, Value>| entry.own.is_some_and(|value| *value != Value::Null);
    let defined: Vec<i16> = entries.iter().map(|entry| entry.defined + i16::from(is_there(entry))).collect();
    let repeats: Vec<i16> = entries.iter().map(|entry| entry.repeats).collect();
    let (defined, repeats) = (Some(&defined[..]), Some(&repeats[..]).filter(|_| depth > 0));
    let mut column = group.next_column()?.expect("the schema was made from this layout");
    match (column.untyped(), kind) {
        (ColumnWriter::BoolColumnWriter(out), _) => out.write_batch(&all(entries, columnar::boolean), defined, repeats),
        (ColumnWriter::Int64ColumnWriter(out), _) => {
            out.write_batch(&all(entries, columnar::integer), defined, repeats)
        }
        (ColumnWriter::DoubleColumnWriter(out), _) => {
            out.write_batch(&all(entries, columnar::double), defined, repeats)
        }
        (ColumnWriter::ByteArrayColumnWriter(out), _) => {
            let text = |value| columnar::text(value).map(|text| ByteArray::from(&*text));
            out.write_batch(&all(entries, text), defined, repeats)
        }
        (ColumnWriter::FixedLenByteArrayColumnWriter(out), &Type::Decimal(scale)) => {
            let bytes = |value| Some(FixedLenByteArray::from(columnar::scaled(value, scale)?.to_be_bytes().to_vec()));
            out.write_batch(&all(entries, bytes), defined, repeats)
        }
        _ => unreachable!("the schema was made from this layout"),
    }?;
    column.close()
}
