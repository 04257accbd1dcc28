//! Keeps the rest of a stream for later: in memory if it is short, and otherwise in a temporary file.

use std::io::{self, Read, Seek};

use tempfile::SpooledTempFile;

pub(super) fn spool(stream: &mut impl Read) -> io::Result<SpooledTempFile> {
    let mut kept = SpooledTempFile::new(4 << 20);
    io::copy(stream, &mut kept)?;
    kept.rewind()?;
    Ok(kept)
}
