//! How another thread follows the work, and stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::{Error, ErrorKind, Result};

/// Shows another thread how far the reading of raw input has got, and lets it stop the work. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: twigdex_reader::Progress,
    total: Arc<AtomicU64>,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// One that nothing has counted into yet.
    pub fn new() -> Progress {
        Progress::default()
    }

    /// The bytes read so far, as they lie on disk.
    pub fn bytes_read(&self) -> u64 {
        self.read.consumed()
    }

    /// What [`bytes_read`](Self::bytes_read) will come to, where that is known.
    pub fn bytes_total(&self) -> Option<u64> {
        Some(self.total.load(Relaxed)).filter(|&total| total > 0)
    }

    /// Makes every call whose options hold this stop soon, with [`ErrorKind::Cancelled`].
    ///
    /// It lasts, so a call that has yet to start is stopped too, and later work needs a new `Progress`. An index that
    /// was being written stays as it was. A read that waits for a stream's next bytes is not cut short.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// What a reader counts its bytes into.
    #[doc(hidden)]
    pub fn counter(&self) -> twigdex_reader::Progress {
        self.read.clone()
    }

    /// Sets how many more bytes will be read, if that is known.
    #[doc(hidden)]
    pub fn expect(&self, bytes: Option<u64>) {
        self.total.store(bytes.map_or(0, |bytes| bytes + self.bytes_read()), Relaxed);
    }

    /// Fails once it is cancelled.
    #[inline]
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        #[cold]
        fn cancelled() -> Error {
            Error::new(ErrorKind::Cancelled, "cancelled")
        }
        if self.cancelled.load(Relaxed) { Err(cancelled()) } else { Ok(()) }
    }
}
