//! What every scheme and structure must do, said once.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::sample::Index;
use twigdex_labeling::{Axis, AxisIndex, Candidates, Error, Insert, NodeKind, Place, Reconstruct, Result, Scheme, Tag};

use crate::model::{Model, Pick, TAGS, check, picks, trees};

#[derive(Clone, Debug)]
pub struct Case {
    pub model: Model,
    contexts: Pick,
    candidates: Pick,
    /// A parent, a place under it, a tag, and whether to stay under the parent of the insertion before.
    insertions: Vec<(Index, Index, u32, bool)>,
}

pub fn cases() -> impl Strategy<Value = Case> {
    let insertions = prop::collection::vec((any::<Index>(), any::<Index>(), 0..=TAGS, prop::bool::weighted(0.7)), 24);
    (trees(), picks(), picks(), insertions).prop_map(|(model, contexts, candidates, insertions)| Case {
        model,
        contexts,
        candidates,
        insertions,
    })
}

/// Each way to give candidates, with the nodes that it means. One name is in no tree.
pub fn ways<'a>(model: &Model, listed: &'a [u32]) -> Vec<(Candidates<'a>, Vec<u32>)> {
    let names = [(NodeKind::Element, 0), (NodeKind::Element, 1), (NodeKind::Attribute, 0), (NodeKind::Element, 99)];
    let named = names.map(|(kind, tag)| (Candidates::Named(kind, Tag(tag)), model.named(kind, Tag(tag))));
    let others = [(Candidates::Any, model.subtree(0)), (Candidates::among(listed).unwrap(), listed.to_vec())];
    named.into_iter().chain(others).collect()
}

pub fn steps(case: &Case, index: impl AxisIndex) {
    let Case { model, .. } = case;
    let (listed, all) = (case.candidates.of(model), model.subtree(0));
    let ways = ways(model, &listed);
    assert!(index.supports(Axis::Ancestor) && index.supports(Axis::Descendant));
    for axis in Axis::ALL {
        if !index.supports(axis) {
            assert!(matches!(index.step(&[0], axis, Candidates::Any), Err(Error::UnsupportedAxis { .. })));
            continue;
        }
        for contexts in [case.contexts.of(model), Vec::new()] {
            let reached = model.step(&contexts, axis, &all);
            for (candidates, nodes) in &ways {
                let expected: Vec<u32> = nodes.iter().copied().filter(|node| reached.contains(node)).collect();
                let step = index.step(&contexts, axis, *candidates).unwrap();
                assert_eq!(step.nodes, expected, "{axis} of {contexts:?} among {nodes:?}");
                assert!(step.work >= expected.len() as u64, "{axis} hides its work");
            }
        }
        for &node in &all {
            assert_eq!(index.step(&[node], axis, Candidates::Any).unwrap().nodes, model.walk(node, axis), "{axis}");
        }
    }
    let (count, outside) = (model.count(), [model.count()]);
    let no_such_node = Err(Error::NoSuchNode { node: count, count });
    assert_eq!(index.step(&[0, 0], Axis::Ancestor, Candidates::Any), Err(Error::Unsorted { index: 1 }));
    assert_eq!(index.step(&outside, Axis::Ancestor, Candidates::Any), no_such_node);
    assert_eq!(index.step(&[0], Axis::Ancestor, Candidates::among(&outside).unwrap()), no_such_node);
}

pub fn labels<S: Scheme>(scheme: &S) -> Vec<S::Label> {
    assert_eq!(scheme.label(scheme.label_count()), None);
    (0..scheme.label_count()).map(|node| scheme.label(node).unwrap()).collect()
}

fn check_decisions<S: Scheme>(model: &Model, scheme: &S, labels: &[S::Label]) {
    let order = model.subtree(0);
    let label = |node: u32| &labels[node as usize];
    for (rank, &context) in order.iter().enumerate() {
        for (other_rank, &other) in order.iter().enumerate() {
            assert_eq!(scheme.compare(label(context), label(other)), rank.cmp(&other_rank));
        }
        for axis in Axis::ALL {
            let decided = order.iter().copied().filter(|&other| scheme.decide(label(context), axis, label(other)));
            assert_eq!(decided.collect::<Vec<_>>(), model.walk(context, axis), "{axis} of {context}");
        }
    }
}

