//! The memory budget, and what was used of it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::Progress;
use crate::scratch::Scratch;

#[derive(Debug)]
pub struct Budget {
    limit: usize,
    peak: AtomicU64,
    spilled: AtomicU64,
    /// Where all that passes the limit goes.
    pub scratch: Arc<Scratch>,
    /// For sorts and merges to see when to stop.
    pub progress: Progress,
}

/// One without a limit.
impl Default for Budget {
    fn default() -> Budget {
        Budget {
            limit: usize::MAX,
            peak: AtomicU64::new(0),
            spilled: AtomicU64::new(0),
            scratch: Arc::default(),
            progress: Progress::new(),
        }
    }
}

impl Budget {
    pub fn new(limit: usize, progress: &Progress) -> Budget {
        Budget { limit, progress: progress.clone(), ..Budget::default() }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn note_peak(&self, bytes: usize) {
        self.peak.fetch_max(bytes as u64, Relaxed);
    }

    pub fn note_spill(&self, bytes: u64) {
        self.spilled.fetch_add(bytes, Relaxed);
    }

    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }

    pub fn spilled(&self) -> u64 {
        self.spilled.load(Relaxed)
    }
}
