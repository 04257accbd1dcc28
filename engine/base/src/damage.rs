//! Blames an index for what goes wrong on it, if it is damaged in a way that its checksums do not show.
//!
//! The store checks each array on its own as it is first read. That all arrays agree with each other takes a full
//! audit, which costs more than most queries. So that is made only once an operator has tripped over something.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use parking_lot::Mutex;
use twigdex_store::Forest;

use crate::Result;

/// Checks all of an index.
type Audit = fn(&Forest) -> Result<()>;

/// The indexes that a call reads.
#[derive(Debug, Default)]
pub struct Indexes(Mutex<Vec<(Forest, Audit)>>);

impl Indexes {
    /// Call it before a forest is read: one that has been open for a while may have been overwritten.
    pub fn watch(&self, forest: &Forest, audit: Audit) -> Result<()> {
        forest.check_still_sound()?;
        self.0.lock().push((forest.clone(), audit));
        Ok(())
    }

    /// What `work` gives, unless an index turns out to be unsound. A panic on sound indexes goes on.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let forests = self.0.lock().clone();
        forests.iter().try_for_each(|(forest, _)| forest.check_still_sound())?;
        outcome.unwrap_or_else(|panic| {
            forests.iter().try_for_each(|(forest, audit)| audit(forest))?;
            resume_unwind(panic)
        })
    }
}
