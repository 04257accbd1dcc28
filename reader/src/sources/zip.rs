//! The members of a zip archive, by name. Each reads its own range of the file, so several can be read at once.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use parking_lot::Mutex;
use zip::ZipArchive;
use zip::result::ZipError;

use super::sniff::Packing;
use super::spool::spool;
use super::unpack::{self, Gauge};
use super::{Candidate, Members, Progress};
use crate::error::{ErrorKind, Problem, brief};
use crate::source::Reader;

trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

/// A position of one's own in a shared file.
#[derive(Clone)]
struct Shared {
    file: Arc<Mutex<Box<dyn Seekable>>>,
    at: u64,
}

impl Read for Shared {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock();
        file.seek(SeekFrom::Start(self.at))?;
        file.read(out).inspect(|&count| self.at += count as u64)
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut file = self.file.lock();
        file.seek(SeekFrom::Start(self.at))?;
        file.seek(to).inspect(|&at| self.at = at)
    }
}

fn damaged(error: ZipError) -> Problem {
    Problem::new(ErrorKind::Io, format!("the zip archive is damaged or truncated: {error}")).remedy("fetch it again")
}

pub(super) fn members(mut candidate: Candidate, progress: &Progress) -> Result<Members, Problem> {
    let failed = |error| Problem::io(&error);
    // The directory is at the end, so a stream must be kept whole; its bytes are counted as it is copied.
    let (file, progress): (Box<dyn Seekable>, _) = match candidate.path.as_ref().filter(|_| candidate.is_plain_file()) {
        Some(path) => {
            progress.take_back(candidate.input.head.len() as u64);
            // All of it counts at once: members that overlap must not earn the same bytes twice.
            candidate.gauge.credit(candidate.size.unwrap_or(0));
            (Box::new(File::open(path).map_err(failed)?), progress.clone())
        }
        None => (Box::new(spool(&mut candidate.input).map_err(failed)?), Progress::default()),
    };
    let shared = Shared { file: Arc::new(Mutex::new(file)), at: 0 };
    let archive = ZipArchive::new(BufReader::with_capacity(1024, shared.clone())).map_err(damaged)?;
    let names = (0..archive.len()).filter_map(|index| Some((archive.name_for_index(index)?.to_owned(), index)));
    let mut names: Vec<_> = names.filter(|(name, _)| !name.ends_with('/')).collect();
    names.sort_unstable();
    let mut zip = Zip { archive, shared, progress, gauge: candidate.gauge };
    Ok(Box::new(names.into_iter().map(move |(name, index)| zip.member(name, index))))
}

struct Zip {
    archive: ZipArchive<BufReader<Shared>>,
    shared: Shared,
    progress: Progress,
    gauge: Gauge,
}

impl Zip {
    fn member(&mut self, name: String, index: usize) -> Result<(String, u64, Reader), Problem> {
        let entry = self.archive.by_index_raw(index).map_err(damaged)?;
        let refused = |why: &str| {
            Problem::new(ErrorKind::Io, format!("its member {} {why}", brief(&name))).remedy("unpack the archive first")
        };
        if entry.encrypted() {
            return Err(refused("is encrypted"));
        }
        let range = Shared { at: entry.data_start(), ..self.shared.clone() }.take(entry.compressed_size());
        let packed: Reader = Box::new(self.progress.count(range));
        #[allow(deprecated, reason = "the named methods exist only with the zip crate's own decoders")]
        let bytes: Reader = match entry.compression().to_u16() {
            0 => Box::new(self.gauge.unpacked(packed, "zip")),
            8 => Box::new(self.gauge.unpacked(flate2::read::DeflateDecoder::new(packed), "zip")),
            12 => unpack::open(Packing::Bzip2, packed, &self.gauge)?,
            93 => unpack::open(Packing::Zstd, packed, &self.gauge)?,
            95 => unpack::open(Packing::Xz, packed, &self.gauge)?,
            method => return Err(refused(&format!("is packed by method {method}, which cannot be read"))),
        };
        Ok((name, entry.size(), Box::new(Checked { bytes, sum: crc32fast::Hasher::new(), expected: entry.crc32() })))
    }
}

/// Compares the checksum at the end.
struct Checked {
    bytes: Reader,
    sum: crc32fast::Hasher,
    expected: u32,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(out)?;
        self.sum.update(&out[..count]);
        if count == 0 && !out.is_empty() && self.sum.clone().finalize() != self.expected {
            return Err(unpack::explain(io::Error::other("a member has the wrong checksum"), "zip"));
        }
        Ok(count)
    }
}
