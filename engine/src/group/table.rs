//! A partial state: one thread's groups so far, as a tree of tables that own their key values.

use hashbrown::HashSet;
use twigdex_base::sorted::key;
use twigdex_base::{ListArray, Result};
use twigdex_planner::strategy::Strategy;
use twigdex_xquery::plain_group;

use super::finder::Finder;
use super::keys::KeyValues;
use super::merge;
use super::operands::Operands;
use super::pairs::Pairs;
use super::payload::Cell;
use super::shape::{Place, Shape, Total};
use super::totals::Totals;
use super::tuples::Tuples;

/// How many tuples are gathered before their groups are found.
const STEP: usize = 1 << 16;

/// The sort keys of the outermost groups that an earlier pass has let through.
pub(super) type Admitted = HashSet<Vec<u8>>;

pub(super) struct Table {
    values: Vec<KeyValues>,
    finder: Finder,
    pub(super) groups: Tuples,
    /// Zero for a group that was not admitted, or has been dropped.
    pub(super) weights: Vec<i64>,
    pub(super) totals: Vec<Totals>,
    /// In a second pass, whether each group was not admitted.
    shut: Vec<bool>,
    below: Vec<Table>,
    /// The current batch's key values, once read.
    keys: Option<Vec<ListArray<u32>>>,
}

impl Table {
    /// The tables below it stand in the first of `places`, and so on. The last goes for all further ones.
    fn new(shape: &Shape<'_>, place: Place, places: &[Place]) -> Table {
        Table {
            values: shape.keys.iter().map(|_| KeyValues::default()).collect(),
            finder: Finder::new(shape, place),
            groups: Tuples::new(shape.keys.len()),
            weights: Vec::new(),
            totals: shape.totals.iter().map(|&(_, total)| Totals::new(total)).collect(),
            shut: Vec::new(),
            below: shape.below.iter().map(|below| Table::new(below, places[0], &places[places.len() - 1..])).collect(),
            keys: None,
        }
    }

    pub(super) fn memory(&self) -> usize {
        let parts = self
            .values
            .iter()
            .map(KeyValues::memory)
            .chain(self.totals.iter().map(Totals::memory))
            .chain(self.below.iter().map(Table::memory));
        parts.sum::<usize>() + self.finder.memory() + self.groups.memory() + self.weights.capacity() * size_of::<i64>()
    }

    /// An empty root. Where the outermost level has one key, it takes no values but the admitted.
    pub(super) fn root(shape: &Shape<'_>, admitted: Option<&Admitted>, is_sifted: bool) -> Table {
        let inner = if is_sifted { Place::Sifted } else { Place::Inner };
        let mut root = Table::new(shape, Place::Inner, &[Place::Outermost, inner]);
        if let (Some(admitted), Some([values])) = (admitted, root.below.last_mut().map(|top| top.values.as_mut_slice()))
        {
            values.close_with(admitted.iter());
        }
        root
    }

    /// Adds a batch to the root.
    pub(super) fn add_batch(
        &mut self,
        shape: &Shape<'_>,
        operands: &Operands<'_, '_>,
        admitted: Option<&Admitted>,
    ) -> Result<()> {
        let members = operands.batch.len();
        let pairs = Pairs { members: (0..members as u32).collect(), groups: vec![0; members], is_everyone: true };
        for (table, shape) in self.below.iter_mut().zip(&shape.below) {
            table.add(shape, &pairs, 1, operands, admitted.filter(|_| shape.level.is_some()))?;
            table.forget_batch();
        }
        Ok(())
    }

    /// The outermost level of a root.
    pub(super) fn outermost(&mut self) -> Option<&mut Table> {
        self.below.last_mut()
    }

    /// The group here of each of another outermost table's. Those that are new get no weight.
    pub(super) fn find_groups_of(&mut self, other: &Table) -> Vec<u32> {
        let mut wanted = Tuples { parents: other.groups.parents.clone(), keys: Vec::new() };
        for ((own, values), numbers) in self.values.iter_mut().zip(&other.values).zip(&other.groups.keys) {
            wanted.keys.push(own.numbers_of(values, numbers));
        }
        self.find(&wanted, 1)
    }

    fn find(&mut self, wanted: &Tuples, parents: usize) -> Vec<u32> {
        let sizes: Vec<usize> = [parents].into_iter().chain(self.values.iter().map(KeyValues::len)).collect();
        let found = self.finder.find(wanted, &mut self.groups, &sizes);
        self.weights.resize(self.groups.len(), 0);
        found
    }

    /// Gives up its key values and the tables below, and frees what only finding groups needs.
    pub(super) fn take_parts(&mut self) -> (Vec<KeyValues>, Vec<Table>) {
        self.finder = Finder::Sort;
        (std::mem::take(&mut self.values), std::mem::take(&mut self.below))
    }

    fn forget_batch(&mut self) {
        self.keys = None;
        self.below.iter_mut().for_each(Table::forget_batch);
    }

