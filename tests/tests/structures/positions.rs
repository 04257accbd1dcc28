//! Positional predicates against numbering each context's nodes by itself.

use proptest::prelude::*;
use twigdex_labeling::{Axis, Candidates, NodeKind, NodeList, Tag};
use twigdex_positional::{Position, PositionalIndex, Positions, positional_step};

use crate::laws::{damage, ways};
use crate::model::{Model, check, picks, trees};

fn naive(model: &Model, contexts: &[u32], axis: Axis, candidates: &[u32], ends: (Position, Position)) -> Vec<u32> {
    let mut selected = std::collections::BTreeSet::new();
    for &context in contexts {
        let mut nodes = model.step(&[context], axis, candidates);
        if axis.is_reverse() {
            nodes.reverse();
        }
        let number = |position| match position {
            Position::Nth(n) => i64::from(n),
            Position::FromLast(n) => nodes.len() as i64 - i64::from(n),
        };
        let wanted = number(ends.0)..=number(ends.1);
        selected.extend((1..).zip(&nodes).filter(|(position, _)| wanted.contains(position)).map(|(_, &node)| node));
    }
    selected.into_iter().collect()
}

fn ranges() -> impl Strategy<Value = (Position, Position)> {
    let number = || prop_oneof![12 => 0..4u32, 1 => Just(u32::MAX)];
    let position = || prop_oneof![number().prop_map(Position::Nth), number().prop_map(Position::FromLast)];
    prop_oneof![position().prop_map(|position| (position, position)), (position(), position())]
}

#[test]
fn every_axis_matches_the_walk() {
    check(256, (trees(), picks(), picks(), ranges()), |(model, contexts, listed, ends)| {
        let (contexts, listed) = (contexts.of(&model), listed.of(&model));
        let (bytes, positions) =
            (PositionalIndex::build(&model).unwrap().to_bytes(), Positions::between(ends.0, ends.1));
        let index = PositionalIndex::from_bytes(&bytes).unwrap();
        for axis in Axis::ALL {
            // Few contexts take the stored lists, and many the join.
            for contexts in [&contexts[..], &contexts[contexts.len() / 2..][..contexts.len().min(4) / 2]] {
                for (candidates, nodes) in ways(&model, &listed) {
                    let expected = naive(&model, contexts, axis, &nodes, ends);
                    assert_eq!(index.step(contexts, axis, candidates, positions).unwrap().nodes, expected, "{axis}");
                }
            }
        }
    });
}

#[test]
fn staircase_pruning_would_lose_answers() {
    let model = Model::chain(5);
    let step = |contexts: &[u32], axis| positional_step(&model, contexts, axis, NodeList::all(5), Positions::nth(2));
    // Without a position the inner context adds no descendant, and the outer no ancestor, so the staircase drops it.
    for (axis, pruned, all) in [(Axis::Descendant, [0], [0, 2]), (Axis::Ancestor, [4], [2, 4])] {
        assert_eq!(model.step(&pruned, axis, &[0, 1, 2, 3, 4]), model.step(&all, axis, &[0, 1, 2, 3, 4]));
        assert_eq!(step(&pruned, axis).unwrap().nodes, [2]);
        assert_eq!(
            step(&all, axis).unwrap().nodes,
            all.map(|node| if axis.is_reverse() { node - 2 } else { node + 2 })
        );
    }
}

#[test]
fn work_is_linear_where_the_pairs_are_quadratic() {
    let all_but_first = Positions::between(Position::Nth(2), Position::FromLast(0));
    let (wide, deep) = (Model::records(4999, 0), Model::chain(5000));
    for (model, axis, count) in [
        (&wide, Axis::FollowingSibling, 4997),
        (&wide, Axis::PrecedingSibling, 4997),
        (&wide, Axis::Preceding, 4997),
        (&deep, Axis::Ancestor, 4998),
    ] {
        let index = PositionalIndex::build(model).unwrap();
        let step = index.step(&model.subtree(0), axis, Candidates::Any, all_but_first).unwrap();
        assert_eq!(step.nodes.len(), count, "{axis}");
        assert!(step.work < 8 * 5000, "{axis} touched {}", step.work);
    }
}

#[test]
fn the_last_child_is_found_without_reading_the_others() {
    let index = PositionalIndex::build(&Model::records(5000, 1)).unwrap();
    let step = index.step(&[0], Axis::Child, Candidates::Named(NodeKind::Element, Tag(1)), Positions::last()).unwrap();
    assert_eq!(step.nodes, [9999]);
    assert!(step.work < 40, "touched {}", step.work);
}

#[test]
fn damaged_bytes() {
    damage(
        |model| PositionalIndex::build(model).unwrap().to_bytes(),
        |bytes| {
            let index = PositionalIndex::from_bytes(bytes)?;
            let some = Positions::between(Position::Nth(1), Position::FromLast(1));
            for (axis, contexts) in
                Axis::ALL.into_iter().flat_map(|axis| [(axis, &[2][..]), (axis, &[0, 1, 2, 3, 5, 8])])
            {
                let _ = index.step(contexts, axis, Candidates::Any, some);
                let _ = index.step(contexts, axis, Candidates::Named(NodeKind::Element, Tag(0)), some);
            }
            Ok(())
        },
    );
}
