//! Keeps what is known of each path's values: in memory within the budget, and else on disk.

use std::borrow::Cow;

use foldhash::HashMap;
use twigdex_base::scratch::{BLOCK, Tape};
use twigdex_base::sorted::Sorter;
use twigdex_base::{Budget, Result};

use super::values::{Counted, Values};

/// Takes the values of paths, segment by segment.
///
/// Once they pass their share of the budget, each addition is sorted by its path and its turn. So additions are merged
/// in the same order as in memory, and give the same result.
pub(super) struct Stock<'b> {
    budget: &'b Budget,
    held: HashMap<u32, Values>,
    bytes: usize,
    spilled: Option<Sorter<'b>>,
    turn: u64,
}

impl<'b> Stock<'b> {
    pub(super) fn new(budget: &'b Budget) -> Stock<'b> {
        Stock { budget, held: HashMap::default(), bytes: 0, spilled: None, turn: 0 }
    }

    pub(super) fn add(&mut self, path: u32, counted: Vec<Counted<'_>>) -> Result<()> {
        if self.spilled.is_some() {
            let mut values = Values::default();
            values.add(counted);
            return self.spill(path, &values);
        }
        let values = self.held.entry(path).or_default();
        self.bytes -= values.heap_bytes();
        values.add(counted);
        self.bytes += values.heap_bytes();
        if self.bytes + self.held.capacity() * size_of::<Values>() > self.budget.limit() / 4 {
            std::mem::take(&mut self.held).into_iter().try_for_each(|(path, values)| self.spill(path, &values))?;
        }
        Ok(())
    }

    fn spill(&mut self, path: u32, values: &Values) -> Result<()> {
        let (key, mut payload) = ([&path.to_be_bytes()[..], &self.turn.to_be_bytes()].concat(), Vec::new());
        values.encode(&mut payload);
        self.turn += 1;
        let new = || Sorter::new(self.budget, |_, _, _| unreachable!("no two additions have one turn"));
        self.spilled.get_or_insert_with(new).push(&key, &payload)
    }

    pub(super) fn finish(self, paths: u32) -> Result<Shelf> {
        let Some(sorter) = self.spilled else { return Ok(Shelf::Memory(self.held)) };
        let (mut additions, mut tape) = (sorter.finish()?, Tape::new(&self.budget.scratch));
        let (mut starts, mut buffer) = (Vec::with_capacity(paths as usize + 1), Vec::new());
        for path in 0..paths {
            starts.push(tape.len() + buffer.len() as u64);
            let mut values = Values::default();
            while let Some((_, payload)) = additions.current().filter(|(key, _)| key.starts_with(&path.to_be_bytes())) {
                values.merge(&Values::decode(payload));
                additions.advance()?;
            }
            values.encode(&mut buffer);
            if buffer.len() >= BLOCK || path + 1 == paths {
                tape.write(&buffer)?;
                buffer.clear();
            }
        }
        starts.push(tape.len());
        Ok(Shelf::Disk { tape, starts })
    }
}

/// The values of all paths.
pub(super) enum Shelf {
    Memory(HashMap<u32, Values>),
    Disk { tape: Tape, starts: Vec<u64> },
}

impl Shelf {
    pub(super) fn get(&self, path: u32) -> Result<Cow<'_, Values>> {
        match self {
            Shelf::Memory(all) => Ok(all.get(&path).map(Cow::Borrowed).unwrap_or_default()),
            Shelf::Disk { tape, starts } => {
                let (start, end) = (starts[path as usize], starts[path as usize + 1]);
                let mut bytes = vec![0; (end - start) as usize];
                tape.read_at(start, &mut bytes).map(|()| Cow::Owned(Values::decode(&bytes)))
            }
        }
    }
}
