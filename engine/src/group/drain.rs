//! Turns a partial state into a sorted run. It sorts each key's values once, and after that compares only their ranks.

use twigdex_base::Result;
use twigdex_base::sorted::codec::put_signed;
use twigdex_base::sorted::{RunWriter, key};

use super::keys::KeyValues;
use super::shape::Shape;
use super::table::Table;

/// The sort key and the rank of each value of one key.
struct Ranked {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    ranks: Vec<u32>,
}

impl Ranked {
    /// Only the values in `used` are ranked.
    fn new(values: KeyValues, used: impl Iterator<Item = u32>) -> Ranked {
        let mut is_used = vec![false; values.len()];
        used.for_each(|number| is_used[number as usize] = true);
        let mut ranked = Ranked { bytes: Vec::new(), ends: vec![0], ranks: Vec::new() };
        let mut order = Vec::new();
        for (number, is_used) in (0..).zip(is_used) {
            if is_used {
                let start = ranked.bytes.len();
                values.put_sort_key(number, &mut ranked.bytes);
                let own = &ranked.bytes[start..];
                order.push(((key::prefix(own), key::prefix(own.get(8..).unwrap_or_default())), number));
            }
            ranked.ends.push(ranked.bytes.len());
        }
        drop(values);
        let compare = |a: &((u64, u64), u32), b: &((u64, u64), u32)| {
            a.0.cmp(&b.0).then_with(|| ranked.get(a.1).cmp(ranked.get(b.1)))
        };
        order.sort_unstable_by(compare);
        let mut ranks = vec![0; ranked.ends.len() - 1];
        for (same, rank) in order.chunk_by(|a, b| compare(a, b).is_eq()).zip(0..) {
            same.iter().for_each(|&(_, number)| ranks[number as usize] = rank);
        }
        Ranked { ranks, ..ranked }
    }

    fn get(&self, number: u32) -> &[u8] {
        &self.bytes[self.ends[number as usize]..self.ends[number as usize + 1]]
    }
}

/// A table with its groups listed by parent.
struct Sorted<'s> {
    shape: &'s Shape<'s>,
    table: Table,
    keys: Vec<Ranked>,
    /// For each parent, where its groups start in `by_parent`; and then the end.
    starts: Vec<u32>,
    by_parent: Vec<u32>,
    below: Vec<Sorted<'s>>,
}

impl<'s> Sorted<'s> {
    fn new(mut table: Table, shape: &'s Shape<'s>, live_parents: &[bool]) -> Sorted<'s> {
        let (values, below) = table.take_parts();
        let (parents, all) = (live_parents.len(), table.weights.iter().zip(&table.groups.parents));
        let is_live: Vec<bool> = all.map(|(&weight, &parent)| (weight != 0) & live_parents[parent as usize]).collect();
        let live: Vec<u32> = (0..).zip(&is_live).filter_map(|(group, &is_live)| is_live.then_some(group)).collect();
        let live = || live.iter().map(|&group| group as usize);
        let keys = values
            .into_iter()
            .zip(&table.groups.keys)
            .map(|(values, numbers)| Ranked::new(values, live().map(|group| numbers[group])))
            .collect();
        let mut starts = vec![0u32; parents + 2];
        live().for_each(|group| starts[table.groups.parents[group] as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut by_parent = vec![0; starts[parents + 1] as usize];
        for group in live() {
            let next = &mut starts[table.groups.parents[group] as usize + 1];
            by_parent[*next as usize] = group as u32;
            *next += 1;
        }
        let below =
            below.into_iter().zip(&shape.below).map(|(below, shape)| Sorted::new(below, shape, &is_live)).collect();
        Sorted { shape, table, keys, starts, by_parent, below }
    }

    fn rank(&self, key: usize, group: u32) -> u32 {
        self.keys.get(key).map_or(0, |ranked| ranked.ranks[self.table.groups.keys[key][group as usize] as usize])
    }
}

struct Drain<'w> {
    out: &'w mut RunWriter,
    key: Vec<u8>,
    payload: Vec<u8>,
    /// Lists to use again. Each entry is the rank of a group's first key, and the group.
    spare: Vec<Vec<(u32, u32)>>,
}

/// Writes all the entries of a root.
pub(super) fn drain(mut root: Table, shape: &Shape<'_>, out: &mut RunWriter) -> Result<()> {
    let mut drain = Drain { out, key: Vec::new(), payload: Vec::new(), spare: Vec::new() };
    for ((table, shape), slot) in root.take_parts().1.into_iter().zip(&shape.below).zip(0..) {
        drain.table(&Sorted::new(table, shape, &[true]), slot, &[(0, 0)])?;
    }
    Ok(())
}

impl Drain<'_> {
    /// Writes the groups under `parents`, which have one key, and all below them.
    fn table(&mut self, sorted: &Sorted<'_>, slot: u32, parents: &[(u32, u32)]) -> Result<()> {
        let (mut groups, outer) = (self.spare.pop().unwrap_or_default(), self.key.len());
        for &(_, parent) in parents {
            let own =
                &sorted.by_parent[sorted.starts[parent as usize] as usize..sorted.starts[parent as usize + 1] as usize];
            groups.extend(own.iter().map(|&group| (sorted.rank(0, group), group)));
        }
        let later = |group: u32| (1..sorted.keys.len()).map(move |key| sorted.rank(key, group));
        let compare = |a: &(u32, u32), b: &(u32, u32)| a.0.cmp(&b.0).then_with(|| later(a.1).cmp(later(b.1)));
        groups.sort_unstable_by(compare);
        for same in groups.chunk_by(|a, b| compare(a, b).is_eq()) {
            self.key.extend(slot.to_be_bytes());
            for (ranked, numbers) in sorted.keys.iter().zip(&sorted.table.groups.keys) {
                self.key.extend_from_slice(ranked.get(numbers[same[0].1 as usize]));
            }
            let parts = || same.iter().map(|&(_, group)| group);
            self.payload.clear();
            put_signed(&mut self.payload, parts().map(|group| sorted.table.weights[group as usize]).sum());
            for (totals, &(_, total)) in sorted.table.totals.iter().zip(&sorted.shape.totals) {
                totals.cell(total, parts()).put(&mut self.payload);
            }
            self.out.push(&self.key, &self.payload)?;
            sorted.below.iter().zip(0..).try_for_each(|(below, slot)| self.table(below, slot, same))?;
            self.key.truncate(outer);
        }
        groups.clear();
        self.spare.push(groups);
        Ok(())
    }
}
