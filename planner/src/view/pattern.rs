//! A path as a tree pattern: nodes with tests, joined by child and descendant edges.

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{Dialect, NameTest, NodeTest};

use super::values::Constraint;
use crate::logical::{Condition, Step};

/// Past this size a pattern leaves the rest out, which bounds the time and the stack of a proof.
pub(super) const MOST_NODES: usize = 64;

/// An attribute counts as a child of its element here. Its test tells it from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    Child,
    Descendant,
}

/// What one node must be.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) test: NodeTest,
    pub(super) constraints: Vec<Constraint>,
}

/// Every match of a path is a match of its pattern. The converse holds only if the pattern is *exact*.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) graph: DiGraph<Label, Edge>,
    /// For each step of the path, the node where it ends, if it has one.
    pub(super) spine: Vec<Option<NodeIndex>>,
    dialect: Dialect,
    is_exact: bool,
}

/// The edge that a step makes, if it goes down to elements or attributes.
pub(super) fn edge(step: &Step) -> Option<Edge> {
    match (step.to.axis, &step.to.test) {
        (Axis::Child, NodeTest::Kind(NodeKind::Element, _)) => Some(Edge::Child),
        (Axis::Attribute, NodeTest::Kind(NodeKind::Attribute, _)) => Some(Edge::Child),
        (Axis::Descendant, NodeTest::Kind(NodeKind::Element, _)) => Some(Edge::Descendant),
        _ => None,
    }
}

/// Whether it is the step that `//` stands for.
pub(super) fn is_any_below(step: &Step) -> bool {
    step.is_bare() && step.to.axis == Axis::DescendantOrSelf && step.to.test == NodeTest::Any
}

impl Label {
    /// Whether it asks only for an element.
    pub(super) fn is_star(&self) -> bool {
        self.test == NodeTest::Kind(NodeKind::Element, NameTest::Any) && self.constraints.is_empty()
    }

    /// Whether every node that meets it meets `other`.
    pub(super) fn implies(&self, other: &Label) -> bool {
        test_implies(&self.test, &other.test)
            && other.constraints.iter().all(|wanted| self.constraints.iter().any(|own| own.implies(wanted)))
    }
}

/// A name as it is written says nothing of its namespace, nor the other way round.
pub(super) fn test_implies(own: &NodeTest, other: &NodeTest) -> bool {
    use NameTest::*;
    let (NodeTest::Kind(kind, own), NodeTest::Kind(other_kind, other)) = (own, other) else {
        return *other == NodeTest::Any;
    };
    kind == other_kind
        && match (own, other) {
            (_, Any) => true,
            (Written(_, a) | Expanded(_, a), Local(b))
            | (Written(a, _), WrittenPrefix(b))
            | (Expanded(a, _), Uri(b)) => a == b,
            _ => own == other,
        }
}

impl Pattern {
    fn new(dialect: Dialect) -> Pattern {
        let mut graph = DiGraph::new();
        graph.add_node(Label { test: NodeTest::Any, constraints: Vec::new() });
        Pattern { graph, spine: Vec::new(), dialect, is_exact: true }
    }

    /// Where the path starts, or the node that the condition is tested on.
    pub(super) fn root() -> NodeIndex {
        NodeIndex::new(0)
    }

    /// The pattern of steps from the documents.
    pub(super) fn of_path(steps: &[Step], dialect: Dialect) -> Pattern {
        let mut pattern = Pattern::new(dialect);
        pattern.spine = pattern.add_steps(Pattern::root(), steps);
        pattern
    }

    pub(super) fn of_condition(condition: &Condition, dialect: Dialect) -> Pattern {
        let mut pattern = Pattern::new(dialect);
        pattern.add_condition(Pattern::root(), condition);
        pattern
    }

    /// Goes as far as the steps go down, and gives the node of each.
    fn add_steps(&mut self, mut from: NodeIndex, steps: &[Step]) -> Vec<Option<NodeIndex>> {
        let (mut nodes, mut is_deep) = (Vec::new(), false);
        for step in steps {
            if is_any_below(step) {
                is_deep = true;
                nodes.push(None);
                continue;
            }
            let Some(edge) = edge(step).filter(|_| !self.is_full()) else { break };
            let node = self.graph.add_node(Label { test: step.to.test.clone(), constraints: Vec::new() });
            self.graph.add_edge(from, node, if is_deep { Edge::Descendant } else { edge });
            self.is_exact &= step.positional.is_none();
            step.conditions.iter().for_each(|condition| self.add_condition(node, condition));
            nodes.push(Some(node));
            (from, is_deep) = (node, false);
        }
        self.is_exact &= nodes.len() == steps.len() && !is_deep;
        nodes.resize(steps.len(), None);
        nodes
    }

    pub(super) fn add_condition(&mut self, node: NodeIndex, condition: &Condition) {
        let test = if let Condition::Test(test) = condition { Some(test) } else { None };
        let Some((test, steps)) = test.and_then(|test| Some((test, test.path.as_ref()?))) else {
            self.is_exact = false;
            return;
        };
        let end = self.add_steps(node, steps).last().copied().unwrap_or(Some(node));
        if let Some(comparison) = &test.comparison {
            match end.zip(Constraint::of(comparison, self.dialect)) {
                Some((end, constraint)) => self.graph[end].constraints.push(constraint),
                None => self.is_exact = false,
            }
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub(super) fn is_full(&self) -> bool {
        self.graph.node_count() > MOST_NODES
    }

    pub(super) fn compares_numbers(&self) -> bool {
        self.graph.node_weights().flat_map(|label| &label.constraints).any(Constraint::is_numeric)
    }

    /// The node of the last step.
    pub(super) fn output(&self) -> Option<NodeIndex> {
        self.spine.last().copied().flatten()
    }

    pub(super) fn children(&self, node: NodeIndex) -> impl Iterator<Item = (Edge, NodeIndex)> {
        self.graph.edges(node).map(|edge| (*edge.weight(), edge.target()))
    }

    /// `node` and those above it but the root, each with the edge that leads to it, from the top down.
    pub(super) fn line_to(&self, mut node: NodeIndex) -> Vec<(Edge, NodeIndex)> {
        let mut line = Vec::new();
        while let Some(edge) = self.graph.edges_directed(node, Direction::Incoming).next() {
            line.push((*edge.weight(), node));
            node = edge.source();
        }
        line.reverse();
        line
    }
}
