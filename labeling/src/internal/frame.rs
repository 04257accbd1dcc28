//! The stored form of a structure: its name, a format version, its sections, and a CRC-32 of all that.

use super::array::{Array, PADDING};
use super::lists::Lists;
use crate::{Error, Result};

const VERSION: u8 = 1;

/// Writes the sections of one structure.
#[derive(Debug)]
pub struct Writer(Vec<u8>);

impl Writer {
    pub fn new(structure: &str) -> Self {
        Writer([structure.as_bytes(), &[0, VERSION]].concat())
    }

    pub fn number(mut self, number: u64) -> Self {
        self.0.extend(number.to_le_bytes());
        self
    }

    pub fn bytes(self, bytes: &[u8]) -> Self {
        let mut writer = self.number(bytes.len() as u64);
        writer.0.extend(bytes);
        writer
    }

    pub fn array(mut self, array: &Array) -> Self {
        self.0.push(array.width as u8);
        self.bytes(&array.bytes)
    }

    pub fn lists(self, lists: &Lists) -> Self {
        self.array(&lists.starts).array(&lists.items)
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.0.extend(crc32fast::hash(&self.0).to_le_bytes());
        self.0
    }
}

/// Borrows the sections of one structure, in the order in which they were written.
#[derive(Debug)]
pub struct Reader<'a> {
    structure: &'static str,
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Checks the checksum, the name and the version. The checksum is the only pass over the bytes.
    pub fn open(structure: &'static str, bytes: &'a [u8]) -> Result<Self> {
        let damaged = |reason| Error::Damaged { structure, reason };
        let (body, checksum) = bytes.split_last_chunk().ok_or(damaged("it is cut short"))?;
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return Err(damaged("its checksum does not match"));
        }
        match body.strip_prefix(structure.as_bytes()) {
            Some([0, VERSION, rest @ ..]) => Ok(Reader { structure, rest }),
            Some([0, ..]) => Err(damaged("it is in another version of the format")),
            _ => Err(damaged("the bytes hold something else")),
        }
    }

    /// Refuses the bytes unless `holds`.
    pub fn require(&self, holds: bool, reason: &'static str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::Damaged { structure: self.structure, reason }) }
    }

    fn take(&mut self, len: u64) -> Result<&'a [u8]> {
        self.require(len <= self.rest.len() as u64, "a section runs past the end")?;
        let (taken, rest) = self.rest.split_at(len as usize);
        self.rest = rest;
        Ok(taken)
    }

    pub fn number(&mut self) -> Result<u64> {
        Ok(self.take(8)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.number()?;
        self.take(len)
    }

    pub fn array(&mut self) -> Result<Array<'a>> {
        let width = usize::from(self.take(1)?[0]);
        let bytes = self.bytes()?;
        self.require((1..=8).contains(&width) && bytes.len() >= PADDING, "an array is malformed")?;
        let len = (bytes.len() - PADDING) / width;
        self.require(len < u32::MAX as usize, "an array is too long")?;
        Ok(Array::from_parts(bytes.into(), len, width))
    }

    /// An array that must have `len` entries.
    pub fn column(&mut self, len: usize) -> Result<Array<'a>> {
        let array = self.array()?;
        self.require(array.len() == len, "its columns differ in length")?;
        Ok(array)
    }

    pub fn lists(&mut self) -> Result<Lists<'a>> {
        Ok(Lists { starts: self.array()?, items: self.array()? })
    }

    /// Gives back `value` if every section has been read.
    pub fn finish<T>(self, value: T) -> Result<T> {
        self.require(self.rest.is_empty(), "bytes follow its last section").map(|()| value)
    }
}
