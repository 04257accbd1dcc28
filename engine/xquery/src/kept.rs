//! Values that are kept while what they were made from stays the same: invariants of loops, the tables of joins, and
//! lists of the many nodes below one.

use std::any::Any;
use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;

use super::sequence::Sequence;

/// What a value is kept for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Invariant(usize),
    Join(usize),
    /// The children or descendants of a node, with a hash of the test that they pass.
    Below(u64),
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) made_from: Vec<Sequence>,
    pub(super) value: Arc<dyn Any + Send + Sync>,
}

impl Entry {
    pub(super) fn get<T: Any + Send + Sync>(&self, from: &[Sequence]) -> Option<Arc<T>> {
        let holds = self.made_from.iter().zip(from).all(|(old, new)| old.is_identical(new));
        holds.then(|| self.value.clone().downcast().ok())?
    }
}

/// The latest value for each purpose, for evaluators on any thread.
#[derive(Default)]
pub struct Kept(pub(super) Mutex<HashMap<Purpose, Entry>>);
