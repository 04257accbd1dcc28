//! The interval tree against a plain list, through random insertions and deletions.

use std::collections::BTreeSet;

use proptest::prelude::*;
use twigdex_ritree::{Error, IntervalTree};

use crate::laws::damage;
use crate::model::check;

fn bounds() -> impl Strategy<Value = (i64, i64)> {
    let point = || prop_oneof![8 => -20..20i64, 2 => any::<i64>(), 1 => Just(i64::MIN), 1 => Just(i64::MAX)];
    (point(), point()).prop_map(|(a, b)| (a.min(b), a.max(b)))
}

#[test]
fn queries_match_a_list() {
    let change = (bounds(), 0..2u64, prop::option::weighted(0.3, any::<prop::sample::Index>()), bounds());
    check(128, prop::collection::vec(change, 0..60), |changes| {
        let (mut tree, mut list) = (IntervalTree::new(), BTreeSet::new());
        for ((low, high), id, removal, (start, end)) in changes {
            match removal {
                None => assert_eq!(tree.insert(low..=high, id), Ok(list.insert((low, high, id)))),
                Some(index) => {
                    let (low, high, id) =
                        list.iter().copied().nth(index.index(list.len() + 1)).unwrap_or((low, high, id));
                    assert_eq!(tree.remove(low..=high, id), list.remove(&(low, high, id)));
                }
            }
            for (found, end) in
                [(tree.intersecting(start..=end).collect(), end), (Vec::from_iter(tree.stab(start)), start)]
            {
                let mut found: Vec<_> =
                    found.into_iter().map(|(range, id)| (*range.start(), *range.end(), id)).collect();
                found.sort_unstable();
                assert!(found.iter().eq(list.iter().filter(|&&(low, high, _)| low <= end && start <= high)));
            }
            assert_eq!(tree.len(), list.len());
        }
        assert_eq!(IntervalTree::from_bytes(&tree.to_bytes()), Ok(tree));
    });
}

#[test]
fn an_empty_interval_is_refused_and_meets_nothing() {
    let (mut tree, empty) = (IntervalTree::new(), std::ops::RangeInclusive::new(5, 4));
    assert_eq!(tree.insert(0..=9, 0), Ok(true));
    assert!(matches!(tree.insert(empty.clone(), 0), Err(Error::Invalid(_))));
    assert_eq!(tree.intersecting(empty).count(), 0);
}

#[test]
fn damaged_bytes() {
    let write = |model: &crate::model::Model| {
        let mut tree = IntervalTree::new();
        (0..model.count()).for_each(|node| assert_eq!(tree.insert(-1..=node.into(), node.into()), Ok(true)));
        tree.to_bytes()
    };
    damage(write, |bytes| IntervalTree::from_bytes(bytes).map(|tree| tree.intersecting(-9..=9).count()));
}
