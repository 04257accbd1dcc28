//! One part of the table of tuples: the distinct right values of each left side, in memory.
//!
//! A hash only says where to look. Whether two values are equal is always decided by their bytes.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use twigdex_base::sorted::codec::{put_bytes, take_bytes};

/// A left side with its dependency's number, a right value, the first node that has both, and how many do.
#[derive(Clone, Copy)]
pub(super) struct Tuple<'a> {
    pub(super) key: &'a [u8],
    pub(super) value: &'a [u8],
    pub(super) place: &'a [u8],
    pub(super) count: u64,
}

#[derive(Default)]
pub(super) struct Shard {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    /// The first entry of each key. While the dependencies hold there are no others.
    firsts: HashTable<Slot>,
    /// The others, by key and value.
    others: HashTable<Slot>,
    hasher: RandomState,
}

struct Entry {
    /// Where the key and then the value are, and where the place is.
    start: usize,
    place: usize,
    count: u64,
    first: u32,
    clashes: bool,
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    entry: u32,
}

/// The table takes bits from both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Shard {
    /// The memory that it takes.
    pub(super) fn size(&self) -> usize {
        self.bytes.capacity()
            + self.entries.capacity() * size_of::<Entry>()
            + self.firsts.allocation_size()
            + self.others.allocation_size()
    }

    /// Whether the numbers of its entries are running out.
    pub(super) fn is_full(&self) -> bool {
        self.entries.len() > u32::MAX as usize / 2
    }

    #[inline]
    fn pair(&self, entry: u32) -> (&[u8], &[u8]) {
        let mut bytes = &self.bytes[self.entries[entry as usize].start..];
        (take_bytes(&mut bytes), take_bytes(&mut bytes))
    }

    /// `hash` is that of the key.
    #[inline]
    pub(super) fn insert(&mut self, hash: u32, tuple: Tuple<'_>) {
        let is_key = |slot: &Slot| slot.hash == hash && self.pair(slot.entry).0 == tuple.key;
        let Some(&Slot { entry: first, .. }) = self.firsts.find(spread(hash), is_key) else {
            let entry = self.add(tuple, None);
            self.firsts.insert_unique(spread(hash), Slot { hash, entry }, |slot| spread(slot.hash));
            return;
        };
        if self.pair(first).1 == tuple.value {
            return self.repeat(first, tuple);
        }
        let hash = self.hasher.hash_one((first, tuple.value)) as u32;
        let is_pair = |slot: &Slot| slot.hash == hash && self.pair(slot.entry) == (tuple.key, tuple.value);
        if let Some(slot) = self.others.find(spread(hash), is_pair) {
            return self.repeat(slot.entry, tuple);
        }
        self.entries[first as usize].clashes = true;
        let entry = self.add(tuple, Some(first));
        self.others.insert_unique(spread(hash), Slot { hash, entry }, |slot| spread(slot.hash));
    }

    #[inline]
    fn add(&mut self, tuple: Tuple<'_>, first: Option<u32>) -> u32 {
        let (number, start) = (self.entries.len() as u32, self.bytes.len());
        put_bytes(&mut self.bytes, tuple.key);
        put_bytes(&mut self.bytes, tuple.value);
        let (place, count) = (self.bytes.len(), tuple.count);
        put_bytes(&mut self.bytes, tuple.place);
        self.entries.push(Entry { start, place, count, first: first.unwrap_or(number), clashes: first.is_some() });
        number
    }

    #[inline]
    fn repeat(&mut self, entry: u32, tuple: Tuple<'_>) {
        let entry = &mut self.entries[entry as usize];
        entry.count += tuple.count;
        if tuple.place < take_bytes(&mut &self.bytes[entry.place..]) {
            entry.place = self.bytes.len();
            put_bytes(&mut self.bytes, tuple.place);
        }
    }

    /// All its tuples, or only those whose key has several values.
    pub(super) fn tuples(&self, all: bool) -> impl Iterator<Item = Tuple<'_>> {
        (0..).zip(&self.entries).filter(move |(_, entry)| all || entry.clashes).map(|(number, entry)| {
            let (key, value) = self.pair(number);
            Tuple { key, value, place: take_bytes(&mut &self.bytes[entry.place..]), count: entry.count }
        })
    }

    /// Each key, with how many nodes have it and how many of them have its commonest value.
    pub(super) fn tally(&self, mut visit: impl FnMut(&[u8], u64, u64)) {
        let mut totals = vec![(0, 0); self.entries.len()];
        for entry in &self.entries {
            let (all, most) = &mut totals[entry.first as usize];
            (*all, *most) = (*all + entry.count, entry.count.max(*most));
        }
        (0..)
            .zip(totals)
            .filter(|(_, (all, _))| *all > 0)
            .for_each(|(at, (all, most))| visit(self.pair(at).0, all, most));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_hashes_neither_make_nor_hide_a_clash() {
        let mut shard = Shard::default();
        for (key, value, place) in [("a", "1", "q"), ("b", "2", "r"), ("c", "1", "s"), ("c", "2", "t"), ("c", "1", "p")]
        {
            let [key, value, place] = [key, value, place].map(str::as_bytes);
            shard.insert(7, Tuple { key, value, place, count: 1 });
        }
        let clashes: Vec<_> = shard.tuples(false).map(|t| ([t.key, t.value, t.place].concat(), t.count)).collect();
        assert_eq!(clashes, [(b"c1p".to_vec(), 2), (b"c2t".to_vec(), 1)]);
    }
}
