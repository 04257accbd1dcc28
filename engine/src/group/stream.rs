//! `group-stream`: a group ends when the key changes, and there is no table. It is right on any order, since a key that
//! comes back starts a group that the final sort joins to the first.

use super::tuples::Tuples;

pub(super) fn find(wanted: &Tuples, groups: &mut Tuples) -> Vec<u32> {
    let group = |row: usize| {
        let same = |own: &Vec<u32>, new: &Vec<u32>| own.last() == Some(&new[row]);
        let continues = same(&groups.parents, &wanted.parents)
            && groups.keys.iter().zip(&wanted.keys).all(|(own, new)| same(own, new));
        if continues { groups.len() as u32 - 1 } else { groups.push_from(wanted, row) }
    };
    (0..wanted.len()).map(group).collect()
}
