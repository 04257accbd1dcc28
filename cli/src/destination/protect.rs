//! Keeps the output from replacing an input.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use same_file::Handle;

use crate::failure::{Failure, Result};

/// Refuses a target that one of the inputs names or holds. `-` is standard input.
pub(crate) fn protect<'a>(target: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    // Opening a named pipe to compare it would wait for a writer.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let (Some(own), Ok(real)) = (handle(target), fs::canonicalize(target)) else { return Ok(()) };
    let holds = |path: &Path| match path.is_dir() {
        true => fs::canonicalize(path).is_ok_and(|folder| real.starts_with(folder)) && is_read_in_folders(target),
        false => handle(path).is_some_and(|other| other == own),
    };
    let reads_target = |input: &Path| match input.to_str() {
        Some("-") => Handle::stdin().is_ok_and(|stdin| stdin == own),
        Some(pattern) if !input.exists() => glob::glob(pattern).is_ok_and(|found| found.flatten().any(|p| holds(&p))),
        _ => holds(input),
    };
    match inputs.into_iter().any(reads_target) {
        true => Err(Failure::Usage(format!("{} is also an input: give -o another name", target.display()))),
        false => Ok(()),
    }
}

/// Whether a file in an input folder may be read, and not passed over as an earlier result or index is.
fn is_read_in_folders(path: &Path) -> bool {
    let mut head = Vec::new();
    if File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_err() {
        return true;
    }
    let text = String::from_utf8_lossy(&head);
    let plain_text = !text.chars().take(1000).any(|c| c == '\0' || c == char::REPLACEMENT_CHARACTER);
    let markup = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('<');
    (markup || !plain_text) && !head.starts_with(b"\x89TWX")
}
