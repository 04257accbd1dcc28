//! One guard against bombs for all that unpacks, and one wording for damage.

use std::io::{self, Read};

use crate::error::{ErrorKind, Problem};
use crate::limit::Limit;
use crate::limits::Limits;
use crate::progress::{Counted, Progress};

/// Bytes that any input may unpack to, however small it is.
const FREE: u64 = 32 << 20;

/// Compares the bytes of one file with all that comes out of it, through every layer and member.
#[derive(Clone)]
pub(super) struct Gauge {
    packed: Progress,
    unpacked: Progress,
    limits: Limits,
}

impl Gauge {
    pub fn new(limits: Limits) -> Self {
        Self { packed: Progress::default(), unpacked: Progress::default(), limits }
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Counts what is read from the file itself.
    pub fn packed<R: Read>(&self, raw: R) -> Counted<R> {
        self.packed.count(raw)
    }

    /// Counts bytes of the file that are read some other way.
    pub fn credit(&self, bytes: u64) {
        self.packed.add(bytes);
    }

    /// Fails if what has come out, with the bytes that a decoder still `holds`, is past the limit.
    pub fn check(&self, holds: u64) -> io::Result<()> {
        let allowed = self.packed.consumed().saturating_mul(self.limits.get(Limit::UnpackRatio));
        if (self.unpacked.consumed() + holds).saturating_sub(FREE) > allowed {
            return Err(io::Error::other(self.limits.exceeded(Limit::UnpackRatio)));
        }
        Ok(())
    }

    /// Guards what a decoder for `format` gives.
    pub fn unpacked<R: Read>(&self, decoder: R, format: &'static str) -> Guarded<R> {
        Guarded { decoder, format, gauge: self.clone() }
    }
}

pub(super) struct Guarded<R> {
    decoder: R,
    format: &'static str,
    gauge: Gauge,
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(out).map_err(|error| explain(error, self.format))?;
        self.gauge.unpacked.add(count as u64);
        self.gauge.check(0).map(|()| count)
    }
}

/// Words a decoder's error, unless it comes from a lower layer or from the operating system.
pub(super) fn explain(error: io::Error, format: &str) -> io::Error {
    let worded = error.get_ref().is_some_and(|inner| inner.is::<Problem>());
    if worded || error.raw_os_error().is_some() || error.kind() == io::ErrorKind::Interrupted {
        return error;
    }
    io::Error::other(match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Problem::new(ErrorKind::CutOff, format!("the {format} data ends too soon: it is truncated"))
                .remedy("fetch the whole file, or let --lenient read what is there")
        }
        _ => {
            Problem::new(ErrorKind::Io, format!("the {format} data is damaged: {error}")).remedy("fetch the file again")
        }
    })
}
