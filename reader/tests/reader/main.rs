//! The reader, tested through its public interface.

#[cfg(all(
    feature = "gzip",
    feature = "bzip2",
    feature = "xz",
    feature = "zstd",
    feature = "zip",
    feature = "tar",
    feature = "7z"
))]
mod archives;
mod dtd;
mod encodings;
mod faults;
mod generate;
#[cfg(feature = "html")]
mod html;
mod limits;
#[cfg(all(feature = "gzip", feature = "bzip2", feature = "xz", feature = "zstd", feature = "zip", feature = "tar"))]
mod packed;
mod properties;
mod sources;
mod stages;
mod trace;
