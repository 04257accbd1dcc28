//! Gathers records into packs, and hands them on as batches once their types are final.

use std::io;

use twigdex_base::sorted::codec::{put_record, take_record};
use twigdex_base::{Record, Schema, Value};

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
        self.records += 1;
        (self.records >= RECORDS || self.pack.len() >= BYTES).then(|| self.rest())
    }

    /// As [`push`](Self::push), for a record without inner levels.
    pub fn push_values(&mut self, values: Vec<Value>) -> Option<Vec<u8>> {
        self.push(&Record { values, levels: Vec::new() })
    }

    /// The records that no pack has had yet.
    pub fn rest(&mut self) -> Vec<u8> {
        self.records = 0;
        std::mem::take(&mut self.pack)
    }
}

/// Takes a batch. All have the same layout, which holds their values.
pub type Take<'a> = &'a mut dyn FnMut(&Layout, &[Record]) -> io::Result<()>;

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
        match self.packer.push(record) {
            Some(pack) if self.packer.typing.is_sure() => self.give(&pack, take),
            Some(pack) => self.spool.push(pack).map_err(io::Error::other),
            None => Ok(()),
        }
    }

    /// Adds a record without inner levels.
    pub fn push_values(&mut self, values: Vec<Value>, take: Take<'_>) -> io::Result<()> {
        self.push(&Record { values, levels: Vec::new() }, take)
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
        let (layout, records) = (self.packer.typing.layout(), unpack(pack));
        layout.check(&records).map_err(io::Error::other)?;
        self.has_given = true;
        take(&layout, &records)
    }
}
