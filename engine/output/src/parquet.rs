//! Parquet: a row group for each Arrow batch, packed with Snappy.

use std::io;

use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use twigdex_base::{Encoded, Record, Schema, Value};

use super::columnar::{Batcher, Layout, Target, Typing};

type File = ArrowWriter<Vec<u8>>;

/// The format names a list's entries `element`. It counts rows by their columns, so readers refuse a level without any.
const TARGET: Target = Target { entry: "element", needs_column: true };

pub(super) struct Parquet {
    batcher: Batcher,
    /// Made for the first batch, when the types are known.
    file: Option<File>,
}

impl Parquet {
    /// Without a typing, the columns are those of the schema.
    pub fn new(typing: Option<Typing>, schema: &Schema) -> Box<Parquet> {
        let mut batcher = Batcher::new(typing);
        batcher.schema(schema);
        Box::new(Parquet { batcher, file: None })
    }

    pub fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.batcher.push(record, &mut |layout, pack| row_group(&mut self.file, layout, pack, out))
    }

    /// An item, or a row of a listing.
    pub fn values(&mut self, out: &mut Vec<u8>, values: Vec<Value>) -> io::Result<()> {
        self.record(out, &Record::flat(values))
    }

    pub fn commit(&mut self, out: &mut Vec<u8>, encoded: &Encoded) -> io::Result<()> {
        self.batcher.commit(encoded, &mut |layout, pack| row_group(&mut self.file, layout, pack, out))
    }

    /// What is left may be the whole result, so it goes to `write` a row group at a time.
    pub fn finish(&mut self, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        self.batcher.finish(&mut |layout, pack| {
            let mut out = Vec::new();
            row_group(&mut self.file, layout, pack, &mut out).and_then(|()| write(&out))
        })?;
        self.file.take().map_or(Ok(()), |file| write(&file.into_inner()?))
    }
}

/// Appends the file's next bytes to `out`.
fn row_group(file: &mut Option<File>, layout: &Layout, pack: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let batch = layout.batch_for(TARGET, pack).map_err(io::Error::other)?;
    let file = match file {
        Some(file) => file,
        None => {
            let options = ArrowWriterOptions::new()
                .with_properties(WriterProperties::builder().set_compression(Compression::SNAPPY).build())
                .with_schema_root("result".to_owned())
                .with_skip_arrow_metadata(true);
            file.insert(File::try_new_with_options(Vec::new(), batch.schema(), options)?)
        }
    };
    file.write(&batch)?;
    file.flush()?;
    file.sync()?;
    out.append(file.inner_mut());
    Ok(())
}
