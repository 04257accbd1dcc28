//! The one conversion of packed records to Arrow arrays, which Parquet is written from too.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, Decimal128Builder, Float64Builder, Int64Builder, StringBuilder};
use arrow_array::{ArrayRef, ListArray, RecordBatch, RecordBatchOptions, StringArray, StructArray};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::{ArrowError, Field, Fields, Schema};
use twigdex_base::sorted::codec::{take_count, take_if_list, take_if_null, take_if_text, take_value};
use twigdex_base::{Error, ErrorKind, Result, Value};

use super::layout::{DIGITS, Layout, Type, is_double};
use super::typing::ITEMS;

/// What differs between the batches that a program gets and those that become a file.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// The name of the field of a list's entries.
    pub entry: &'static str,
    /// Whether a level without columns gets one of nulls.
    pub needs_column: bool,
}

impl Layout {
    /// The records of a pack, as a batch. It fails if a value does not fit the type of its column.
    pub fn batch(&self, pack: &[u8]) -> Result<RecordBatch> {
        self.batch_for(Target { entry: Field::LIST_FIELD_DEFAULT_NAME, needs_column: false }, pack)
    }

    pub(crate) fn batch_for(&self, target: Target, mut pack: &[u8]) -> Result<RecordBatch> {
        let mut level = Level::new(self);
        while !pack.is_empty() {
            level.append(&mut pack)?;
        }
        let options = RecordBatchOptions::new().with_row_count(Some(level.records));
        let batch = level.finish(target).and_then(|(fields, arrays)| {
            RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)
        });
        batch.map_err(|error| Error::new(ErrorKind::Run, error.to_string()))
    }
}

/// Builds the arrays of one level.
struct Level<'a> {
    layout: &'a Layout,
    records: usize,
    columns: Vec<Builder>,
    inner: Vec<(Lists, Level<'a>)>,
}

impl Level<'_> {
    fn new(layout: &Layout) -> Level<'_> {
        let columns = layout.columns.iter().map(|(_, kind)| Builder::new(kind)).collect();
        let inner = layout.levels.iter().map(|(_, inner)| (Lists::new(), Level::new(inner))).collect();
        Level { layout, records: 0, columns, inner }
    }

    /// Takes one record from the pack.
    fn append(&mut self, pack: &mut &[u8]) -> Result<()> {
        // The layout says how many values a record has, and how many levels.
        take_count(pack);
        for (builder, (name, kind)) in self.columns.iter_mut().zip(&self.layout.columns) {
            let mut cell = *pack;
            builder.append(pack).map_err(|refusal| {
                let message = match refusal {
                    Refusal::Misfit => format!(
                        "the column {name} is of the type {kind}, which cannot hold {}; \
                         put string(...) or number(...) around its expression",
                        take_value(&mut cell)
                    ),
                    Refusal::TooLong => TOO_LONG.to_owned(),
                };
                Error::new(ErrorKind::Run, message)
            })?;
        }
        take_count(pack);
        for (lists, level) in &mut self.inner {
            let count = take_count(pack) as usize;
            lists.push(Some(count));
            (0..count).try_for_each(|_| level.append(pack))?;
        }
        self.records += 1;
        Ok(())
    }

    fn finish(self, target: Target) -> Result<(Fields, Vec<ArrayRef>), ArrowError> {
        let Layout { columns, levels } = self.layout;
        let mut names: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
        names.extend(levels.iter().map(|(name, _)| name.as_str()));
        let mut arrays: Vec<_> = self.columns.into_iter().map(|own| own.finish(target)).collect::<Result<_, _>>()?;
        for (lists, level) in self.inner {
            let records = level.records;
            let (fields, columns) = level.finish(target)?;
            let structs = StructArray::try_new_with_length(fields, columns, None, records)?;
            arrays.push(lists.finish(Arc::new(structs), target)?);
        }
        if target.needs_column && arrays.is_empty() {
            names.push(ITEMS);
            arrays.push(Arc::new(StringArray::new_null(self.records)));
        }
        let fields = names.iter().zip(&arrays).map(|(name, array)| Field::new(*name, array.data_type().clone(), true));
        Ok((fields.collect(), arrays))
    }
}

/// Offsets have 32 bits, which only a single huge record can use up.
const TOO_LONG: &str = "one record has over 2 GB in a column, which is more than a batch holds; write it as JSON";

/// The lengths of some lists, and which of them are null.
struct Lists {
    lengths: Vec<usize>,
    nulls: NullBufferBuilder,
}

impl Lists {
    fn new() -> Lists {
        Lists { lengths: Vec::new(), nulls: NullBufferBuilder::new(0) }
    }

