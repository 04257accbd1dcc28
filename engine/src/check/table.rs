//! The tuples of all threads, in shards by the hash of their left side.
//!
//! While they fit, only the tuples that clash are ever sorted. Past the budget a shard is written as a sorted run, and
//! its clashes show in the merge.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::quality::RandomState;
use parking_lot::Mutex;
use twigdex_base::sorted::codec::{put_bytes, put_count, take_bytes, take_count};
use twigdex_base::sorted::{Runs, key};
use twigdex_base::{Budget, Result, parallel};

use super::places::ORDINAL_BYTES;
use super::shard::{Shard, Tuple};
use super::values::Datum;

/// A batch stays in the cache, and takes each lock once for many tuples.
const BATCH_BYTES: usize = 64 << 10;

pub(super) struct Table<'b> {
    budget: &'b Budget,
    threads: usize,
    hasher: RandomState,
    /// Each with whether a part of it has been written as a run.
    shards: Vec<Mutex<(Shard, bool)>>,
    size: AtomicUsize,
    runs: Mutex<Runs<'b>>,
}

/// How a dependency fares.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// Right nodes, each counted once for every left side that it has.
    pub(super) cases: u64,
    /// The fewest of them that must go for the dependency to hold.
    pub(super) exceptions: u64,
}

impl Tally {
    fn add(&mut self, cases: u64, agreeing: u64) {
        self.cases += cases;
        self.exceptions += cases - agreeing;
    }
}

