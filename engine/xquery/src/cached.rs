//! How the evaluator finds a kept value, or makes and keeps it.

use std::any::Any;
use std::sync::Arc;

use twigdex_base::Result;
use twigdex_syntax::{Cached, Expr};

use super::evaluator::{Evaluator, Focus};
use super::kept::{Entry, Purpose};
use super::sequence::Sequence;

impl Evaluator<'_> {
    /// The values of some expressions, unless one has none.
    pub fn values_of_all(&mut self, all: &[Expr], focus: &Focus<'_>) -> Option<Vec<Sequence>> {
        all.iter().map(|own| self.eval(own, focus).ok()).collect()
    }

    /// What `make` gave when `from` last had the same items, or else what it gives now.
    pub fn kept<T: Any + Send + Sync>(
        &mut self,
        purpose: Purpose,
        from: Vec<Sequence>,
        make: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Arc<T>> {
        if let Some(value) = self.kept.get(&purpose).and_then(|entry| entry.get(&from)) {
            return Ok(value);
        }
        // What owes nothing to the input serves every morsel of a scan.
        let lasts = from.iter().all(|value| value.len() <= 1 && value.iter().all(|item| item.is_apart_from_input()));
        let shared = if lasts { Some(&self.environment.kept) } else { self.operators.map(|own| own.kept()) };
        // Only an evaluator's first value is likely to be another's too.
        let shared = shared.filter(|_| !self.kept.contains_key(&purpose));
        let known = shared.and_then(|shared| shared.0.lock().get(&purpose)?.get(&from));
        let value = known.map_or_else(|| make(self).map(Arc::new), Ok)?;
        let entry = Entry { made_from: from, value: value.clone() };
        if let Some(shared) = shared {
            shared.0.lock().insert(purpose, entry.clone());
        }
        self.kept.insert(purpose, entry);
        Ok(value)
    }

    pub(super) fn cached(&mut self, cached: &Cached, focus: &Focus<'_>) -> Result<Sequence> {
        let evaluate = |this: &mut Self| this.eval(&cached.value, focus);
        match self.values_of_all(&cached.depends_on, focus) {
            Some(from) => self.kept(Purpose::Invariant(cached.number), from, evaluate).map(Arc::unwrap_or_clone),
            None => evaluate(self),
        }
    }
}
