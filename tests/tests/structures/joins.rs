//! The interval joins over a table that is not ours: their answers, their pairs and the work that they skip.

use twigdex_labeling::{Axis, Error, NodeKind, NodeList, NodeTable, Tag};
use twigdex_labeling::{stack_tree, stack_tree_pairs, stack_tree_supports, staircase};

use crate::model::{Model, check, picks, trees};

impl NodeTable for Model {
    fn node_count(&self) -> u32 {
        self.count()
    }

    fn size(&self, node: u32) -> u32 {
        self.subtree(node).len() as u32 - 1
    }

    fn parent(&self, node: u32) -> Option<u32> {
        self.node(node).parent
    }

    fn kind(&self, node: u32) -> NodeKind {
        self.node(node).kind
    }
}

#[test]
fn both_joins_match_the_walk() {
    check(200, (trees(), picks(), picks()), |(model, contexts, candidates)| {
        let (contexts, candidates) = (contexts.of(&model), candidates.of(&model));
        let list = NodeList::new(&candidates).unwrap();
        for axis in Axis::ALL {
            let expected = model.step(&contexts, axis, &candidates);
            assert_eq!(staircase(&model, &contexts, axis, list).unwrap().nodes, expected, "staircase {axis}");
            match stack_tree(&model, &contexts, axis, list) {
                Ok(step) => assert_eq!(step.nodes, expected, "stack-tree {axis}"),
                Err(error) => assert!(matches!(error, Error::UnsupportedAxis { .. }) && !stack_tree_supports(axis)),
            }
        }
    });
}

#[test]
fn stack_tree_gives_every_pair_in_order() {
    check(200, (trees(), picks(), picks()), |(model, contexts, candidates)| {
        let (contexts, candidates) = (contexts.of(&model), candidates.of(&model));
        for axis in Axis::ALL.into_iter().filter(|&axis| stack_tree_supports(axis)) {
            let of = |&context: &u32| model.step(&[context], axis, &candidates).into_iter().map(move |n| (context, n));
            let mut expected: Vec<_> = contexts.iter().flat_map(of).collect();
            expected.sort_by_key(|&(context, node)| (context.max(node), context.min(node)));
            let mut pairs = Vec::new();
            let list = NodeList::new(&candidates).unwrap();
            stack_tree_pairs(&model, &contexts, axis, list, |context, node| pairs.push((context, node))).unwrap();
            assert_eq!(pairs, expected, "{axis}");
        }
    });
}

#[test]
fn staircase_skips_what_cannot_match() {
    let model = Model::records(1000, 4);
    let fields = model.named(NodeKind::Element, Tag(3));
    for axis in [Axis::Child, Axis::Descendant] {
        let step = staircase(&model, &[2501], axis, NodeList::new(&fields).unwrap()).unwrap();
        assert_eq!(step.nodes, [2503]);
        assert!(step.work < 60, "{axis} touched {}", step.work);
    }
}
