//! Repeats a generator's records up to a size.

use std::io::{self, Write};

/// Writes the records that `record` makes until they pass `bytes`.
pub(super) fn fill(
    out: &mut impl Write,
    bytes: u64,
    mut record: impl FnMut(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    let (mut written, mut text) = (0, Vec::new());
    while written < bytes {
        text.clear();
        record(&mut text)?;
        out.write_all(&text)?;
        written += text.len() as u64;
    }
    Ok(())
}
