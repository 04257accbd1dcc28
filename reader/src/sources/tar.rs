//! The members of a tar archive. It can be read only from front to back, so its members share one stream.

use std::io::{self, Read};
use std::sync::Arc;

use parking_lot::Mutex;
use tar::{EntryType, Header, PaxExtensions};

use super::Members;
use super::background::Background;
use super::spool::spool;
use super::unpack::explain;
use crate::error::Problem;
use crate::input::Input;
use crate::source::Reader;

const BLOCK: u64 = 512;
/// The most that a long name or a set of extended attributes may take.
const LONGEST_RECORD: u64 = 1 << 20;

pub(super) fn members(input: Input) -> Members {
    Box::new(Tar {
        current: Arc::new(Mutex::new(Rest::new(Box::new(io::BufReader::new(Background::new(input))), 0))),
        padding: 0,
        ended: false,
    })
}

/// The unread bytes of a member, at the front of `stream`.
struct Rest {
    stream: Reader,
    len: u64,
}

impl Rest {
    fn new(stream: Reader, len: u64) -> Self {
        Self { stream, len }
    }
}

impl Read for Rest {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (&mut self.stream).take(self.len).read(out)?;
        if count == 0 && self.len > 0 && !out.is_empty() {
            return Err(explain(io::ErrorKind::UnexpectedEof.into(), "tar"));
        }
        self.len -= count as u64;
        Ok(count)
    }
}

struct Member(Arc<Mutex<Rest>>);

impl Read for Member {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.lock().read(out)
    }
}

struct Tar {
    /// The last member, which holds the archive's stream.
    current: Arc<Mutex<Rest>>,
    padding: u64,
    ended: bool,
}

impl Tar {
    /// Takes the stream back from the last member. If that is still in use, it gets a copy of what it has not read.
    fn reclaim(&mut self) -> io::Result<Reader> {
        let mut rest = self.current.lock();
        let (len, mut copy): (u64, Reader) = (rest.len, Box::new(io::empty()));
        if Arc::strong_count(&self.current) > 1 {
            copy = Box::new(spool(&mut *rest)?);
        } else {
            io::copy(&mut *rest, &mut io::sink())?;
        }
        Ok(std::mem::replace(&mut *rest, Rest::new(copy, len)).stream)
    }

    fn advance(&mut self) -> io::Result<Option<(String, u64, Reader)>> {
        let mut stream = self.reclaim()?;
        let (mut long_name, mut long_size) = (None, None);
        loop {
            stream.read_exact(&mut [0; BLOCK as usize][..self.padding as usize])?;
            let mut header = Header::new_old();
            stream.read_exact(header.as_mut_bytes())?;
            if header.as_bytes().iter().all(|&byte| byte == 0) {
                // A packed archive's checksum comes at the very end.
                return io::copy(&mut stream, &mut io::sink()).map(|_| None);
            }
            if !super::sniff::is_tar(header.as_bytes()) {
                return Err(io::Error::other("a header has the wrong checksum"));
            }
            let size = long_size.take().map_or_else(|| header.entry_size(), Ok)?;
            self.padding = size.wrapping_neg() % BLOCK;
            let mut rest = Rest::new(stream, size);
            let kind = header.entry_type();
            if kind.is_file() || kind.is_contiguous() {
                let name = long_name.unwrap_or_else(|| header.path_bytes().into_owned());
                self.current = Arc::new(Mutex::new(rest));
                let name = String::from_utf8_lossy(&name).trim_end_matches('\0').into();
                return Ok(Some((name, size, Box::new(Member(self.current.clone())))));
            }
            let mut record = Vec::new();
            (&mut rest).take(LONGEST_RECORD).read_to_end(&mut record)?;
            io::copy(&mut rest, &mut io::sink())?;
            stream = rest.stream;
            match kind {
                EntryType::GNULongName => long_name = Some(record),
                EntryType::XHeader => {
                    for field in PaxExtensions::new(&record).flatten() {
                        match field.key_bytes() {
                            b"path" => long_name = Some(field.value_bytes().into()),
                            b"size" => long_size = field.value().ok().and_then(|size| size.parse().ok()),
                            _ => {}
                        }
                    }
                }
                EntryType::GNUSparse => return Err(io::Error::other("it has a sparse file, which cannot be read")),
                EntryType::GNULongLink | EntryType::XGlobalHeader => {}
                _ => long_name = None,
            }
        }
    }
}

impl Iterator for Tar {
    type Item = Result<(String, u64, Reader), Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let member = self.advance().map_err(|error| Problem::io(&explain(error, "tar"))).transpose();
        self.ended = !matches!(member, Some(Ok(_)));
        member
    }
}
