//! Sorts any number of entries within the memory budget.

use super::{Combine, Merger, Runs, key};
use crate::{Budget, Result};

/// Past this a larger buffer gains little, and sorting it outgrows the caches.
const LARGEST_BUFFER: usize = 32 << 20;

pub struct Sorter<'b> {
    budget: &'b Budget,
    runs: Runs<'b>,
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    prefix: u64,
    start: usize,
    key_end: usize,
    end: usize,
}

impl<'b> Sorter<'b> {
    pub fn new(budget: &'b Budget, combine: Combine) -> Sorter<'b> {
        Sorter { budget, runs: Runs::new(budget, combine), bytes: Vec::new(), entries: Vec::new() }
    }

    pub fn push(&mut self, key: &[u8], payload: &[u8]) -> Result<()> {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(key);
        self.bytes.extend_from_slice(payload);
        self.entries.push(Entry { prefix: key::prefix(key), start, key_end: start + key.len(), end: self.bytes.len() });
        if self.size() > LARGEST_BUFFER.min(self.budget.limit() / 8) { self.write_run() } else { Ok(()) }
    }

    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(self.entries.as_slice())
    }

    fn write_run(&mut self) -> Result<()> {
        self.budget.progress.check()?;
        self.budget.note_peak(self.size());
        let (bytes, mut run) = (&self.bytes, self.runs.writer(1));
        let key = |entry: &Entry| &bytes[entry.start..entry.key_end];
        self.entries.sort_by(|a, b| a.prefix.cmp(&b.prefix).then_with(|| key(a).cmp(key(b))));
        self.entries.drain(..).try_for_each(|entry| run.push(key(&entry), &bytes[entry.key_end..entry.end]))?;
        self.bytes.clear();
        self.runs.add(run)
    }

    pub fn finish(mut self) -> Result<Merger> {
        self.write_run().and_then(|()| self.runs.merge())
    }
}
