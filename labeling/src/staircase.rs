//! The staircase join of Grust, van Keulen and Teubner ("Staircase Join: Teach a Relational DBMS to Watch its (Axis)
//! Steps"): prune the contexts that add nothing, then skip the candidates that cannot match.

use crate::list::{check_nodes, intersect, union};
use crate::{Axis, NodeList, NodeTable, Result, Role, Step};

/// The candidates on `axis` of any of `contexts`, for all thirteen axes.
///
/// It reads each context and each candidate at most once, and passes over a run of k candidates that cannot match in
/// O(log k). The parent and sibling axes also sort the parents of the contexts.
///
/// # Errors
/// If the contexts do not ascend strictly, or a node is not in the table.
pub fn staircase<T: NodeTable + ?Sized>(table: &T, contexts: &[u32], axis: Axis, candidates: NodeList) -> Result<Step> {
    check_nodes(contexts, table.node_count())?;
    Ok(Join::new(&Table(table), candidates.within(table.node_count())?).run(contexts, axis))
}

/// What the join asks of a tree. Each scheme answers from its own labels.
pub(crate) trait Regions {
    /// Whether to find ancestors by climbing from the contexts, not by searching the candidates.
    const CLIMBS: bool;
    /// The first node after `node` and all below it; always greater than `node`.
    fn end(&self, node: u32) -> u32;
    /// Always less than `node`.
    fn parent(&self, node: u32) -> Option<u32>;
    fn role(&self, node: u32) -> Role;

    /// Whether `upper` is an ancestor of `lower`, which comes after it.
    #[inline]
    fn contains(&self, upper: u32, lower: u32) -> bool {
        lower < self.end(upper)
    }

    #[inline]
    fn is_parent(&self, upper: u32, lower: u32) -> bool {
        self.parent(lower) == Some(upper)
    }
}

/// A caller's table, with its answers bounded so that no join loops on wrong ones.
pub(crate) struct Table<'t, T: ?Sized>(pub(crate) &'t T);

impl<T: NodeTable + ?Sized> Regions for Table<'_, T> {
    const CLIMBS: bool = false;

    #[inline]
    fn end(&self, node: u32) -> u32 {
        node.saturating_add(self.0.size(node)).saturating_add(1)
    }

    #[inline]
    fn parent(&self, node: u32) -> Option<u32> {
        self.0.parent(node).filter(|&parent| parent < node)
    }

    #[inline]
    fn role(&self, node: u32) -> Role {
        self.0.kind(node).into()
    }
}

/// Those children of `parent` whose numbers lie in `from..to`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct Window {
    pub parent: u32,
    pub from: u32,
    pub to: u32,
}

/// One step in progress.
pub(crate) struct Join<'a, R> {
    tree: &'a R,
    candidates: NodeList<'a>,
    work: u64,
}

impl<'a, R: Regions> Join<'a, R> {
    pub(crate) fn new(tree: &'a R, candidates: NodeList<'a>) -> Self {
        Join { tree, candidates, work: 0 }
    }

