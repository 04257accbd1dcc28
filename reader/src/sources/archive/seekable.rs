//! A file, or a copy of a stream, that several readers share, each at a position of its own.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use parking_lot::Mutex;
use tempfile::SpooledTempFile;

use crate::progress::Progress;
use crate::sources::candidate::Candidate;

trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

#[derive(Clone)]
pub(super) struct Shared {
    file: Arc<Mutex<Box<dyn Seekable>>>,
    at: u64,
}

impl Shared {
    fn new(file: impl Seekable + 'static) -> Self {
        Self { file: Arc::new(Mutex::new(Box::new(file))), at: 0 }
    }

    /// Keeps the rest of a stream, in memory if it is short and otherwise in a temporary file. Also gives why it broke
    /// off, if it did.
    pub fn spool(stream: &mut impl Read) -> (Self, Option<io::Error>) {
        let mut kept = SpooledTempFile::new(4 << 20);
        let failure = io::copy(stream, &mut kept).err();
        (Self::new(kept), failure)
    }

    /// All of an archive whose directory is at its end, the counter for what is then read of it, and why it broke off.
    pub fn whole(candidate: &mut Candidate, progress: &Progress) -> io::Result<(Self, Progress, Option<io::Error>)> {
        let Some(path) = candidate.plain_file() else {
            // A stream's bytes are counted as it is copied.
            let (copy, failure) = Self::spool(&mut candidate.input);
            return Ok((copy, Progress::default(), failure));
        };
        progress.take_back(candidate.input.head.len() as u64);
        // All of it counts at once: members that overlap must not earn the same bytes twice.
        candidate.gauge.credit(candidate.size.unwrap_or(0));
        Ok((Self::new(File::open(path)?), progress.clone(), None))
    }

    pub fn at(&self, at: u64) -> Self {
        Self { at, file: self.file.clone() }
    }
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
