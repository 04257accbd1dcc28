//! `join-hash`: a group of members for each class of keys.
//!
//! For `=`, a member is in the group of each of its keys. For `!=`, a member with two different keys, or with NaN,
//! differs from any value, so only the others are in a group; the matches are all that have a key, less one group.

use std::borrow::Cow;
use std::sync::Arc;

use twigdex_base::texts::Texts;
use twigdex_syntax::CompareOp;

use super::index::Index;
use super::keys::{Classes, NAN, Probe};
use super::totals::{Amounts, Total};

pub(super) struct Hashed {
    keys: Arc<Texts>,
    /// Where each group starts in `members`, and where the last one ends.
    starts: Vec<u32>,
    members: Vec<u32>,
    /// By class, unless a group's size is its total.
    totals: Vec<Total>,
    unequal: Option<Unequal>,
}

/// What `!=` needs beside the groups.
struct Unequal {
    /// The members that have a key, and their total.
    keyed: Vec<u32>,
    total: Total,
    /// An extreme cannot be taken off a total. This is a class that holds it, and the total of all the rest.
    without_best: Option<(u32, Total)>,
}

/// Calls `visit` with each member, ascending, and each group that it is in.
fn each_place(classes: &Classes, op: CompareOp, mut visit: impl FnMut(usize, u32)) {
    let mut many = Vec::new();
    for member in 0..classes.of.members() {
        let distinct = match classes.of.of(member) {
            own @ ([] | [_]) => own,
            own if own.len() <= 8 && (1..own.len()).all(|at| !own[..at].contains(&own[at])) => own,
            own => {
                own.clone_into(&mut many);
                many.sort_unstable();
                many.dedup();
                &many
            }
        };
        if op == CompareOp::Eq || distinct.len() == 1 {
            distinct.iter().filter(|&&class| class != NAN).for_each(|&class| visit(class as usize, member as u32));
        }
    }
}

impl Hashed {
    pub(super) fn new(classes: Classes, op: CompareOp, amounts: Option<&Amounts>) -> Hashed {
        let mut starts = vec![0; classes.keys.len() + 2];
        each_place(&classes, op, |class, _| starts[class + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut members = vec![0; starts.pop().unwrap_or(0) as usize];
        each_place(&classes, op, |class, member| {
            members[starts[class + 1] as usize] = member;
            starts[class + 1] += 1;
        });
        let mut hashed = Hashed { keys: classes.keys.clone(), starts, members, totals: Vec::new(), unequal: None };
        if let Some(amounts) = amounts.filter(|amounts| !amounts.counts_members()) {
            hashed.totals = (0..hashed.keys.len() as u32).map(|class| amounts.of_all(hashed.group(class))).collect();
        }
        if op == CompareOp::Ne {
            hashed.unequal = Some(hashed.unequal(&classes, amounts));
        }
        hashed
    }

    fn unequal(&self, classes: &Classes, amounts: Option<&Amounts>) -> Unequal {
        let has_key = |&member: &u32| !classes.of.span(member as usize).is_empty();
        let keyed: Vec<u32> = (0..classes.of.members() as u32).filter(has_key).collect();
        let total = amounts.map_or(Total::NOTHING, |amounts| amounts.of_all(&keyed));
        let without_best = amounts.filter(|amounts| amounts.is_extreme()).and_then(|amounts| {
            let class = self.totals.iter().position(|own| own.has_extreme_of(total))? as u32;
            Some((class, amounts.of_all(&without(&keyed, self.group(class)))))
        });
        Unequal { keyed, total, without_best }
    }

    fn group(&self, class: u32) -> &[u32] {
        &self.members[self.starts[class as usize] as usize..self.starts[class as usize + 1] as usize]
    }

    fn total_of(&self, class: u32) -> Total {
        self.totals.get(class as usize).copied().unwrap_or_else(|| Total::counting(self.group(class).len()))
    }

    /// For `!=`: the class that does not match, if there is one. None if nothing matches.
    fn left_out(&self, probe: &Probe) -> Option<Option<u32>> {
        match probe.keys().next() {
            _ if probe.has_nan => Some(None),
            Some(first) if probe.keys().all(|key| key == first) => Some(self.keys.find(first)),
            first => first.map(|_| None),
        }
    }
}

/// Both lists ascend.
fn without(all: &[u32], some: &[u32]) -> Vec<u32> {
    let mut some = some.iter().peekable();
    all.iter().filter(|member| some.next_if_eq(member).is_none()).copied().collect()
}

impl Index for Hashed {
    fn members(&self, probe: &Probe, work: &mut u64) -> Cow<'_, [u32]> {
        let mut members = Vec::new();
        match (&self.unequal, self.unequal.as_ref().and_then(|_| self.left_out(probe))) {
            (Some(all), Some(class)) => members = without(&all.keyed, class.map_or(&[], |class| self.group(class))),
            (Some(_), None) => {}
            (None, _) => {
                let mut classes: Vec<u32> = probe.keys().filter_map(|key| self.keys.find(key)).collect();
                classes.sort_unstable();
                classes.dedup();
                if let [only] = classes[..] {
                    return self.group(only).into();
                }
                classes.iter().for_each(|&class| members.extend_from_slice(self.group(class)));
                if classes.len() > 1 {
                    members.sort();
                    members.dedup();
                }
            }
        }
        *work += members.len() as u64;
        members.into()
    }

    fn total(&self, probe: &Probe, amounts: &Amounts, work: &mut u64) -> Total {
        if let Some(all) = &self.unequal {
            return match (self.left_out(probe), all.without_best) {
                (None, _) => Total::NOTHING,
                (Some(Some(class)), Some((best, rest))) if class == best => rest,
                (Some(Some(class)), _) if !amounts.is_extreme() => all.total.less(self.total_of(class)),
                _ => all.total,
            };
        }
        // A member may be in several groups, which matters only to a count or a sum.
        if probe.keys.members() > 1 && !amounts.ignores_repeats() {
            return amounts.of_all(&self.members(probe, work));
        }
        let groups = probe.keys().filter_map(|key| self.keys.find(key));
        groups.fold(Total::NOTHING, |total, class| amounts.add(total, self.total_of(class)))
    }
}
