//! The oracle: a tree of pointers that answers each axis by walking, and seeded generators of such trees.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use twigdex_labeling::{Axis, NodeKind, Tag, Tree, TreeEvent};

/// Elements and attributes draw their tags from `0..TAGS`, so names recur along a path and across kinds.
pub const TAGS: u32 = 3;

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub tag: Tag,
    pub parent: Option<u32>,
    /// Attached nodes first, then children.
    pub below: Vec<u32>,
}

/// Nodes are numbered in preorder until one is inserted; that one takes the next free number.
#[derive(Clone, Debug)]
pub struct Model {
    pub nodes: Vec<Node>,
}

impl Model {
    pub fn root(kind: NodeKind, tag: Tag) -> Self {
        Model { nodes: vec![Node { kind, tag, parent: None, below: Vec::new() }] }
    }

    /// `depth` elements of one name, each inside the last.
    pub fn chain(depth: u32) -> Self {
        let mut model = Model::root(NodeKind::Element, Tag(0));
        for parent in 0..depth - 1 {
            model.append(parent, NodeKind::Element, Tag(0));
        }
        model
    }

    /// A root (tag 0) over `count` records (tag 1) of `fields` leaves each (tags from 2).
    pub fn records(count: u32, fields: u32) -> Self {
        let mut model = Model::root(NodeKind::Element, Tag(0));
        for _ in 0..count {
            let record = model.append(0, NodeKind::Element, Tag(1));
            for field in 0..fields {
                model.append(record, NodeKind::Element, Tag(2 + field));
            }
        }
        model
    }

