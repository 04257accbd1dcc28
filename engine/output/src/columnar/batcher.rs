//! Gathers records into packs, and hands them on as batches once their types are final.

use std::io;

use twigdex_base::sorted::codec::{put_count, put_record, put_row, take_count, take_record};
use twigdex_base::{ColumnBatch, Encoded, Encoder, Record, Schema, Value};

use super::{Layout, Spool, Typing};

/// A pack is full at this many records or bytes. It becomes one batch, or one row group.
const RECORDS: usize = 1 << 16;
const BYTES: usize = 8 << 20;

/// Writes records as bytes, a pack at a time, and notes their types.
#[derive(Debug)]
pub struct Packer {
    typing: Typing,
    has_columns: bool,
    pack: Vec<u8>,
    records: usize,
}

/// The records of a pack.
pub fn unpack(mut pack: &[u8]) -> Vec<Record> {
    std::iter::from_fn(|| (!pack.is_empty()).then(|| take_record(&mut pack))).collect()
}

/// Packs the records of a batch for [`Packer::commit`]. The summary has their types, and then the length of each.
pub struct PackEncoder;

impl Encoder for PackEncoder {
    fn encode(&self, batch: &ColumnBatch) -> io::Result<Encoded> {
        let mut encoded = Encoded::default();
        Typing::of_batch(batch).export(&mut encoded.summary);
        for row in 0..batch.rows() {
            let start = encoded.bytes.len();
            put_row(&mut encoded.bytes, batch.row(row));
            put_count(&mut encoded.summary, (encoded.bytes.len() - start) as u64);
        }
        Ok(encoded)
    }
}

impl Packer {
    /// Without a typing, the columns are those of the [`schema`](Self::schema).
    pub fn new(typing: Option<Typing>) -> Packer {
        Packer { has_columns: typing.is_some(), typing: typing.unwrap_or_default(), pack: Vec::new(), records: 0 }
    }

    /// Takes the names of the columns, unless it has them.
    pub fn schema(&mut self, schema: &Schema) {
        if !std::mem::replace(&mut self.has_columns, true) {
            self.typing = Typing::of_schema(schema);
        }
    }

    /// What is known of the records so far.
    pub fn typing(&self) -> &Typing {
        &self.typing
    }

    /// Adds a record, and gives the pack if that has filled it.
    pub fn push(&mut self, record: &Record) -> Option<Vec<u8>> {
        self.typing.see(record);
        put_record(&mut self.pack, record);
        self.end_record()
    }

    /// Adds the records that a [`PackEncoder`] has made, and gives the packs that they have filled.
    pub fn commit(&mut self, encoded: &Encoded) -> Vec<Vec<u8>> {
        let (mut bytes, mut summary, mut full) = (&encoded.bytes[..], &encoded.summary[..], Vec::new());
        self.typing.absorb(&mut summary);
        while !summary.is_empty() {
            self.pack.extend_from_slice(bytes.split_off(..take_count(&mut summary) as usize).unwrap_or_default());
            full.extend(self.end_record());
        }
        full
    }

    fn end_record(&mut self) -> Option<Vec<u8>> {
        self.records += 1;
        (self.records >= RECORDS || self.pack.len() >= BYTES).then(|| self.rest())
    }

    /// As [`push`](Self::push), for a record without inner levels.
    pub fn push_values(&mut self, values: Vec<Value>) -> Option<Vec<u8>> {
        self.push(&Record::flat(values))
    }

    /// The records that no pack has had yet.
    pub fn rest(&mut self) -> Vec<u8> {
        self.records = 0;
        std::mem::take(&mut self.pack)
    }
}

/// Takes a pack that is to be one batch. All come with the same layout.
pub type Take<'a> = &'a mut dyn FnMut(&Layout, &[u8]) -> io::Result<()>;

/// Makes batches of one layout.
#[derive(Debug)]
pub struct Batcher {
    packer: Packer,
    spool: Spool,
    has_given: bool,
}

impl Batcher {
    /// See [`Packer::new`].
    pub fn new(typing: Option<Typing>) -> Batcher {
        Batcher { packer: Packer::new(typing), spool: Spool::default(), has_given: false }
    }

    /// See [`Packer::schema`].
    pub fn schema(&mut self, schema: &Schema) {
        self.packer.schema(schema);
    }

    /// Adds a record.
    pub fn push(&mut self, record: &Record, take: Take<'_>) -> io::Result<()> {
        self.packer.push(record).map_or(Ok(()), |pack| self.pass_on(pack, take))
    }

    /// See [`Packer::commit`].
    pub fn commit(&mut self, encoded: &Encoded, take: Take<'_>) -> io::Result<()> {
        self.packer.commit(encoded).into_iter().try_for_each(|pack| self.pass_on(pack, take))
    }

    fn pass_on(&mut self, pack: Vec<u8>, take: Take<'_>) -> io::Result<()> {
        if self.packer.typing.is_sure() {
            self.give(&pack, take)
        } else {
            self.spool.push(pack).map_err(io::Error::other)
        }
    }

    /// Adds a record without inner levels.
    pub fn push_values(&mut self, values: Vec<Value>, take: Take<'_>) -> io::Result<()> {
        self.push(&Record::flat(values), take)
    }

    /// Gives the batches that are left. An empty answer has one, without records.
    pub fn finish(&mut self, take: Take<'_>) -> io::Result<()> {
        for number in 0..self.spool.count() {
            let pack = self.spool.get(number).map_err(io::Error::other)?;
            self.give(&pack, take)?;
        }
        let rest = self.packer.rest();
        if rest.is_empty() && self.has_given { Ok(()) } else { self.give(&rest, take) }
    }

    fn give(&mut self, pack: &[u8], take: Take<'_>) -> io::Result<()> {
        self.has_given = true;
        take(&self.packer.typing.layout(), pack)
    }
}