fn check_ancestors<S: Reconstruct>(model: &Model, scheme: &S, labels: &[S::Label]) {
    for node in 0..model.count() {
        let chain = model.walk(node, Axis::AncestorOrSelf);
        let expected = chain.iter().rev().map(|&ancestor| Some(&labels[ancestor as usize])).chain([None]);
        for (steps, expected) in (0..).zip(expected) {
            assert_eq!(scheme.ancestor(&labels[node as usize], steps).as_ref(), expected, "{steps} above {node}");
        }
    }
}

pub fn decides(case: &Case, scheme: impl Scheme) {
    check_decisions(&case.model, &scheme, &labels(&scheme));
}

pub fn reconstructs(case: &Case, scheme: impl Reconstruct) {
    check_ancestors(&case.model, &scheme, &labels(&scheme));
}

pub fn inserts_anywhere(case: &Case, scheme: impl Insert + Reconstruct) {
    inserts(case, scheme, |_, _, _| true);
}

/// Two nodes must fit at the end of each element that the tree began with.
pub fn appends_twice(case: &Case, scheme: impl Insert + Reconstruct) {
    inserts(case, scheme, |model, parent, index| {
        let had = case.model.nodes.get(parent as usize).map(|node| node.below.len());
        index == model.node(parent).below.len() && had.is_some_and(|had| index < had + 2)
    });
}

/// Inserts at random, and checks old and new labels together. The scheme may refuse only where `must_fit` does not
/// hold.
fn inserts<S: Insert + Reconstruct>(case: &Case, mut scheme: S, must_fit: impl Fn(&Model, u32, usize) -> bool) {
    let (mut model, mut labels, mut parent) = (case.model.clone(), labels(&scheme), 0);
    for &(pick, place, tag, stay) in &case.insertions {
        if !stay {
            let is_open = |node: &u32| matches!(model.node(*node).kind, NodeKind::Element | NodeKind::Document);
            parent = *pick.get(&(0..model.count()).filter(is_open).collect::<Vec<_>>());
        }
        let below = &model.node(parent).below;
        let index = place.index(below.len() + 2).min(below.len());
        let attached = below.len() - model.walk(parent, Axis::Child).len();
        let kind =
            if index < attached || index == attached && tag == 0 { NodeKind::Attribute } else { NodeKind::Element };
        let neighbour = |index: usize| below.get(index).map(|&node| &labels[node as usize]);
        let (left, right) = (index.checked_sub(1).and_then(neighbour), neighbour(index));
        match scheme.insert(Place { parent: &labels[parent as usize], left, right }, kind, Tag(tag)) {
            Ok(label) => {
                labels.push(label);
                model.insert(parent, index, kind, Tag(tag));
            }
            Err(error) => assert!(matches!(error, Error::NoRoom(_)) && !must_fit(&model, parent, index), "{error}"),
        }
    }
    check_decisions(&model, &scheme, &labels);
    check_ancestors(&model, &scheme, &labels);
}

/// Steps whose answers do not matter, for a structure that was read from forged bytes.
pub fn try_every_step(index: &impl AxisIndex) {
    for axis in Axis::ALL {
        for contexts in [&[0][..], &[1, 2, 3, 5], &[4, 9]] {
            let _ = index.step(contexts, axis, Candidates::Any);
            let _ = index.step(contexts, axis, Candidates::Named(NodeKind::Element, Tag(0)));
        }
    }
}

/// `open` must refuse bytes that were changed or cut. If the checksum is then made to fit, it may accept them, but it
/// must return.
pub fn damage<T: Debug>(write: impl Fn(&Model) -> Vec<u8>, open: impl Fn(&[u8]) -> Result<T>) {
    let accepted = std::cell::Cell::new(0);
    let change = (any::<Index>(), prop_oneof![Just(255), Just(1), 1..=255u8]);
    check(48, (trees(), prop::collection::vec(prop::collection::vec(change, 1..5), 24)), |(model, forgeries)| {
        let bytes = write(&model);
        open(&bytes).unwrap();
        for changes in forgeries {
            let mut forged = bytes.clone();
            let first = changes[0].0.index(bytes.len());
            forged[first] ^= changes[0].1;
            assert!(matches!(open(&forged), Err(Error::Damaged { .. })));
            assert!(matches!(open(&bytes[..first]), Err(Error::Damaged { .. })));

            changes[1..].iter().for_each(|(at, value)| forged[at.index(bytes.len())] = *value);
            forged.truncate(bytes.len() - 4);
            forged.extend(crc32fast::hash(&forged).to_le_bytes());
            accepted.set(accepted.get() + usize::from(open(&forged).is_ok()));
        }
    });
    assert!(accepted.get() > 100, "too few forgeries got past the framing to test what lies behind it");
}
