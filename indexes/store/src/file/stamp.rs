//! Notices that a mapped file has been written to, without touching the map.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// A file as it was when it was opened.
#[derive(Debug)]
pub(super) struct Stamp {
    path: PathBuf,
    about: Metadata,
}

impl Stamp {
    pub(super) fn of(path: &Path, file: &File) -> io::Result<Stamp> {
        Ok(Stamp { path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), about: file.metadata()? })
    }

    /// Its length now, if it has been written to since. Another file that has taken its name does not count.
    pub(super) fn length_if_touched(&self) -> Option<u64> {
        let now = self.path.metadata().ok().filter(|now| is_same_file(now, &self.about))?;
        let state = |about: &Metadata| (about.len(), about.modified().ok());
        (state(&now) != state(&self.about)).then_some(now.len())
    }
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Windows lets nobody cut a mapped file short.
#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}
