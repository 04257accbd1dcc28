//! Warnings, gathered from all threads of a run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

/// What a run has to say beside its answer.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    warnings: Mutex<BTreeMap<String, String>>,
    skipped_numbers: AtomicU64,
}

impl Notes {
    /// Gives one warning for each `topic`, however often it is raised.
    pub(crate) fn warn(&self, topic: &str, message: impl FnOnce() -> String) {
        let mut warnings = self.warnings.lock();
        if !warnings.contains_key(topic) {
            warnings.insert(topic.to_owned(), message());
        }
    }

    /// Counts values that were left out because they are no numbers.
    pub(crate) fn skipped_numbers(&self, count: u64) {
        self.skipped_numbers.fetch_add(count, Relaxed);
    }

    pub(crate) fn take(&self) -> Vec<String> {
        let mut all: Vec<String> = std::mem::take(&mut *self.warnings.lock()).into_values().collect();
        match self.skipped_numbers.swap(0, Relaxed) {
            0 => {}
            1 => all.push("left out 1 value that is no number".to_owned()),
            count => all.push(format!("left out {count} values that are no numbers")),
        }
        all
    }
}
