//! Gathers the segments of a run that spans several, on disk once they pass their share of the memory budget.

use twigdex_base::{Budget, Error, Result, scratch};
use twigdex_store::{Forest, SpillFile, StoreError};

pub struct Held<'b> {
    budget: &'b Budget,
    forests: Vec<Forest>,
    bytes: usize,
    spill: Option<SpillFile>,
}

impl<'b> Held<'b> {
    pub fn new(budget: &'b Budget) -> Held<'b> {
        Held { budget, forests: Vec::new(), bytes: 0, spill: None }
    }

    /// Adds segments that were just built.
    pub fn add_built(&mut self, forest: Forest) -> Result<()> {
        for number in 0..forest.segment_count() {
            let segment = forest.segment(number)?;
            self.bytes += segment.byte_len();
            if self.bytes > self.budget.limit() / 2 {
                let spill = self.spill.take().map_or_else(SpillFile::new, Ok).map_err(failure)?;
                self.spill.insert(spill).push(segment).map_err(failure)?;
            }
        }
        if self.spill.is_none() {
            self.budget.note_peak(self.bytes);
            self.forests.push(forest);
        }
        Ok(())
    }

    /// Adds the segments of an index, which take no memory of ours.
    pub fn add_stored(&mut self, forest: Forest) -> Result<()> {
        self.map_spill().map(|()| self.forests.push(forest))
    }

    pub fn take(&mut self) -> Result<Forest> {
        self.map_spill()?;
        self.bytes = 0;
        Ok(Forest::concatenate(&std::mem::take(&mut self.forests)))
    }

    fn map_spill(&mut self) -> Result<()> {
        if let Some(spill) = self.spill.take() {
            self.budget.note_spill(spill.byte_len());
            self.forests.push(spill.into_forest().map_err(failure)?);
        }
        Ok(())
    }
}

fn failure(error: StoreError) -> Error {
    if let StoreError::Io { error, .. } = &error { scratch::failure(error) } else { error.into() }
}
