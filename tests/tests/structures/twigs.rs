//! The path join and TwigStack against matching a twig node by node.

use proptest::prelude::*;
use proptest::sample::Index;
use twigdex_labeling::internal::shapes::treebank;
use twigdex_labeling::{Axis, Candidates, Error, NodeKind, Tag};
use twigdex_pathid::petgraph::graph::{DiGraph, NodeIndex};
use twigdex_pathid::{Link, PathIndex, Twig, twig_stack};

use crate::laws::damage;
use crate::model::{Model, TAGS, check, picks, trees};

fn named(tag: u32) -> Candidates<'static> {
    Candidates::Named(NodeKind::Element, Tag(tag))
}

fn linked(model: &Model, node: u32, link: Link) -> Vec<u32> {
    match link {
        Link::Child => model.walk(node, Axis::Child),
        Link::Descendant => model.walk(node, Axis::Descendant),
        Link::Attribute => model.walk(node, Axis::Attribute),
        _ => model.step(&model.walk(node, Axis::DescendantOrSelf), Axis::Attribute, &model.subtree(0)),
    }
}

/// For each twig node, its matches. `arcs[i]` is the parent and link of twig node i + 1.
fn naive(model: &Model, arcs: &[(usize, Link)], mut lists: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
    for (index, &(parent, link)) in arcs.iter().enumerate().rev() {
        let lowers = lists[index + 1].clone();
        lists[parent].retain(|&node| linked(model, node, link).iter().any(|lower| lowers.contains(lower)));
    }
    for (index, &(parent, link)) in arcs.iter().enumerate() {
        let reached: Vec<u32> = lists[parent].iter().flat_map(|&node| linked(model, node, link)).collect();
        lists[index + 1].retain(|node| reached.contains(node));
    }
    lists
}

#[test]
fn twigs_match_the_walk() {
    let link = prop_oneof![
        4 => Just(Link::Child),
        5 => Just(Link::Descendant),
        1 => Just(Link::Attribute),
        1 => Just(Link::DescendantAttribute),
    ];
    let nodes = prop::collection::vec((any::<Index>(), link, 0..TAGS + 4, picks()), 1..6);
    let with_matches = std::cell::Cell::new(0);
    check(1000, (trees(), nodes), |(model, nodes)| {
        let bytes = PathIndex::build(&model).unwrap().to_bytes();
        let index = PathIndex::from_bytes(&bytes).unwrap();
        let picked: Vec<Vec<u32>> = nodes.iter().map(|node| node.3.of(&model)).collect();
        let test = |at: usize| {
            let kind = if matches!(nodes[at].1, Link::Child | Link::Descendant) {
                NodeKind::Element
            } else {
                NodeKind::Attribute
            };
            match nodes[at].2 {
                tag @ 0..TAGS => (Candidates::Named(kind, Tag(tag)), model.named(kind, Tag(tag))),
                tag if tag % 2 == 0 => (Candidates::Any, model.subtree(0)),
                _ => (Candidates::among(&picked[at]).unwrap(), picked[at].clone()),
            }
        };
        let arcs: Vec<(usize, Link)> = (1..nodes.len()).map(|at| (nodes[at].0.index(at), nodes[at].1)).collect();
        let mut twig = Twig::new(test(0).0);
        for (at, &(parent, link)) in (1..).zip(&arcs) {
            twig.add(NodeIndex::new(parent), link, test(at).0).unwrap();
        }
        let expected = naive(&model, &arcs, (0..nodes.len()).map(|at| test(at).1).collect());
        with_matches.set(with_matches.get() + usize::from(arcs.len() > 1 && !expected[0].is_empty()));
        for (output, expected) in expected.iter().enumerate() {
            twig.set_output(NodeIndex::new(output)).unwrap();
            let pruned = index.path_join(&twig).unwrap();
            assert_eq!(&index.twig_stack(&twig).unwrap().nodes, expected, "TwigStack alone");
            assert_eq!(&index.matches(&twig).unwrap().nodes, expected, "after the path join");
            assert_eq!(&twig_stack(&model, &pruned.twig().unwrap()).unwrap().nodes, expected, "on another table");
        }
    });
    assert!(with_matches.get() > 100, "only {} larger twigs matched anything", with_matches.get());
}

