//! Compresses a file as it is written.

use std::fs::File;
use std::io::{self, Write};

use bzip2::write::BzEncoder;
use flate2::write::GzEncoder;
use lzma_rust2::{XzOptions, XzWriter};

/// Level 6, which `xz` itself uses, takes 94 MB. This one takes a third of that.
const XZ_LEVEL: u32 = 3;

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    /// The extension is in lower case, and without the dot.
    pub fn of_extension(extension: &str) -> Option<Compression> {
        match extension {
            "gz" | "gzip" => Some(Compression::Gzip),
            "zst" | "zstd" => Some(Compression::Zstd),
            "xz" => Some(Compression::Xz),
            "bz2" => Some(Compression::Bzip2),
            _ => None,
        }
    }
}

/// Writes to a file, through a compressor or straight.
pub(super) trait Encoder: Write + Send {
    /// Ends the stream, and gives the file back.
    fn close(self: Box<Self>) -> io::Result<File>;
}

pub(super) fn encoder(file: File, compression: Option<Compression>) -> io::Result<Box<dyn Encoder>> {
    Ok(match compression {
        None => Box::new(file),
        Some(Compression::Gzip) => Box::new(GzEncoder::new(file, flate2::Compression::default())),
        Some(Compression::Bzip2) => Box::new(BzEncoder::new(file, bzip2::Compression::best())),
        Some(Compression::Xz) => Box::new(XzWriter::new(file, XzOptions::with_preset(XZ_LEVEL))?),
        Some(Compression::Zstd) => {
            let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            Box::new(encoder)
        }
    })
}

impl Encoder for File {
    fn close(self: Box<Self>) -> io::Result<File> {
        Ok(*self)
    }
}

impl Encoder for GzEncoder<File> {
    fn close(self: Box<Self>) -> io::Result<File> {
        self.finish()
    }
}

impl Encoder for BzEncoder<File> {
    fn close(self: Box<Self>) -> io::Result<File> {
        self.finish()
    }
}

impl Encoder for XzWriter<File> {
    fn close(self: Box<Self>) -> io::Result<File> {
        self.finish()
    }
}

impl Encoder for zstd::Encoder<'static, File> {
    fn close(self: Box<Self>) -> io::Result<File> {
        self.finish()
    }
}
