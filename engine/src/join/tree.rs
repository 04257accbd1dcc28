//! `join-tree`: a balanced search tree with a group for each distinct key. A member is added to its own group alone,
//! and one pass then carries each group's total on to the next.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Range;
use std::ops::Bound::{Excluded, Included, Unbounded};

use twigdex_syntax::CompareOp;

use super::index::{Index, Order, search_steps};
use super::keys::{Classes, Probe};
use super::totals::{Amounts, Total};

pub(super) struct Tree {
    order: Order,
    groups: BTreeMap<Box<[u8]>, Group>,
}

struct Group {
    members: Vec<u32>,
    /// Of this group and all that match whenever it does.
    running: Total,
}

impl Tree {
    pub(super) fn new(classes: &Classes, op: CompareOp, amounts: Option<&Amounts>) -> Tree {
        let (order, mut groups) = (Order::new(op), BTreeMap::<Box<[u8]>, Group>::new());
        for (class, member) in order.keyed(classes) {
            let key = classes.keys.get(class);
            match groups.get_mut(key) {
                Some(group) => group.members.push(member),
                None => drop(groups.insert(key.into(), Group { members: vec![member], running: Total::NOTHING })),
            }
        }
        if let Some(amounts) = amounts {
            let mut running = Total::NOTHING;
            let carry = |group: &mut Group| {
                running = amounts.add(running, amounts.of_all(&group.members));
                group.running = running;
            };
            if order.is_less { groups.values_mut().for_each(carry) } else { groups.values_mut().rev().for_each(carry) }
        }
        Tree { order, groups }
    }

    fn matching(&self, probe: &Probe, work: &mut u64) -> Range<'_, Box<[u8]>, Group> {
        let Some(bound) = self.order.bound(probe) else { return Range::default() };
        *work += search_steps(self.groups.len());
        let bound = if self.order.allows_equal { Included(bound) } else { Excluded(bound) };
        self.groups.range::<[u8], _>(if self.order.is_less { (Unbounded, bound) } else { (bound, Unbounded) })
    }
}

impl Index for Tree {
    fn members(&self, probe: &Probe, work: &mut u64) -> Cow<'_, [u32]> {
        let mut members: Vec<u32> = self.matching(probe, work).flat_map(|(_, group)| &group.members).copied().collect();
        members.sort_unstable();
        *work += members.len() as u64;
        members.into()
    }

    fn total(&self, probe: &Probe, _: &Amounts, work: &mut u64) -> Total {
        let mut groups = self.matching(probe, work);
        let nearest = if self.order.is_less { groups.next_back() } else { groups.next() };
        nearest.map_or(Total::NOTHING, |(_, group)| group.running)
    }
}