impl<'b> Table<'b> {
    pub(super) fn new(budget: &'b Budget, threads: usize) -> Table<'b> {
        let shards = (0..(4 * threads).clamp(16, 256).next_power_of_two()).map(|_| Mutex::default()).collect();
        let runs = Mutex::new(Runs::new(budget, combine));
        Table { budget, threads, hasher: RandomState::default(), shards, size: AtomicUsize::new(0), runs }
    }

    /// Lets `fill` add tuples.
    pub(super) fn add(&self, fill: impl FnOnce(&mut Batch<'_>) -> Result<()>) -> Result<()> {
        let (bytes, waiting) = (Vec::with_capacity(BATCH_BYTES + 1024), vec![Vec::new(); self.shards.len()]);
        let insert = |shard: usize, bytes: &[u8], waiting: &[Waiting]| self.insert(shard, bytes, waiting);
        let mut batch = Batch { insert: &insert, hasher: &self.hasher, bytes, waiting };
        fill(&mut batch).and_then(|()| batch.flush())
    }

    fn insert(&self, shard: usize, bytes: &[u8], waiting: &[Waiting]) -> Result<()> {
        let (shard, spilled) = &mut *self.shards[shard].lock();
        let before = shard.size();
        for &Waiting { hash, bounds, count } in waiting {
            let [key, value, place] = [0, 1, 2].map(|part| &bytes[bounds[part]..bounds[part + 1]]);
            shard.insert(hash, Tuple { key, value, place, count });
        }
        let grown = shard.size().saturating_sub(before);
        let total = self.size.fetch_add(grown, Relaxed) + grown;
        self.budget.note_peak(total);
        if shard.is_full() || (total > self.budget.limit() / 2 && shard.size() >= total / self.shards.len()) {
            self.write_run(shard, true)?;
            self.size.fetch_sub(std::mem::take(shard).size(), Relaxed);
            *spilled = true;
        }
        Ok(())
    }

    fn write_run(&self, shard: &Shard, all: bool) -> Result<()> {
        let (mut bytes, mut entries) = (Vec::new(), Vec::new());
        for mut tuple in shard.tuples(all) {
            let start = bytes.len();
            bytes.extend_from_slice(&(take_count(&mut tuple.key) as u32).to_be_bytes());
            put_sortable(&mut bytes, tuple.key);
            let left = bytes.len() - start;
            put_sortable(&mut bytes, tuple.value);
            let middle = bytes.len();
            put_payload(&mut bytes, left as u64, tuple.count, tuple.place);
            entries.push([start, middle, bytes.len()]);
        }
        if entries.is_empty() {
            return Ok(());
        }
        entries.sort_unstable_by_key(|&[start, middle, _]| &bytes[start..middle]);
        let mut run = self.runs.lock().writer(self.threads);
        entries
            .into_iter()
            .try_for_each(|[start, middle, end]| run.push(&bytes[start..middle], &bytes[middle..end]))?;
        self.runs.lock().add(run)
    }

    /// Empties the shards on all threads. Of those that hold all their tuples, `whole` gets to decide what is sorted.
    fn drain<T: Send>(&self, whole: impl Fn(&Shard) -> Result<T> + Sync) -> Result<Vec<Option<T>>> {
        parallel::map(self.threads, self.shards.len(), |shard| match std::mem::take(&mut *self.shards[shard].lock()) {
            (shard, true) => self.write_run(&shard, true).map(|()| None),
            (shard, false) => whole(&shard).map(Some),
        })
    }

    /// Visits the sorted tuples, each with whether it is the first of its left side.
    fn merge(self, mut visit: impl FnMut(Tuple<'_>, bool) -> Result<()>) -> Result<()> {
        let (mut merger, mut last) = (self.runs.into_inner().merge()?, Vec::new());
        while let Some((entry, payload)) = merger.current() {
            let (left, count, place) = take_payload(payload);
            let (key, value) = entry.split_at(left as usize);
            visit(Tuple { key, value, place, count }, key != last)?;
            key.clone_into(&mut last);
            merger.advance()?;
        }
        Ok(())
    }

    /// Visits the tuples that clash, in order, each with whether it is the first of its left side. Keys are read by
    /// [`take_number`] and then, like values, by [`take_sortable`].
    pub(super) fn clashes(self, mut visit: impl FnMut(Tuple<'_>, bool) -> Result<()>) -> Result<()> {
        self.drain(|shard| self.write_run(shard, false))?;
        let (mut value, mut place, mut held) = (Vec::new(), Vec::new(), None);
        self.merge(|tuple, is_first| {
            if is_first {
                tuple.value.clone_into(&mut value);
                tuple.place.clone_into(&mut place);
                held = Some(tuple.count);
                return Ok(());
            }
            if let Some(count) = held.take() {
                visit(Tuple { key: tuple.key, value: &value, place: &place, count }, true)?;
            }
            visit(tuple, false)
        })
    }

    /// The tally of each dependency.
    pub(super) fn tally(self, dependencies: usize) -> Result<Vec<Tally>> {
        let mut totals = vec![Tally::default(); dependencies];
        let parts = self.drain(|shard| {
            let mut own = totals.clone();
            shard.tally(|mut key, all, most| own[take_count(&mut key) as usize].add(all, most));
            Ok(own)
        })?;
        for part in parts.into_iter().flatten() {
            totals.iter_mut().zip(part).for_each(|(total, own)| total.add(own.cases, own.cases - own.exceptions));
        }
        let mut most = 0;
        self.merge(|mut tuple, is_first| {
            let before = if is_first { 0 } else { most };
            most = before.max(tuple.count);
            totals[take_number(&mut tuple.key)].add(tuple.count, most - before);
            Ok(())
        })?;
        Ok(totals)
    }
}

/// Tuples on their way to the table.
pub(super) struct Batch<'a> {
    insert: &'a Insert<'a>,
    hasher: &'a RandomState,
    bytes: Vec<u8>,
    /// By shard.
    waiting: Vec<Vec<Waiting>>,
}

type Insert<'a> = dyn Fn(usize, &[u8], &[Waiting]) -> Result<()> + 'a;

#[derive(Clone, Copy)]
struct Waiting {
    hash: u32,
    /// Around the key, the value and the place.
    bounds: [usize; 4],
    count: u64,
}

impl Batch<'_> {
    #[inline]
    pub(super) fn push(&mut self, key: &[u8], value: &[u8], place: &[u8], count: u64) -> Result<()> {
        let bounds = [&[], key, value, place].map(|part| {
            self.bytes.extend_from_slice(part);
            self.bytes.len()
        });
        let hash = self.hasher.hash_one(key);
        let shard = (hash >> 32) as usize & (self.waiting.len() - 1);
        self.waiting[shard].push(Waiting { hash: hash as u32, bounds, count });
        if self.bytes.len() >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        for (shard, waiting) in self.waiting.iter_mut().enumerate().filter(|(_, waiting)| !waiting.is_empty()) {
            (self.insert)(shard, &self.bytes, waiting)?;
            waiting.clear();
        }
        self.bytes.clear();
        Ok(())
    }
}

/// Writes values so that texts compare as the keys of `group` do, and nodes in the order of the input.
fn put_sortable(out: &mut Vec<u8>, mut values: &[u8]) {
    while let Some(datum) = Datum::take(&mut values) {
        match datum {
            Datum::Text(text) => key::put_text(out, text),
            Datum::Node(place) => {
                out.extend_from_slice(&place[..ORDINAL_BYTES]);
                put_bytes(out, &place[ORDINAL_BYTES..]);
            }
        }
    }
}

/// The number of the dependency that a sorted key starts with.
pub(super) fn take_number(key: &mut &[u8]) -> usize {
    key.split_off(..4).unwrap_or_default().iter().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The next value of a sorted key. If it is a node, `path_of` gets its place.
pub(super) fn take_sortable(key: &mut &[u8], is_node: bool, path_of: impl FnOnce(&[u8]) -> String) -> String {
    if is_node {
        return path_of(&[key.split_off(..ORDINAL_BYTES).unwrap_or_default(), take_bytes(key)].concat());
    }
    key::value(key.split_off(..key::length(key)).unwrap_or_default()).to_string()
}

/// How much of the entry's key is the left side, the count, and the place.
fn put_payload(out: &mut Vec<u8>, left: u64, count: u64, place: &[u8]) {
    put_count(out, left);
    put_count(out, count);
    out.extend_from_slice(place);
}

fn take_payload(mut payload: &[u8]) -> (u64, u64, &[u8]) {
    (take_count(&mut payload), take_count(&mut payload), payload)
}

fn combine(a: &[u8], b: &[u8], out: &mut Vec<u8>) {
    let ((left, count, place), (_, more, other)) = (take_payload(a), take_payload(b));
    put_payload(out, left, count + more, place.min(other));
}
