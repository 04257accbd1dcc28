//! The memory of the last external DTD.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;

use super::base::Base;
use super::model::Dtd;
use crate::limits::Limits;
use crate::mode::Mode;

/// A file as it was when it was read.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Stamp(PathBuf, Option<(u64, SystemTime)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(path.into(), path.metadata().and_then(|data| Ok((data.len(), data.modified()?))).ok())
    }
}

/// All that decides what an external DTD gives, when the document declares nothing itself.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Key {
    pub path: PathBuf,
    pub base: Base,
    pub standalone: bool,
    pub is_xml11: bool,
    pub settings: (Mode, Limits, bool),
}

/// The last external DTD. A folder's documents mostly share one, which may take far longer to read than they do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recent(Arc<Mutex<Option<Arc<Remembered>>>>);

#[derive(Debug)]
struct Remembered {
    key: Key,
    files: Vec<Stamp>,
    dtd: Arc<Dtd>,
}

impl Recent {
    pub(super) fn get(&self, key: &Key) -> Option<Arc<Dtd>> {
        let last = self.0.lock().clone()?;
        (last.key == *key && last.files.iter().all(|stamp| *stamp == Stamp::of(&stamp.0))).then(|| last.dtd.clone())
    }

    pub(super) fn put(&self, key: Key, files: Vec<Stamp>, dtd: Arc<Dtd>) {
        *self.0.lock() = Some(Arc::new(Remembered { key, files, dtd }));
    }
}
