//! Gathers sorted runs, and merges them into one stream in which no key repeats.

use super::RunWriter;
use super::run::RunReader;
use crate::{Budget, Progress, Result};

/// Appends the payload that stands for two with one key. It must be associative and commutative.
pub type Combine = fn(&[u8], &[u8], &mut Vec<u8>);

/// How many runs of one generation are merged into one of the next, which bounds the buffers of a merge.
const FAN_IN: usize = 64;

/// Runs that belong together.
pub struct Runs<'b> {
    budget: &'b Budget,
    combine: Combine,
    /// Each with how many merges it has been through, which never rises along the list.
    runs: Vec<(u32, RunReader)>,
}

impl<'b> Runs<'b> {
    pub fn new(budget: &'b Budget, combine: Combine) -> Runs<'b> {
        Runs { budget, combine, runs: Vec::new() }
    }

    /// The memory that one more run may take. Together they get a quarter of the budget.
    pub fn room(&self) -> usize {
        (self.budget.limit() / 4).saturating_sub(self.runs.iter().map(|(_, run)| run.bytes()).sum())
    }

    /// A new run, of which `writers` may be written at a time.
    pub fn writer(&self, writers: usize) -> RunWriter {
        RunWriter::new(self.budget, self.room() / writers)
    }

    pub fn add(&mut self, mut run: RunWriter) -> Result<()> {
        for generation in 0.. {
            let reader = run.finish()?;
            self.budget.note_spill(reader.spilled);
            self.runs.push((generation, reader));
            let Some(first) = self.runs.len().checked_sub(FAN_IN).filter(|&first| self.runs[first].0 == generation)
            else {
                break;
            };
            run = self.writer(1);
            let mut merger = Merger::new(self.runs.drain(first..).map(|(_, run)| run), self.combine, self.budget)?;
            while let Some((key, payload)) = merger.current() {
                run.push(key, payload)?;
                merger.advance()?;
            }
        }
        Ok(())
    }

    pub fn merge(self) -> Result<Merger> {
        Merger::new(self.runs.into_iter().map(|(_, run)| run), self.combine, self.budget)
    }
}

/// The entries of some runs in key order.
pub struct Merger {
    /// A heap with the smallest key first.
    #[allow(clippy::vec_box)] // The heap swaps its entries all the time.
    runs: Vec<Box<RunReader>>,
    combine: Combine,
    key: Vec<u8>,
    payload: Vec<u8>,
    spare: Vec<u8>,
    ended: bool,
    progress: Progress,
}

impl Merger {
    fn new(all: impl Iterator<Item = RunReader>, combine: Combine, budget: &Budget) -> Result<Merger> {
        let mut runs = Vec::new();
        for mut run in all {
            if run.advance()? {
                runs.push(Box::new(run));
            }
        }
        runs.sort_by(|a, b| a.key.cmp(&b.key));
        let mut merger = Merger {
            runs,
            combine,
            key: Vec::new(),
            payload: Vec::new(),
            spare: Vec::new(),
            ended: false,
            progress: budget.progress.clone(),
        };
        merger.advance().map(|()| merger)
    }

    /// The current key and payload.
    #[inline]
    pub fn current(&self) -> Option<(&[u8], &[u8])> {
        (!self.ended).then_some((&self.key, &self.payload))
    }

    pub fn advance(&mut self) -> Result<()> {
        self.progress.check()?;
        let Some(first) = self.runs.first() else {
            self.ended = true;
            return Ok(());
        };
        self.key.clone_from(&first.key);
        first.payload().clone_into(&mut self.payload);
        self.advance_first()?;
        while let Some(next) = self.runs.first().filter(|next| next.key == self.key) {
            self.spare.clear();
            (self.combine)(&self.payload, next.payload(), &mut self.spare);
            std::mem::swap(&mut self.payload, &mut self.spare);
            self.advance_first()?;
        }
        Ok(())
    }

    fn advance_first(&mut self) -> Result<()> {
        if !self.runs[0].advance()? {
            self.runs.swap_remove(0);
        }
        let (runs, mut at) = (&mut self.runs, 0);
        while let left = 2 * at + 1
            && left < runs.len()
        {
            let child = left + usize::from(left + 1 < runs.len() && runs[left + 1].key < runs[left].key);
            if runs[at].key <= runs[child].key {
                break;
            }
            runs.swap(at, child);
            at = child;
        }
        Ok(())
    }
}
