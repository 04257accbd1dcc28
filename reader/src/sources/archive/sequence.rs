//! Members that lie one after another in a stream, which can be read only from front to back.

use std::io::{self, Read};
use std::sync::Arc;

use parking_lot::Mutex;

use super::seekable::Shared;
use crate::error::Problem;
use crate::input::{Failing, Reader};
use crate::sources::gauge::explain;

/// The next `len` bytes of a stream. It is an error if there are fewer.
pub(super) struct Exact<R> {
    pub stream: R,
    pub len: u64,
    pub format: &'static str,
}

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (&mut self.stream).take(self.len).read(out)?;
        if count == 0 && self.len > 0 && !out.is_empty() {
            return Err(explain(io::ErrorKind::UnexpectedEof.into(), self.format));
        }
        self.len -= count as u64;
        Ok(count)
    }
}

/// Repeats its first error, so that the members after a fault are told its true cause.
struct Sticky(Reader, Option<Problem>);

impl Read for Sticky {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if let Some(problem) = &self.1 {
            return Err(io::Error::other(problem.clone()));
        }
        self.0.read(out).inspect_err(|error| {
            self.1 = (error.kind() != io::ErrorKind::Interrupted).then(|| Problem::io(error));
        })
    }
}

struct Lent(Arc<Mutex<Exact<Reader>>>);

impl Read for Lent {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.lock().read(out)
    }
}

/// Lends its stream to one member at a time. Reading from it goes on after the last of them.
pub(super) struct Sequence {
    stream: Reader,
    lent: Option<Arc<Mutex<Exact<Reader>>>>,
    format: &'static str,
}

impl Sequence {
    pub fn new(stream: Reader, format: &'static str) -> Self {
        Self { stream: Box::new(Sticky(stream, None)), lent: None, format }
    }

    /// The next `len` bytes, which stay readable however far the sequence moves on.
    pub fn lend(&mut self, len: u64) -> io::Result<Reader> {
        self.reclaim()?;
        let stream = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        Ok(Box::new(Lent(self.lent.insert(Arc::new(Mutex::new(Exact { stream, len, format: self.format }))).clone())))
    }

    /// Takes the stream back from the last member. If that is still in use, it gets a copy of what it has not read.
    fn reclaim(&mut self) -> io::Result<()> {
        let Some(lent) = self.lent.take() else { return Ok(()) };
        let mut rest = lent.lock();
        let len = rest.len;
        let (copy, failure): (Reader, _) = if Arc::strong_count(&lent) > 1 {
            let (copy, failure) = Shared::spool(&mut *rest);
            (Box::new(copy), failure)
        } else {
            (Box::new(io::empty()), io::copy(&mut *rest, &mut io::sink()).err())
        };
        let failure = failure.map(|error| Problem::io(&error));
        let copy = Box::new(copy.chain(Failing(failure.clone().map(io::Error::other))));
        self.stream = std::mem::replace(&mut *rest, Exact { stream: copy, len, format: self.format }).stream;
        let Some(problem) = failure else { return Ok(()) };
        self.stream = Box::new(Sticky(Box::new(io::empty()), Some(problem.clone())));
        Err(io::Error::other(problem))
    }
}

impl Read for Sequence {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.reclaim()?;
        self.stream.read(out)
    }
}