    pub(crate) fn run(mut self, contexts: &[u32], axis: Axis) -> Step {
        self.work += contexts.len() as u64;
        let nodes = match axis {
            Axis::Itself => self.keep(contexts.to_vec()),
            Axis::Descendant => self.descendants(contexts),
            Axis::DescendantOrSelf => union(self.descendants(contexts), self.keep(contexts.to_vec())),
            Axis::Ancestor => self.ancestors(contexts),
            Axis::AncestorOrSelf => union(self.ancestors(contexts), self.keep(contexts.to_vec())),
            Axis::Parent => self.parents(contexts),
            Axis::Following => self.following(contexts),
            Axis::Preceding => self.preceding(contexts),
            Axis::Attribute => self.children(&windows(self.tree, contexts, axis), Role::Attribute),
            Axis::Namespace => self.children(&windows(self.tree, contexts, axis), Role::Namespace),
            Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.children(&windows(self.tree, contexts, axis), Role::Child)
            }
        };
        Step::new(nodes, self.work)
    }

    fn keep(&mut self, nodes: Vec<u32>) -> Vec<u32> {
        intersect(nodes, self.candidates, &mut self.work)
    }

    #[inline]
    fn seek(&mut self, from: usize, node: u32) -> usize {
        self.candidates.seek(from, node, &mut self.work)
    }

    /// Appends the candidates at `range` that are not attached.
    #[inline]
    fn copy(&mut self, range: std::ops::Range<usize>, nodes: &mut Vec<u32>) {
        self.work += range.len() as u64;
        nodes.extend(self.candidates.range(range).filter(|&node| self.tree.role(node) == Role::Child));
    }

    fn descendants(&mut self, contexts: &[u32]) -> Vec<u32> {
        let (mut nodes, mut at, mut covered) = (Vec::new(), 0, 0);
        for &context in contexts {
            if context >= covered {
                covered = self.tree.end(context);
                let start = self.seek(at, context + 1);
                at = self.seek(start, covered);
                self.copy(start..at, &mut nodes);
            }
        }
        nodes
    }

    fn ancestors(&mut self, contexts: &[u32]) -> Vec<u32> {
        if R::CLIMBS {
            return self.climb(contexts);
        }
        let (mut nodes, mut at) = (Vec::new(), 0);
        for (index, &context) in contexts.iter().enumerate() {
            if contexts.get(index + 1).is_some_and(|&next| self.tree.contains(context, next)) {
                continue;
            }
            while let Some(node) = self.candidates.get(at).filter(|&node| node < context) {
                self.work += 1;
                let end = self.tree.end(node);
                if context < end {
                    nodes.push(node);
                    at += 1;
                } else {
                    at = self.seek(at + 1, end);
                }
            }
        }
        nodes
    }

    /// An ancestor that comes before the previous context is an ancestor of that one too, so each is reached once.
    fn climb(&mut self, contexts: &[u32]) -> Vec<u32> {
        let (mut nodes, mut previous) = (Vec::new(), 0);
        for &context in contexts {
            let start = nodes.len();
            let chain = std::iter::successors(self.tree.parent(context), |&node| self.tree.parent(node));
            nodes.extend(chain.take_while(|&node| node >= previous));
            nodes[start..].reverse();
            previous = context;
        }
        self.keep(nodes)
    }

    fn parents(&mut self, contexts: &[u32]) -> Vec<u32> {
        let mut nodes: Vec<u32> = Vec::new();
        for &context in contexts {
            if !nodes.last().is_some_and(|&last| self.tree.is_parent(last, context)) {
                nodes.extend(self.tree.parent(context));
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        self.keep(nodes)
    }

    /// Only the context that ends first matters.
    fn following(&mut self, contexts: &[u32]) -> Vec<u32> {
        let nested = contexts.windows(2).take_while(|pair| self.tree.contains(pair[0], pair[1])).count();
        let mut nodes = Vec::new();
        if let Some(&context) = contexts.get(nested) {
            let start = self.seek(0, self.tree.end(context));
            self.copy(start..self.candidates.len(), &mut nodes);
        }
        nodes
    }

    /// Only the last context matters.
    fn preceding(&mut self, contexts: &[u32]) -> Vec<u32> {
        let mut nodes = Vec::new();
        if let Some(&context) = contexts.last() {
            let end = self.seek(0, context);
            self.copy(0..end, &mut nodes);
            nodes.retain(|&node| node < context && !self.tree.contains(node, context));
        }
        nodes
    }

    /// Merges the windows with the candidates. `open` holds the windows whose parent encloses the candidate, with
    /// their ends, and only the innermost can match.
    fn children(&mut self, windows: &[Window], role: Role) -> Vec<u32> {
        let (mut nodes, mut at, mut next) = (Vec::new(), 0, 0);
        let mut open: Vec<(Window, u32)> = Vec::new();
        while let Some(node) = self.candidates.get(at) {
            self.work += 1;
            while let Some(&window) = windows.get(next).filter(|window| window.parent < node) {
                let end = self.tree.end(window.parent);
                if node < end {
                    open.truncate(open.iter().rposition(|&(_, end)| node < end).map_or(0, |index| index + 1));
                    open.push((window, end));
                }
                next += 1;
            }
            while open.pop_if(|(_, end)| *end <= node).is_some() {}
            let resume = match open.last() {
                None => u32::MAX,
                Some(&(window, _)) if node < window.from => window.from,
                Some(&(window, end)) if node >= window.to => end,
                Some(&(window, end)) => {
                    let (is_child, found) = (self.tree.is_parent(window.parent, node), self.tree.role(node));
                    if is_child && found == role {
                        nodes.push(node);
                    }
                    let past_attached = role != Role::Child && (!is_child || found == Role::Child);
                    if past_attached { end } else { self.tree.end(node) }
                }
            };
            at = self.seek(at + 1, windows.get(next).map_or(resume, |window| resume.min(window.parent + 1)));
        }
        nodes
    }
}

/// One window for each parent, in order. Of the contexts under one parent, the first has all their following siblings
/// and the last all their preceding ones.
pub(crate) fn windows(tree: &impl Regions, contexts: &[u32], axis: Axis) -> Vec<Window> {
    if !matches!(axis, Axis::FollowingSibling | Axis::PrecedingSibling) {
        return contexts.iter().map(|&parent| Window { parent, from: 0, to: u32::MAX }).collect();
    }
    let window = |&context: &u32| {
        let parent = tree.parent(context).filter(|_| tree.role(context) == Role::Child)?;
        let (from, to) = if axis.is_reverse() { (0, context) } else { (context + 1, u32::MAX) };
        Some(Window { parent, from, to })
    };
    let mut windows: Vec<Window> = contexts.iter().filter_map(window).collect();
    windows.sort_unstable();
    windows.dedup_by(|later, kept| {
        let same = later.parent == kept.parent;
        if same {
            kept.to = later.to;
        }
        same
    });
    windows
}

/// The windows of a child, attribute, namespace or sibling step over a table.
pub fn table_windows(table: &impl NodeTable, contexts: &[u32], axis: Axis) -> Vec<Window> {
    windows(&Table(table), contexts, axis)
}
