//! The groups that operators hand to a `group by` clause.

use twigdex_base::{Error, Result};

use super::Sequence;

/// The tuples of a `group by` that operators have run. An aggregate that has failed has no value.
#[derive(Default)]
pub struct Tuples {
    pub(super) values: Vec<Option<Sequence>>,
    /// The first error at each place in a tuple that has one.
    pub(super) failures: Vec<(usize, Error)>,
}

impl Tuples {
    pub fn push(&mut self, tuple: impl Iterator<Item = Result<Sequence>>) {
        for (place, value) in tuple.enumerate() {
            let is_first = self.failures.iter().all(|(known, _)| *known != place);
            self.values.push(value.map_err(|error| self.failures.extend(is_first.then_some((place, error)))).ok());
        }
    }
}
