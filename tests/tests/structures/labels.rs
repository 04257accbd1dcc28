//! What single schemes can do beyond the common laws.

use twigdex_labeling::{Axis, Bird, BirdOptions, Candidates, Dewey, Error, ExtendedDewey, Insert, NodeKind, OrdPath};
use twigdex_labeling::{Place, PreLevel, Reconstruct, Scheme, Tag};

use crate::laws::{damage, labels};
use crate::model::{Model, check, picks, trees};

#[test]
fn prelevel_finds_and_counts_each_level() {
    check(96, (trees(), picks()), |(model, contexts)| {
        let (scheme, all) = (PreLevel::build(&model).unwrap(), model.subtree(0));
        let level = |node: u32| model.walk(node, Axis::Ancestor).len() as u32;
        let at = |top: u32, wanted: u32| model.subtree(top).into_iter().filter(move |&node| level(node) == wanted);
        let contexts = contexts.of(&model);
        let mut reached = contexts.clone();
        for levels in 0..5 {
            assert!(scheme.level(levels).iter().eq(at(0, levels)));
            assert!(all.iter().all(|&node| scheme.below(node, levels).iter().eq(at(node, level(node) + levels))));
            assert_eq!(scheme.descend(&contexts, levels, Candidates::Any).unwrap().nodes, reached);
            reached = model.step(&reached, Axis::Child, &all);
        }
        assert_eq!(Some(scheme.height() - 1), all.into_iter().map(level).max());
        assert!(scheme.below(model.count(), 0).is_empty() && scheme.below(0, u32::MAX).is_empty());
    });
}

#[test]
fn dewey_components_are_positions() {
    let scheme = Dewey::build(&Model::records(3000, 2)).unwrap();
    assert_eq!([0, 1, 3, 9000].map(|node| scheme.label(node).unwrap().to_string()), ["", "1", "1.2", "3000.2"]);
}

#[test]
fn an_extended_dewey_label_spells_its_path() {
    check(96, trees(), |model| {
        let scheme = ExtendedDewey::build(&model).unwrap();
        for (node, label) in (0..).zip(labels(&scheme)) {
            let chain = model.walk(node, Axis::AncestorOrSelf).into_iter().map(|node| model.node(node));
            assert_eq!(scheme.path(&label), Some(chain.map(|node| (node.kind, node.tag)).collect()));
        }
    });
}

#[test]
fn ordpath_never_runs_out_between_two_siblings() {
    let mut scheme = OrdPath::build(&Model::records(2, 0)).unwrap();
    let [root, mut left, mut right] = [0, 1, 2].map(|node| scheme.label(node).unwrap());
    for round in 0..300 {
        let place = Place { parent: &root, left: Some(&left), right: Some(&right) };
        let new = scheme.insert(place, NodeKind::Element, Tag(1)).unwrap();
        assert!(left.as_bytes() < new.as_bytes() && new.as_bytes() < right.as_bytes());
        assert_eq!(scheme.parent(&new).as_ref(), Some(&root));
        if round < 100 || round > 200 && round % 2 == 0 { right = new } else { left = new }
    }
}

#[test]
fn a_place_that_is_not_in_a_tree_is_refused() {
    let mut scheme = OrdPath::build(&Model::records(2, 1)).unwrap();
    let [root, first, field, second] = [0, 1, 2, 3].map(|node| scheme.label(node).unwrap());
    for (left, right, kind) in [
        (Some(&field), None, NodeKind::Element),
        (Some(&second), Some(&first), NodeKind::Element),
        (Some(&second), None, NodeKind::Attribute),
    ] {
        assert!(matches!(scheme.insert(Place { parent: &root, left, right }, kind, Tag(0)), Err(Error::Invalid(_))));
    }
}

#[test]
fn bird_works_out_children_and_siblings() {
    check(96, (trees(), 1..4u32, 0..2u32), |(model, balance, spare)| {
        let scheme = Bird::build_with(&model, BirdOptions::default().balance(balance).spare(spare)).unwrap();
        let labels = labels(&scheme);
        let find = |number: Option<u128>| number.and_then(|number| scheme.node(number));
        for (node, label) in model.nodes.iter().zip(&labels) {
            assert_eq!(label.number() % scheme.weight(label), 0);
            for index in 0..node.below.len() + 3 {
                assert_eq!(find(scheme.child(label, index as u32)), node.below.get(index).copied());
            }
            for (index, &child) in node.below.iter().enumerate() {
                assert_eq!(scheme.index(&labels[child as usize]), index as u32);
                for offset in -3..=3 {
                    let expected = index.checked_add_signed(offset).and_then(|index| node.below.get(index));
                    assert_eq!(find(scheme.sibling(&labels[child as usize], offset as i32)).as_ref(), expected);
                }
            }
        }
    });
}

