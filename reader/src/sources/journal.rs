//! Tells another thread which file each document came from.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

/// The documents that [`Sources`](super::Sources) have given, oldest first. Clones share their list.
#[derive(Clone, Debug, Default)]
pub struct Journal(Arc<Mutex<VecDeque<Line>>>);

type Line = (String, Option<PathBuf>);

impl Journal {
    pub(super) fn push(&self, name: &str, file: Option<&Path>) {
        self.0.lock().push_back((name.to_owned(), file.map(Path::to_owned)));
    }

    pub(super) fn drop_newest(&self) {
        self.0.lock().pop_back();
    }

    /// Removes the oldest document if it has this name, and gives the file or outermost archive that held it. A pipe
    /// or a stream is no file.
    pub fn take(&self, name: &str) -> Option<Option<PathBuf>> {
        let mut lines = self.0.lock();
        lines.front().filter(|(oldest, _)| oldest == name)?;
        lines.pop_front().map(|(_, file)| file)
    }
}
