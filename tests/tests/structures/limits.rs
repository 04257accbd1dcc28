//! Events that are no tree, trees that do not fit, and the work that steps take on large ones.

use twigdex_labeling::TreeEvent::{Close, Open};
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_labeling::{Axis, AxisIndex, Bird, Candidates, Dewey, Error, ExtendedDewey, Interval, NodeKind, OrdPath};
use twigdex_labeling::{PreLevel, Reconstruct, Scheme, Tag, Tree};
use twigdex_proxy::{Form, ProxyIndex};
use twigdex_ritree::RiTree;

use crate::model::Model;

fn boxed<I: AxisIndex + 'static>(index: twigdex_labeling::Result<I>) -> Box<dyn AxisIndex> {
    Box::new(index.unwrap())
}

fn every_index<T: Tree + ?Sized>(tree: &T) -> [(&'static str, Box<dyn AxisIndex>); 7] {
    [
        ("prelevel", boxed(PreLevel::build(tree))),
        ("dewey", boxed(Dewey::build(tree))),
        ("extended dewey", boxed(ExtendedDewey::build(tree))),
        ("ordpath", boxed(OrdPath::build(tree))),
        ("bird", boxed(Bird::build(tree))),
        ("ritree", boxed(RiTree::build(tree))),
        ("proxy", boxed(ProxyIndex::build_with(tree, Form::Proxy(1)))),
    ]
}

#[test]
fn events_that_are_no_tree_are_refused_with_their_place() {
    let [element, attribute] = [NodeKind::Element, NodeKind::Attribute].map(|kind| Open(kind, Tag(0)));
    for (events, place) in [
        (&[][..], 0),
        (&[Close], 0),
        (&[element], 1),
        (&[element, Close, element, Close], 2),
        (&[attribute, Close], 0),
        (&[element, attribute, element, Close, Close, Close], 2),
        (&[element, element, attribute, Close, Close, attribute, Close, Close], 5),
    ] {
        assert!(matches!(Interval::build(events), Err(Error::NotATree { event, .. }) if event == place), "{events:?}");
    }
}

#[test]
fn the_bytes_of_one_structure_are_not_taken_for_another() {
    let bytes = Dewey::build(&Model::chain(3)).unwrap().to_bytes();
    assert!(matches!(ExtendedDewey::from_bytes(&bytes), Err(Error::Damaged { .. })));
}

#[test]
fn labels_that_would_explode_are_refused() {
    let deep = Model::chain(10_000);
    let refusals = [
        Dewey::build(&deep).err(),
        ExtendedDewey::build(&deep).err(),
        OrdPath::build(&deep).err(),
        Bird::build(&deep).err(),
        ProxyIndex::build_with(&deep, Form::AncestorDescendant).err(),
        Dewey::build_within(&Model::chain(5), 9).err(),
        Bird::build(&Model::chain(129)).err(),
    ];
    assert!(refusals.iter().all(|error| matches!(error, Some(Error::TooLarge { .. }))), "{refusals:?}");
    assert!(Dewey::build_within(&Model::chain(5), 10).is_ok());
    let widest = Bird::build(&Model::chain(128)).unwrap();
    assert_eq!(widest.ancestor(&widest.label(127).unwrap(), 100), widest.label(27));
}

#[test]
fn a_step_from_every_node_of_a_deep_tree_is_not_quadratic() {
    let deep = Model::chain(10_000);
    let all = deep.subtree(0);
    let (interval, prelevel) = (boxed(Interval::build(&deep)), boxed(PreLevel::build(&deep)));
    for index in [interval, prelevel, boxed(RiTree::build(&deep)), boxed(ProxyIndex::build(&deep))] {
        for (axis, expected) in [(Axis::Ancestor, &all[..9999]), (Axis::Descendant, &all[1..])] {
            let step = index.step(&all, axis, Candidates::Any).unwrap();
            assert_eq!(step.nodes, expected);
            assert!(step.work < 200 * 10_000, "{axis} touched {}", step.work);
        }
    }
}

#[test]
fn a_step_from_one_node_of_a_wide_tree_is_no_scan() {
    let [record, field] = [1, 3].map(|tag| Candidates::Named(NodeKind::Element, Tag(tag)));
    for (name, index) in every_index(&Model::records(4000, 4)) {
        for (context, axis, candidates, expected) in [
            (15_003, Axis::Ancestor, record, 15_001),
            (15_001, Axis::Descendant, field, 15_003),
            (15_001, Axis::Child, field, 15_003),
            (15_002, Axis::FollowingSibling, field, 15_003),
        ] {
            if index.supports(axis) {
                let step = index.step(&[context], axis, candidates).unwrap();
                assert_eq!(step.nodes, [expected]);
                assert!(step.work < 250, "{name} touched {} on {axis}", step.work);
            }
        }
    }
}

/// The random trees are too small for numbers of several bytes.
#[test]
fn all_agree_on_documents_of_real_shape() {
    for (shape, make) in SHAPES {
        let tree = &make(6000)[..];
        let interval = Interval::build(tree).unwrap();
        let contexts: Vec<u32> = (300..6000).step_by(37).collect();
        for (name, index) in every_index(tree) {
            for axis in Axis::ALL.into_iter().filter(|&axis| index.supports(axis)) {
                let expected = interval.step(&contexts, axis, Candidates::Any).unwrap().nodes;
                assert!(
                    index.step(&contexts, axis, Candidates::Any).unwrap().nodes == expected,
                    "{name} {shape} {axis}"
                );
            }
        }
    }
}
