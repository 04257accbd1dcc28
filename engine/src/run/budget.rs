//! The memory budget, and what was used of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::scratch::Scratch;
use crate::{Options, Progress};

#[derive(Debug)]
pub(crate) struct Budget {
    limit: usize,
    peak: AtomicU64,
    spilled: AtomicU64,
    /// Where all that passes the limit goes.
    pub(crate) scratch: Arc<Scratch>,
    /// For sorts and merges to see when to stop.
    pub(crate) progress: Progress,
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
    pub(crate) fn of(options: &Options) -> Budget {
        Budget { limit: options.memory_budget(), progress: options.progress.clone(), ..Budget::default() }
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn note_peak(&self, bytes: usize) {
        self.peak.fetch_max(bytes as u64, Relaxed);
    }

    pub(crate) fn note_spill(&self, bytes: u64) {
        self.spilled.fetch_add(bytes, Relaxed);
    }

    pub(crate) fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }

    pub(crate) fn spilled(&self) -> u64 {
        self.spilled.load(Relaxed)
    }
}
