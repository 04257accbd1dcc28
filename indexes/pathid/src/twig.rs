//! Twig patterns, as graphs.

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, EdgeRef, Walker};
use twigdex_labeling::{Candidates, Error, Result, Role};

/// The join recurses once for each level of a twig, and this keeps that well within any stack.
const MAX_NODES: usize = 512;

/// How the match of a twig node must lie under the match of its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// `a/b`.
    Child,
    /// `a//b`.
    Descendant,
    /// `a/@b`.
    Attribute,
    /// `a//@b`: an attribute of the node or of a descendant.
    DescendantAttribute,
}

impl Link {
    pub(crate) fn is_direct(self) -> bool {
        matches!(self, Link::Child | Link::Attribute)
    }

    pub(crate) fn role(self) -> Role {
        if matches!(self, Link::Child | Link::Descendant) { Role::Child } else { Role::Attribute }
    }
}

/// A tree of conditions, with one node whose matches are wanted.
///
/// The root matches anywhere among its candidates; to anchor it, give it the context nodes. Branches are unordered, and
/// two may match the same node, as predicates do in XPath.
#[derive(Clone, Debug)]
pub struct Twig<'a> {
    pub(crate) graph: DiGraph<Candidates<'a>, Link>,
    /// Parents before children, so the root is first.
    pub(crate) order: Vec<NodeIndex>,
    pub(crate) output: NodeIndex,
}

impl<'a> Twig<'a> {
    /// A twig of one node, which is its output.
    pub fn new(root: Candidates<'a>) -> Self {
        let mut graph = DiGraph::new();
        let root = graph.add_node(root);
        Twig { graph, order: vec![root], output: root }
    }

    /// A twig from a graph whose edges point from parent to child.
    ///
    /// # Errors
    /// If the graph is not one tree, has over 512 nodes, or lacks `output`.
    pub fn from_graph(graph: DiGraph<Candidates<'a>, Link>, output: NodeIndex) -> Result<Self> {
        let root = graph.externals(Incoming).next();
        let order: Vec<_> = root.into_iter().flat_map(|root| Bfs::new(&graph, root).iter(&graph)).collect();
        if order.len() != graph.node_count() || graph.edge_count() + 1 != order.len() {
            return Err(Error::Invalid("a twig must be one tree, with its edges from parent to child"));
        }
        check_size(order.len())?;
        let mut twig = Twig { graph, output: order[0], order };
        twig.set_output(output).map(|()| twig)
    }

    /// Adds a node under `parent`.
    ///
    /// # Errors
    /// If the twig lacks `parent`, or has 512 nodes already.
    pub fn add(&mut self, parent: NodeIndex, link: Link, candidates: Candidates<'a>) -> Result<NodeIndex> {
        self.check(parent)?;
        check_size(self.order.len() + 1)?;
        let node = self.graph.add_node(candidates);
        self.graph.add_edge(parent, node, link);
        self.order.push(node);
        Ok(node)
    }

    /// Chooses the node whose matches are wanted.
    ///
    /// # Errors
    /// If the twig lacks it.
    pub fn set_output(&mut self, node: NodeIndex) -> Result<()> {
        self.check(node).map(|()| self.output = node)
    }

    /// The root.
    pub fn root(&self) -> NodeIndex {
        self.order[0]
    }

    /// The node whose matches are wanted.
    pub fn output(&self) -> NodeIndex {
        self.output
    }

    /// The twig as a graph, with edges from parent to child.
    pub fn graph(&self) -> &DiGraph<Candidates<'a>, Link> {
        &self.graph
    }

    fn check(&self, node: NodeIndex) -> Result<()> {
        self.graph.node_weight(node).map(drop).ok_or(Error::Invalid("that node is not in this twig"))
    }

    /// The parent of a node, and the link to it.
    pub(crate) fn up(&self, node: NodeIndex) -> Option<(NodeIndex, Link)> {
        self.graph.edges_directed(node, Incoming).next().map(|edge| (edge.source(), *edge.weight()))
    }

    /// Each (parent, link, child) by index, from the top down.
    pub(crate) fn arcs(&self) -> impl DoubleEndedIterator<Item = (usize, Link, usize)> {
        self.order.iter().filter_map(|&node| self.up(node).map(|(parent, link)| (parent.index(), link, node.index())))
    }
}

fn check_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_NODES { Ok(()) } else { Err(Error::Invalid("a twig may have at most 512 nodes")) }
}