    fn push(&mut self, length: Option<usize>) {
        self.lengths.push(length.unwrap_or(0));
        self.nulls.append(length.is_some());
    }

    fn finish(mut self, entries: ArrayRef, target: Target) -> Result<ArrayRef, ArrowError> {
        i32::try_from(entries.len()).map_err(|_| ArrowError::InvalidArgumentError(TOO_LONG.to_owned()))?;
        let field = Arc::new(Field::new(target.entry, entries.data_type().clone(), true));
        Ok(Arc::new(ListArray::try_new(field, OffsetBuffer::from_lengths(self.lengths), entries, self.nulls.finish())?))
    }
}

/// Builds the array of one column.
enum Builder {
    Boolean(BooleanBuilder),
    Integer(Int64Builder),
    Decimal(Decimal128Builder, u8),
    Double(Float64Builder),
    Text(StringBuilder),
    List(Lists, Box<Builder>),
}

/// Why a column does not take a value.
enum Refusal {
    Misfit,
    TooLong,
}

impl Builder {
    fn new(kind: &Type) -> Builder {
        match kind {
            Type::Boolean => Builder::Boolean(BooleanBuilder::new()),
            Type::Integer => Builder::Integer(Int64Builder::new()),
            Type::Decimal(scale) => Builder::Decimal(Decimal128Builder::new(), *scale),
            Type::Double => Builder::Double(Float64Builder::new()),
            Type::Text => Builder::Text(StringBuilder::new()),
            Type::List(entry) => Builder::List(Lists::new(), Box::new(Builder::new(entry))),
        }
    }

    /// Takes one value from the pack. Text spells out a value of any kind, and a lone value is a list of one.
    fn append(&mut self, pack: &mut &[u8]) -> Result<(), Refusal> {
        fn typed<T>(pack: &mut &[u8], convert: impl Fn(&Value) -> Option<T>) -> Result<Option<T>, Refusal> {
            if take_if_null(pack) { Ok(None) } else { convert(&take_value(pack)).map(Some).ok_or(Refusal::Misfit) }
        }
        match self {
            Builder::Boolean(out) => out.append_option(typed(pack, Value::as_bool)?),
            Builder::Integer(out) => out.append_option(typed(pack, |value| scaled(value, 0)?.try_into().ok())?),
            Builder::Decimal(out, scale) => out.append_option(typed(pack, |value| scaled(value, *scale))?),
            Builder::Double(out) => out.append_option(typed(pack, double)?),
            Builder::Text(out) if take_if_null(pack) => out.append_null(),
            Builder::Text(out) => {
                let text = take_if_text(pack).unwrap_or_else(|| take_value(pack).to_string().into());
                i32::try_from(out.values_slice().len() + text.len()).map_err(|_| Refusal::TooLong)?;
                out.append_value(text);
            }
            Builder::List(lists, _) if take_if_null(pack) => lists.push(None),
            Builder::List(lists, entries) => {
                let count = take_if_list(pack).unwrap_or(1);
                lists.push(Some(count));
                (0..count).try_for_each(|_| entries.append(pack))?;
            }
        }
        Ok(())
    }

    fn finish(self, target: Target) -> Result<ArrayRef, ArrowError> {
        Ok(match self {
            Builder::Boolean(mut out) => Arc::new(out.finish()),
            Builder::Integer(mut out) => Arc::new(out.finish()),
            Builder::Decimal(mut out, scale) => Arc::new(out.finish().with_precision_and_scale(DIGITS, scale as i8)?),
            Builder::Double(mut out) => Arc::new(out.finish()),
            Builder::Text(mut out) => Arc::new(out.finish()),
            Builder::List(lists, entries) => lists.finish(entries.finish(target)?, target)?,
        })
    }
}

/// An exact number times ten to the power of `scale`, if that is whole and a decimal column has room for it.
fn scaled(value: &Value, scale: u8) -> Option<i128> {
    let Value::Number(number) = value else { return None };
    let (mantissa, own) = number.clone().shortened().to_scaled()?;
    let mantissa = mantissa.checked_mul(10i128.checked_pow(u32::from(scale).checked_sub(own)?)?)?;
    (mantissa.unsigned_abs() < 10u128.pow(DIGITS.into())).then_some(mantissa)
}

/// A number as a double, if it loses no digit by that.
fn double(value: &Value) -> Option<f64> {
    match value {
        Value::Double(number) => Some(*number),
        Value::Number(number) if is_double(number) => Some(number.to_f64()),
        _ => None,
    }
}
