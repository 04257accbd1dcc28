//! `group-sort`: nothing is looked up. Each member starts a group of its own, and the one sort that turns a partial
//! state into a run brings equal keys together on every level. It wins where keys hardly repeat.

use super::tuples::Tuples;

pub(super) fn find(wanted: &Tuples, groups: &mut Tuples) -> Vec<u32> {
    let first = groups.len() as u32;
    groups.parents.extend(&wanted.parents);
    groups.keys.iter_mut().zip(&wanted.keys).for_each(|(own, new)| own.extend(new));
    (first..groups.len() as u32).collect()
}
