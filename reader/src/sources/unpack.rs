//! The decompressors.

use std::io::BufReader;

use super::gauge::Gauge;
use super::sniff::Packing;
#[cfg(any(feature = "gzip", feature = "bzip2", feature = "xz"))]
use super::streams::Streams;
use crate::error::{ErrorKind, Problem};
use crate::input::Reader;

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
        Packing::Gzip => Some(Streams::open(packed, 0x1F, flate2::bufread::GzDecoder::new, |done| done.into_inner())),
        #[cfg(feature = "bzip2")]
        Packing::Bzip2 => Some(Streams::open(packed, b'B', bzip2::bufread::BzDecoder::new, |done| done.into_inner())),
        #[cfg(feature = "xz")]
        Packing::Xz => Some(Streams::open(
            packed,
            0xFD,
            |packed| lzma_rust2::XzReader::new(packed, false),
            |done| done.into_inner(),
        )),
        #[cfg(feature = "zstd")]
        Packing::Zstd => Some(Box::new(super::zstd::Frames::new(packed, gauge.clone()))),
        _ => None,
    }
}
