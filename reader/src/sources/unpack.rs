//! The decompressors, under one guard against bombs and with one wording for damage.

use std::io::{self, BufReader, Read};

use super::progress::{Counted, Progress};
use super::sniff::Packing;
use crate::error::{ErrorKind, Problem};
use crate::options::{Limit, Limits};
use crate::source::Reader;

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

    /// Counts what is read from the file itself.
    pub fn packed<R: Read>(&self, raw: R) -> Counted<R> {
        self.packed.count(raw)
    }

    /// Counts bytes of the file that are read some other way.
    #[cfg(feature = "zip")]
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

pub(super) fn left_out(format: &str) -> Problem {
    Problem::new(ErrorKind::NotXml, format!("this is {format} data, and this build cannot unpack that"))
        .remedy(format!("unpack it first, or build with the `{format}` feature"))
}

/// Unpacks a stream, and any further streams that follow it.
pub(super) fn open(packing: Packing, packed: Reader, gauge: &Gauge) -> Result<Reader, Problem> {
    let format = match packing {
        Packing::Gzip => "gzip",
        Packing::Bzip2 => "bzip2",
        Packing::Xz => "xz",
        Packing::Zstd => "zstd",
    };
    let decoder =
        decoder(packing, BufReader::with_capacity(32 << 10, packed), gauge).ok_or_else(|| left_out(format))?;
    Ok(Box::new(gauge.unpacked(decoder, format)))
}

/// `None` if the format is not built in.
#[allow(unreachable_patterns, unused_variables, reason = "the arms depend on the features")]
fn decoder(packing: Packing, packed: BufReader<Reader>, gauge: &Gauge) -> Option<Reader> {
    match packing {
        #[cfg(feature = "gzip")]
        Packing::Gzip => Some(Box::new(flate2::bufread::MultiGzDecoder::new(packed))),
        #[cfg(feature = "bzip2")]
        Packing::Bzip2 => Some(Box::new(bzip2::bufread::MultiBzDecoder::new(packed))),
        #[cfg(feature = "xz")]
        Packing::Xz => Some(Box::new(lzma_rust2::XzReader::new(packed, true))),
        #[cfg(feature = "zstd")]
        Packing::Zstd => Some(Box::new(super::zstd::Frames::new(packed, gauge.clone()))),
        _ => None,
    }
}