#[test]
fn bird_balances_paths_that_meet_within_so_many_levels() {
    check(96, (trees(), 1..4usize), |(model, balance)| {
        let scheme = Bird::build_with(&model, BirdOptions::default().balance(balance as u32)).unwrap();
        let mut weights = std::collections::HashMap::new();
        for (node, label) in (0..).zip(labels(&scheme)) {
            let chain = model.walk(node, Axis::AncestorOrSelf);
            let meeting = (chain[chain.len().saturating_sub(balance + 1)], chain.len());
            assert_eq!(*weights.entry(meeting).or_insert(scheme.weight(&label)), scheme.weight(&label));
        }
    });
}

#[test]
fn bird_weights_are_no_larger_than_the_definition_asks() {
    let scheme = Bird::build(&Model::records(2, 3)).unwrap();
    let labels = labels(&scheme);
    assert_eq!(labels.iter().map(|label| label.number()).collect::<Vec<_>>(), [0, 4, 5, 6, 7, 8, 9, 10, 11]);
    assert_eq!([0, 1, 2].map(|node| scheme.weight(&labels[node])), [12, 4, 1]);
}

#[test]
fn a_bird_label_on_a_new_path_outlives_a_reload() {
    let mut scheme = Bird::build_with(&Model::records(2, 3), BirdOptions::default().spare(1)).unwrap();
    let (root, last) = (scheme.label(0).unwrap(), scheme.label(5).unwrap());
    let after = |left| Place { parent: &root, left: Some(left), right: None };
    let new = scheme.insert(after(&last), NodeKind::Element, Tag(77)).unwrap();
    assert!(matches!(scheme.insert(after(&new), NodeKind::Element, Tag(77)), Err(Error::NoRoom(_))));
    assert_eq!(Bird::from_bytes(&scheme.to_bytes()).unwrap().parent(&new), Some(root));
}

/// Uses forged labels, and those of another tree, in every way.
fn misuse<S: Reconstruct>(scheme: &S, foreign: &S, mut also: impl FnMut(&S::Label, &S::Label)) {
    let some = |scheme: &S| (0..9).step_by(2).filter_map(|node| scheme.label(node)).collect::<Vec<_>>();
    let labels = [some(scheme), some(foreign)].concat();
    for (a, b) in labels.iter().zip(labels.iter().cycle().skip(3)) {
        let _ = Axis::ALL.map(|axis| scheme.decide(a, axis, b));
        let _ = [0, 1, 2, u32::MAX].map(|steps| scheme.ancestor(a, steps));
        also(a, b);
    }
}

fn try_insert<S: Insert + Clone>(scheme: &S, parent: &S::Label, other: &S::Label) {
    for (left, right) in [(None, None), (Some(other), None), (None, Some(other))] {
        let _ = scheme.clone().insert(Place { parent, left, right }, NodeKind::Element, Tag(0));
    }
}

#[test]
fn forged_and_foreign_labels_cause_no_panic() {
    let other = Model::chain(100);
    let foreign = Bird::build(&other).unwrap();
    damage(
        |model| Bird::build(model).unwrap().to_bytes(),
        |bytes| {
            let scheme = Bird::from_bytes(bytes)?;
            misuse(&scheme, &foreign, |a, b| {
                let _ = (scheme.child(a, u32::MAX), scheme.sibling(a, -1), scheme.node(a.number()));
                try_insert(&scheme, a, b);
            });
            Ok(())
        },
    );
    let foreign = OrdPath::build(&other).unwrap();
    damage(
        |model| OrdPath::build(model).unwrap().to_bytes(),
        |bytes| OrdPath::from_bytes(bytes).map(|scheme| misuse(&scheme, &foreign, |a, b| try_insert(&scheme, a, b))),
    );
    let foreign = ExtendedDewey::build(&other).unwrap();
    damage(
        |model| ExtendedDewey::build(model).unwrap().to_bytes(),
        |bytes| ExtendedDewey::from_bytes(bytes).map(|scheme| misuse(&scheme, &foreign, |a, _| drop(scheme.path(a)))),
    );
    let foreign = PreLevel::build(&other).unwrap();
    damage(
        |model| PreLevel::build(model).unwrap().to_bytes(),
        |bytes| {
            let scheme = PreLevel::from_bytes(bytes)?;
            misuse(&scheme, &foreign, |a, _| drop(scheme.descend(&[a.pre()], 2, Candidates::Any)));
            Ok(())
        },
    );
}
