//! Warnings, gathered from all threads of a run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::damage::Indexes;

/// A folder of files with the same flaw would otherwise bury all else.
const MOST_ABOUT_INPUT: usize = 50;

/// What a run has to say beside its answer.
#[derive(Debug, Default)]
pub struct Notes {
    warnings: Mutex<BTreeMap<String, String>>,
    about_input: Mutex<Vec<String>>,
    skipped_numbers: AtomicU64,
    pub indexes: Indexes,
}

impl Notes {
    /// Gives one warning for each `topic`, however often it is raised.
    pub fn warn(&self, topic: &str, message: impl FnOnce() -> String) {
        let mut warnings = self.warnings.lock();
        if !warnings.contains_key(topic) {
            warnings.insert(topic.to_owned(), message());
        }
    }

    /// Passes on the reader's warnings, in their order.
    pub fn add_all(&self, warnings: Vec<twigdex_reader::Warning>) {
        if !warnings.is_empty() {
            self.about_input.lock().extend(warnings.iter().map(ToString::to_string));
        }
    }

    /// Passes on those of another run's warnings that it does not have yet.
    pub fn add_new(&self, warnings: Vec<String>) {
        let mut all = self.about_input.lock();
        for warning in warnings {
            if !all.iter().take(MOST_ABOUT_INPUT).any(|known| *known == warning) {
                all.push(warning);
            }
        }
    }

    /// Forgets the values that were left out, and gives their count.
    pub fn forget_skipped_numbers(&self) -> u64 {
        self.skipped_numbers.swap(0, Relaxed)
    }

    /// Counts values that were left out because they are no numbers.
    pub fn skipped_numbers(&self, count: u64) {
        self.skipped_numbers.fetch_add(count, Relaxed);
    }

    pub fn take(&self) -> Vec<String> {
        let mut all = std::mem::take(&mut *self.about_input.lock());
        if all.len() > MOST_ABOUT_INPUT + 1 {
            let more = all.split_off(MOST_ABOUT_INPUT).len();
            all.push(format!("and {more} more warnings about the input"));
        }
        all.extend(std::mem::take(&mut *self.warnings.lock()).into_values());
        match self.forget_skipped_numbers() {
            0 => {}
            1 => all.push("left out 1 value that is no number".to_owned()),
            count => all.push(format!("left out {count} values that are no numbers")),
        }
        all
    }
}
