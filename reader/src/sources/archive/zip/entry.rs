//! Unpacks one member of a zip archive.

use std::io::{self, BufReader, Read};

use crate::error::{ErrorKind, Problem};
use crate::input::Reader;
use crate::progress::Progress;
use crate::sources::archive::member::{Content, Member};
use crate::sources::archive::seekable::Shared;
use crate::sources::archive::sequence::Exact;
use crate::sources::gauge::{Gauge, explain};
use crate::sources::sniff::Packing;
use crate::sources::unpack;

pub(super) const DEFLATE: u16 = 8;

pub(super) struct Entry {
    pub method: u16,
    pub is_encrypted: bool,
    pub start: u64,
    pub packed_size: u64,
    /// These two are unknown only where the archive is cut off.
    pub size: Option<u64>,
    pub checksum: Option<u32>,
}

pub(super) struct Unpacker {
    pub file: Shared,
    pub progress: Progress,
    pub gauge: Gauge,
}

impl Unpacker {
    pub fn member(&self, name: String, entry: &Entry) -> Member {
        match self.open(entry) {
            Ok(bytes) => {
                let checked = Checked { bytes, sum: crc32fast::Hasher::new(), expected: entry.checksum };
                Member { name, content: Content::Bytes(Box::new(checked), entry.size) }
            }
            Err(problem) => Member::faulty(name, problem),
        }
    }

    fn open(&self, entry: &Entry) -> Result<Reader, Problem> {
        let refused =
            |why: &str| Problem::new(ErrorKind::Io, format!("it is {why}")).remedy("unpack the archive first");
        if entry.is_encrypted {
            return Err(refused("encrypted"));
        }
        let range = Exact { stream: self.file.at(entry.start), len: entry.packed_size, format: "zip" };
        let packed: Reader = Box::new(self.progress.count(range));
        let decoder: Reader = match entry.method {
            0 => packed,
            DEFLATE => Box::new(flate2::read::DeflateDecoder::new(packed)),
            9 => Box::new(deflate64::Deflate64Decoder::new(packed)),
            12 => return unpack::open(Packing::Bzip2, packed, &self.gauge),
            #[cfg(feature = "xz")]
            14 => lzma(packed, entry.size).map_err(|error| Problem::io(&explain(error, "zip")))?,
            20 | 93 => return unpack::open(Packing::Zstd, packed, &self.gauge),
            95 => return unpack::open(Packing::Xz, packed, &self.gauge),
            method => return Err(refused(&format!("packed by method {method}, which cannot be read"))),
        };
        Ok(Box::new(self.gauge.unpacked(decoder, "zip")))
    }
}

/// The data begins with the packer's version, the length of the properties, and those.
#[cfg(feature = "xz")]
fn lzma(mut packed: Reader, size: Option<u64>) -> io::Result<Reader> {
    let mut header = [0; 9];
    packed.read_exact(&mut header)?;
    let [_, _, 5, 0, properties, window @ ..] = header else {
        return Err(io::Error::other("an LZMA header has the wrong length"));
    };
    let (packed, size, window) = (BufReader::new(packed), size.unwrap_or(u64::MAX), u32::from_le_bytes(window));
    Ok(Box::new(lzma_rust2::LzmaReader::new_with_props(packed, size, properties, window, None)?))
}

/// Compares the checksum at the end.
struct Checked {
    bytes: Reader,
    sum: crc32fast::Hasher,
    expected: Option<u32>,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(out)?;
        self.sum.update(&out[..count]);
        if count == 0 && !out.is_empty() && self.expected.is_some_and(|sum| sum != self.sum.clone().finalize()) {
            return Err(explain(io::Error::other("a member has the wrong checksum"), "zip"));
        }
        Ok(count)
    }
}