#[test]
fn a_path_id_has_one_bit_for_each_path_to_a_leaf_below() {
    check(96, trees(), |model| {
        let index = PathIndex::build(&model).unwrap();
        let name = |node: u32| (model.node(node).kind, model.node(node).tag);
        let path = |node: u32| model.walk(node, Axis::AncestorOrSelf).into_iter().map(name).collect::<Vec<_>>();
        for node in 0..model.count() {
            let leaves = model.subtree(node).into_iter().filter(|&leaf| model.node(leaf).below.is_empty());
            let paths: std::collections::BTreeSet<_> = leaves.clone().map(path).collect();
            let id = index.path_id(node).unwrap();
            assert_eq!(id.count_ones(), paths.len());
            assert_eq!(leaves.map(|leaf| index.path_id(leaf).unwrap()).reduce(|a, b| a | b), Some(id));
        }
        assert_eq!(index.path_id(model.count()), None);
    });
}

#[test]
fn the_path_join_drops_whole_classes_in_both_directions() {
    let mut model = Model::records(2000, 2);
    let rare = model.append(0, NodeKind::Element, Tag(1));
    let [field, _] = [2, 9].map(|tag| model.append(rare, NodeKind::Element, Tag(tag)));
    let other = model.append(0, NodeKind::Element, Tag(5));
    model.append(other, NodeKind::Element, Tag(9));
    let index = PathIndex::build(&model).unwrap();

    let mut twig = Twig::new(named(1));
    let mark = twig.add(twig.root(), Link::Child, named(9)).unwrap();
    let pruned = index.path_join(&twig).unwrap();
    assert_eq!((pruned.candidates(twig.root()), pruned.candidates(mark)), (&[rare][..], &[field + 1][..]));
    assert!(index.matches(&twig).unwrap().work < 50);
}

#[test]
fn every_node_that_the_path_join_leaves_has_a_partner_by_containment() {
    check(128, (trees(), 0..TAGS, 0..TAGS), |(model, upper, lower)| {
        let index = PathIndex::build(&model).unwrap();
        let mut twig = Twig::new(named(upper));
        let lower = twig.add(twig.root(), Link::Descendant, named(lower)).unwrap();
        let pruned = index.path_join(&twig).unwrap();
        let (uppers, lowers) = (pruned.candidates(twig.root()), pruned.candidates(lower));
        let id = |node| index.path_id(node).unwrap();
        let contains = |upper, lower| upper != lower && id(upper) & id(lower) == id(lower);
        assert!(uppers.iter().all(|&upper| lowers.iter().any(|&lower| contains(upper, lower))));
        assert!(lowers.iter().all(|&lower| uppers.iter().any(|&upper| contains(upper, lower))));
    });
}

#[test]
fn twigstack_stacks_no_node_that_lacks_a_branch() {
    let mut model = Model::records(2000, 2);
    model.append(model.count() - 3, NodeKind::Element, Tag(9));
    let mut twig = Twig::new(named(1));
    let [_, field] = [9, 2].map(|tag| twig.add(twig.root(), Link::Descendant, named(tag)).unwrap());
    twig.set_output(field).unwrap();
    let step = PathIndex::build(&model).unwrap().twig_stack(&twig).unwrap();
    assert_eq!(step.nodes, [5999]);
    assert!(step.work < 2100, "touched {}", step.work);
}

