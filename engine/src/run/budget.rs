//! The memory budget, and what was used of it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Debug)]
pub(crate) struct Budget {
    limit: usize,
    peak: AtomicU64,
    spilled: AtomicU64,
}

impl Budget {
    pub(crate) fn new(limit: usize) -> Budget {
        Budget { limit, peak: AtomicU64::new(0), spilled: AtomicU64::new(0) }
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
