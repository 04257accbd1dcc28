//! `group-hash`: nested hash tables, one for each key, from what the earlier keys gave and a value's number.

use hashbrown::HashMap;

use super::finder::Tuples;

#[derive(Default)]
pub(super) struct Hashed(Vec<HashMap<(u32, u32), u32>>);

impl Hashed {
    /// Tables that know these groups, which are distinct.
    pub(super) fn of(groups: &Tuples) -> Hashed {
        let mut hashed = Hashed::default();
        hashed.find(groups, &mut Tuples::new(groups.keys.len()));
        hashed
    }

    pub(super) fn memory(&self) -> usize {
        self.0.iter().map(HashMap::allocation_size).sum()
    }

    pub(super) fn find(&mut self, wanted: &Tuples, groups: &mut Tuples) -> Vec<u32> {
        self.0.resize_with(wanted.keys.len().max(1), HashMap::default);
        let (mut found, last) = (wanted.parents.clone(), self.0.len() - 1);
        for (key, table) in self.0.iter_mut().enumerate() {
            let values = wanted.keys.get(key);
            for (row, found) in found.iter_mut().enumerate() {
                let next = table.len() as u32;
                let entry = table.entry((*found, values.map_or(0, |values| values[row])));
                *found = *entry.or_insert_with(|| if key == last { groups.push_from(wanted, row) } else { next });
            }
        }
        found
    }
}