    pub fn count(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn insert(&mut self, parent: u32, index: usize, kind: NodeKind, tag: Tag) -> u32 {
        let node = self.count();
        self.nodes.push(Node { kind, tag, parent: Some(parent), below: Vec::new() });
        self.nodes[parent as usize].below.insert(index, node);
        node
    }

    pub fn append(&mut self, parent: u32, kind: NodeKind, tag: Tag) -> u32 {
        self.insert(parent, self.node(parent).below.len(), kind, tag)
    }

    pub fn named(&self, kind: NodeKind, tag: Tag) -> Vec<u32> {
        (0..self.count()).filter(|&node| (self.node(node).kind, self.node(node).tag) == (kind, tag)).collect()
    }

    /// `top` and all below it, in document order.
    pub fn subtree(&self, top: u32) -> Vec<u32> {
        let (mut order, mut pending) = (Vec::new(), vec![top]);
        while let Some(node) = pending.pop() {
            order.push(node);
            pending.extend(self.node(node).below.iter().rev());
        }
        order
    }

    /// The nodes on an axis, in document order.
    pub fn walk(&self, context: u32, axis: Axis) -> Vec<u32> {
        let node = self.node(context);
        let free = |other: &u32| !self.node(*other).kind.is_attached();
        let of_kind = |kind| node.below.iter().copied().filter(|&other| self.node(other).kind == kind).collect();
        let siblings = || node.parent.filter(|_| free(&context)).map_or(Vec::new(), |up| self.walk(up, Axis::Child));
        match axis {
            Axis::Itself => vec![context],
            Axis::Child => node.below.iter().copied().filter(free).collect(),
            Axis::Attribute => of_kind(NodeKind::Attribute),
            Axis::Namespace => of_kind(NodeKind::Namespace),
            Axis::Descendant => self.subtree(context).into_iter().skip(1).filter(free).collect(),
            Axis::DescendantOrSelf => [vec![context], self.walk(context, Axis::Descendant)].concat(),
            Axis::Parent => node.parent.into_iter().collect(),
            Axis::Ancestor => {
                let chain: Vec<u32> = std::iter::successors(node.parent, |&up| self.node(up).parent).collect();
                chain.into_iter().rev().collect()
            }
            Axis::AncestorOrSelf => [self.walk(context, Axis::Ancestor), vec![context]].concat(),
            Axis::FollowingSibling => siblings().into_iter().skip_while(|&other| other != context).skip(1).collect(),
            Axis::PrecedingSibling => siblings().into_iter().take_while(|&other| other != context).collect(),
            Axis::Following => {
                let rest = self.subtree(0).into_iter().skip_while(|&other| other != context);
                rest.skip(self.subtree(context).len()).filter(free).collect()
            }
            Axis::Preceding => {
                let ancestors = self.walk(context, Axis::Ancestor);
                let before = self.subtree(0).into_iter().take_while(|&other| other != context);
                before.filter(free).filter(|other| !ancestors.contains(other)).collect()
            }
        }
    }

    /// A step, one context at a time.
    pub fn step(&self, contexts: &[u32], axis: Axis, candidates: &[u32]) -> Vec<u32> {
        let mut reached = vec![false; self.nodes.len()];
        contexts.iter().flat_map(|&context| self.walk(context, axis)).for_each(|node| reached[node as usize] = true);
        candidates.iter().copied().filter(|&node| reached[node as usize]).collect()
    }
}

impl Tree for Model {
    fn events(&self) -> impl Iterator<Item = TreeEvent> {
        let mut pending = vec![Some(0)];
        std::iter::from_fn(move || {
            let Some(node) = pending.pop()?.map(|node| self.node(node)) else { return Some(TreeEvent::Close) };
            pending.push(None);
            pending.extend(node.below.iter().rev().copied().map(Some));
            Some(TreeEvent::Open(node.kind, node.tag))
        })
    }
}

/// Grows a tree in preorder. Before each node, an open element closes with a chance of `closing` in 256, repeatedly.
fn grow(root: NodeKind, closing: u8, tags: u32, rolls: &[([u8; 3], u8, u32)]) -> Model {
    let mut model = Model::root(root, Tag(0));
    let mut open = vec![0];
    for &(closes, kind, tag) in rolls {
        let closed = closes.iter().take_while(|&&roll| roll < closing).count();
        open.truncate(open.len().saturating_sub(closed).max(1));
        let parent = open[open.len() - 1];
        let may_attach = model.walk(parent, Axis::Child).is_empty();
        let kind = match kind % 16 {
            0..=3 if may_attach => NodeKind::Attribute,
            4 if may_attach => NodeKind::Namespace,
            5 | 6 => NodeKind::Text,
            7 => NodeKind::Comment,
            _ => NodeKind::Element,
        };
        let node = model.append(parent, kind, Tag(tag % tags));
        if kind == NodeKind::Element {
            open.push(node);
        }
    }
    model
}

/// One-node, deep, wide, bushy and recursive (one name only) trees.
pub fn trees() -> impl Strategy<Value = Model> {
    let shape = |closing: u8, tags: u32, most: usize| {
        let root = prop_oneof![Just(NodeKind::Document), Just(NodeKind::Element)];
        (root, prop::collection::vec(any::<([u8; 3], u8, u32)>(), 0..=most))
            .prop_map(move |(root, rolls)| grow(root, closing, tags, &rolls))
    };
    prop_oneof![
        1 => shape(0, 1, 0),
        3 => shape(16, TAGS, 48),
        3 => shape(230, TAGS, 48),
        5 => shape(90, TAGS, 48),
        3 => shape(70, 1, 48),
    ]
}

/// A choice of nodes that suits a tree of any size, from sparse to full.
#[derive(Clone, Debug)]
pub struct Pick(u8, Vec<u8>);

impl Pick {
    pub fn of(&self, model: &Model) -> Vec<u32> {
        (0..model.count()).filter(|&node| self.1[node as usize % self.1.len()] <= self.0).collect()
    }
}

pub fn picks() -> impl Strategy<Value = Pick> {
    let density = prop::sample::select(vec![12, 40, 128, 200, 255]);
    (density, prop::collection::vec(any::<u8>(), 49)).prop_map(|(density, rolls)| Pick(density, rolls))
}

/// Runs `test` on the same `cases` inputs every time, and shrinks the first that fails.
pub fn check<S: Strategy>(cases: u32, inputs: S, test: impl Fn(S::Value)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(0x7477_6967), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(Config { max_shrink_iters: 200, ..config }).run(&inputs, |input| {
        test(input);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}
