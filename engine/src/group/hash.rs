//! `group-hash`: nested hash tables, one for each key, from what the earlier keys gave and a value's number.

use hashbrown::HashMap;

use super::tuples::Tuples;

/// A table with no more entries stays in the cache.
const CACHED: usize = 1 << 13;
/// Once there are this many groups, nothing more is forgotten, so that repeats cannot fill the memory.
const MOST_FORGOTTEN: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Hashed {
    tables: Vec<HashMap<u64, u32>>,
    /// Whether it starts afresh when it outgrows the cache. That is cheaper where most groups will be dropped unsorted.
    forgets: bool,
}

impl Hashed {
    /// Tables that know these groups, which are distinct.
    pub(super) fn of(groups: &Tuples, forgets: bool) -> Hashed {
        let mut hashed = Hashed::default();
        hashed.find(groups, &mut Tuples::new(groups.keys.len()));
        Hashed { forgets, ..hashed }
    }

    pub(super) fn memory(&self) -> usize {
        self.tables.iter().map(HashMap::allocation_size).sum()
    }

    pub(super) fn find(&mut self, wanted: &Tuples, groups: &mut Tuples) -> Vec<u32> {
        self.tables.resize_with(wanted.keys.len().max(1), HashMap::default);
        let (mut found, last) = (wanted.parents.clone(), self.tables.len() - 1);
        if self.forgets && self.tables[last].len() > CACHED && groups.len() < MOST_FORGOTTEN {
            self.tables.iter_mut().for_each(HashMap::clear);
        }
        for (key, table) in self.tables.iter_mut().enumerate() {
            let values = wanted.keys.get(key);
            for (row, found) in found.iter_mut().enumerate() {
                let next = table.len() as u32;
                let entry = table.entry(u64::from(*found) << 32 | u64::from(values.map_or(0, |values| values[row])));
                *found = *entry.or_insert_with(|| if key == last { groups.push_from(wanted, row) } else { next });
            }
        }
        found
    }
}
