//! The members of a table that pass all the parts of a condition that an index can answer.

use std::borrow::Cow;
use std::ops::Range;

/// Ascending places among a table's members.
pub(super) enum Matches<'a> {
    Range(Range<u32>),
    List(Cow<'a, [u32]>),
}

impl<'a> Matches<'a> {
    /// Those within `window` that are in all of some lists, or with `is_any` in one.
    pub(super) fn of(mut lists: Vec<Cow<'a, [u32]>>, is_any: bool, window: Range<u32>) -> Matches<'a> {
        for list in &mut lists {
            let within = list.partition_point(|&own| own < window.start)..list.partition_point(|&own| own < window.end);
            *list = match std::mem::take(list) {
                Cow::Borrowed(all) => Cow::Borrowed(&all[within]),
                Cow::Owned(all) if within.len() == all.len() => Cow::Owned(all),
                Cow::Owned(all) => Cow::Owned(all[within].to_vec()),
            };
        }
        lists.sort_by_key(|list| list.len());
        match lists.as_slice() {
            [] => Matches::Range(window),
            [_] => Matches::List(lists.swap_remove(0)),
            [shortest, rest @ ..] if !is_any => {
                let is_in_all = |own: &u32| rest.iter().all(|list| list.binary_search(own).is_ok());
                Matches::List(shortest.iter().copied().filter(is_in_all).collect())
            }
            _ => Matches::List(united(&lists).into()),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Matches::Range(range) => range.len(),
            Matches::List(list) => list.len(),
        }
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = u32> {
        (0..self.len()).map(|place| match self {
            Matches::Range(range) => range.start + place as u32,
            Matches::List(list) => list[place],
        })
    }
}

fn united(lists: &[Cow<'_, [u32]>]) -> Vec<u32> {
    let mut all = lists.concat();
    all.sort();
    all.dedup();
    all
}

/// The place of the longest list, and the members that only the others have. It does not read the longest.
pub(super) fn beside_longest(mut lists: Vec<Cow<'_, [u32]>>) -> Option<(usize, Vec<u32>)> {
    let place = (0..lists.len()).max_by_key(|&place| lists[place].len())?;
    let (longest, mut rest) = (lists.swap_remove(place), united(&lists));
    rest.retain(|own| longest.binary_search(own).is_err());
    Some((place, rest))
}