    /// Adds members that have joined groups of the table above, which has `parents` of them.
    fn add(
        &mut self,
        shape: &Shape<'_>,
        pairs: &Pairs,
        parents: usize,
        operands: &Operands<'_, '_>,
        admitted: Option<&Admitted>,
    ) -> Result<()> {
        let (run, id) = (operands.batch.run, shape.level.as_ref().map(|level| level.plan.choice.id));
        let count = |work: u64| id.into_iter().for_each(|id| run.counters.add_work(id, work));
        if shape.strategy == Strategy::GroupMerge
            && !operands.batch.may_have_nil()?
            && let Some(merged) = merge::tuples(pairs, shape.keys[0].0, &mut self.values[0], operands)?
        {
            count(merged.lists + merged.members.len() as u64);
            return self.join(shape, merged.members, &merged.tuples, parents, operands, admitted);
        }
        let shared = self.finder.shares_values();
        let read = || {
            self.values.iter_mut().zip(&shape.keys).map(|(values, &key)| values.read(operands, key, shared)).collect()
        };
        let keys: Vec<ListArray<u32>> = self.keys.take().map_or_else(read, Ok)?;
        combinations(shape, pairs, &keys, |members, tuples| {
            // Work that another strategy does for `group-merge` is not counted as its own.
            count(if shape.strategy == Strategy::GroupMerge { 0 } else { members.len() as u64 });
            self.join(shape, members, tuples, parents, operands, admitted)
        })?;
        self.keys = Some(keys);
        Ok(())
    }

    /// Adds each member to the group of its tuple, and then to the tables below.
    fn join(
        &mut self,
        shape: &Shape<'_>,
        members: Vec<u32>,
        tuples: &Tuples,
        parents: usize,
        operands: &Operands<'_, '_>,
        admitted: Option<&Admitted>,
    ) -> Result<()> {
        let mut pairs = Pairs { members, groups: self.find(tuples, parents), is_everyone: false };
        let groups = self.groups.len();
        if let Some(admitted) = admitted {
            self.admit(admitted);
            pairs.retain(|group| !self.shut[group as usize]);
        }
        let weights = self.weights.as_mut_slice();
        pairs.groups.iter().for_each(|&group| weights[group as usize] += 1);
        for (totals, &total) in self.totals.iter_mut().zip(&shape.totals) {
            match total {
                (operand, Total::FirstOffset(at)) => {
                    let key_of = |group: u32, out: &mut _| {
                        self.values[at].put_sort_key(self.groups.keys[at][group as usize], out)
                    };
                    totals.add_offsets((operand, groups), &pairs, operands, key_of)?;
                }
                _ => totals.add(total, &pairs, groups, operands)?,
            }
        }
        if shape.level.as_ref().is_some_and(|level| !level.dooms.is_empty()) {
            pairs.retain(|group| !self.is_doomed(shape, group));
        }
        // Even if no member is left: the tables below check the batch's numbers, which must not depend on where it ends.
        for (table, shape) in self.below.iter_mut().zip(&shape.below) {
            table.add(shape, &pairs, groups, operands, None)?;
        }
        Ok(())
    }

    fn admit(&mut self, admitted: &Admitted) {
        let mut own = Vec::new();
        for group in self.shut.len()..self.groups.len() {
            own.clear();
            self.values
                .iter()
                .zip(&self.groups.keys)
                .for_each(|(values, numbers)| values.put_sort_key(numbers[group], &mut own));
            self.shut.push(!admitted.contains(&own));
        }
    }

    /// Whether a group's totals so far fail a condition for good. They go on growing, so the finish sees that too.
    fn is_doomed(&self, shape: &Shape<'_>, group: u32) -> bool {
        shape.level.iter().flat_map(|level| &level.dooms).any(|(total, op, bound)| {
            let number = match total.map_or(Cell::Count(self.weights[group as usize]), |at| {
                self.totals[at].cell(shape.totals[at].1, [group])
            }) {
                Cell::Count(count) => Some(count.into()),
                Cell::Sum(sum) => Some(sum),
                Cell::Least(best) | Cell::Greatest(best) => best.first().and_then(|_| key::number(best)),
            };
            number.is_some_and(|number| !op.holds(Some(number.cmp(bound))))
        })
    }
}

/// Passes on each member with each combination of its keys' values, a bounded number at a time.
fn combinations(
    shape: &Shape<'_>,
    pairs: &Pairs,
    keys: &[ListArray<u32>],
    mut take: impl FnMut(Vec<u32>, &Tuples) -> Result<()>,
) -> Result<()> {
    if keys.iter().all(|key| key.ends.is_none()) {
        let gather = |ListArray { entries, .. }: &ListArray<u32>| match pairs.is_everyone {
            true => entries.clone(),
            false => pairs.members.iter().map(|&member| entries[member as usize]).collect(),
        };
        let keys = keys.iter().map(gather).collect();
        return take(pairs.members.clone(), &Tuples { parents: pairs.groups.clone(), keys });
    }
    if let ([key], true) = (keys, pairs.is_everyone)
        && key.entries.len() as u128 <= plain_group::MAX_COMBINATIONS
    {
        return take(key.owners(), &Tuples { parents: vec![0; key.entries.len()], keys: vec![key.entries.clone()] });
    }
    let (mut members, mut tuples) = (Vec::new(), Tuples::new(keys.len()));
    for (member, parent) in pairs.iter() {
        let count = keys.iter().map(|key| key.span(member).len() as u128).fold(1, u128::saturating_mul);
        shape.level.iter().try_for_each(|level| plain_group::check_combinations(level.query, count))?;
        let mut stride = 1;
        for (key, out) in keys.iter().zip(&mut tuples.keys) {
            match key.of(member) {
                own if own.len() as u128 == count => out.extend(own),
                own => out.extend((0..count as usize).map(|combination| own[combination / stride % own.len()])),
            }
            stride *= key.span(member).len();
        }
        members.resize(members.len() + count as usize, member as u32);
        tuples.parents.resize(members.len(), parent);
        if members.len() >= STEP {
            take(std::mem::take(&mut members), &tuples)?;
            tuples.clear();
        }
    }
    take(members, &tuples)
}