#[test]
fn a_treebank_stays_small_and_matches() {
    let tree = &treebank(30_000)[..];
    let index = PathIndex::build(tree).unwrap();
    assert!(index.leaf_path_count() > 5000, "{} paths", index.leaf_path_count());
    assert!(index.to_bytes().len() < 48 * 30_000, "{} bytes", index.to_bytes().len());
    for (top, link) in [(1, Link::Descendant), (2, Link::Descendant), (2, Link::Child)] {
        let mut twig = Twig::new(named(top));
        twig.add(twig.root(), link, named(4)).unwrap();
        let word = twig.add(twig.root(), Link::Descendant, named(33)).unwrap();
        twig.set_output(word).unwrap();
        let step = index.matches(&twig).unwrap();
        assert!(!step.nodes.is_empty() && step.nodes == index.twig_stack(&twig).unwrap().nodes);
    }
}

/// All classes share their first bit and no two match, so the path join must give up early, and keep the rest.
#[test]
fn the_path_join_is_not_quadratic_in_the_classes() {
    let mut model = Model::root(NodeKind::Element, Tag(0));
    for record in 0..1000 {
        let outer = model.append(0, NodeKind::Element, Tag(1));
        let inner = model.append(outer, NodeKind::Element, Tag(2));
        [3, 10 + record].into_iter().for_each(|tag| _ = model.append(inner, NodeKind::Element, Tag(tag)));
    }
    let mut twig = Twig::new(named(1));
    let inner = twig.add(twig.root(), Link::Child, named(2)).unwrap();
    twig.set_output(inner).unwrap();
    let step = PathIndex::build(&model).unwrap().matches(&twig).unwrap();
    assert_eq!(step.nodes, model.named(NodeKind::Element, Tag(2)));
    assert!(step.work < 200 * 1000, "touched {}", step.work);
}

/// Each level has the ids of all levels below it, and more.
#[test]
fn ids_that_would_explode_are_refused() {
    let mut comb = Model::chain(10_000);
    (0..60_000).for_each(|leaf| _ = comb.append(leaf / 6, NodeKind::Element, Tag(1 + leaf % 6)));
    assert!(matches!(PathIndex::build(&comb), Err(Error::TooLarge { .. })));
}

#[test]
fn the_longest_twig_runs_on_a_deep_tree() {
    let nodes: Vec<u32> = (0..515).collect();
    let mut pairs = nodes.windows(2).map(|pair| Candidates::among(pair).unwrap());
    let mut twig = Twig::new(pairs.next().unwrap());
    while let Ok(node) = twig.add(twig.output(), Link::Descendant, pairs.next().unwrap()) {
        twig.set_output(node).unwrap();
    }
    let step = PathIndex::build(&Model::chain(513)).unwrap().matches(&twig).unwrap();
    assert_eq!(step.nodes, [511, 512]);
}

#[test]
fn a_graph_that_is_no_tree_is_refused() {
    for edges in
        [&[(0, 1), (1, 2), (2, 0)][..], &[(0, 2), (1, 2)], &[(0, 1)], &[(0, 1), (0, 2), (1, 2)], &[(1, 2), (2, 1)]]
    {
        let mut graph = DiGraph::new();
        let nodes = [(); 3].map(|()| graph.add_node(Candidates::Any));
        edges.iter().for_each(|&(from, to)| _ = graph.add_edge(nodes[from], nodes[to], Link::Child));
        assert!(matches!(Twig::from_graph(graph, nodes[0]), Err(Error::Invalid(_))), "{edges:?}");
    }
    assert!(Twig::from_graph(DiGraph::new(), NodeIndex::new(0)).is_err());
    assert!(Twig::new(Candidates::Any).add(NodeIndex::new(1), Link::Child, Candidates::Any).is_err());
}

#[test]
fn damaged_bytes() {
    let mut twig = Twig::new(Candidates::Any);
    let child = twig.add(twig.root(), Link::Child, named(0)).unwrap();
    twig.add(child, Link::Descendant, Candidates::among(&[2, 3, 5, 8]).unwrap()).unwrap();
    twig.set_output(child).unwrap();
    damage(
        |model| PathIndex::build(model).unwrap().to_bytes(),
        |bytes| {
            PathIndex::from_bytes(bytes).map(|index| (index.matches(&twig), index.twig_stack(&twig), index.path_id(1)))
        },
    );
}
