//! The stack-tree join of Al-Khalifa and others ("Structural Joins: A Primitive for Efficient XML Query Pattern
//! Matching"): one merge of two lists, with a stack of the upper nodes that enclose the current lower one.

use crate::staircase::{Regions, Table};
use crate::{Axis, Error, NodeList, NodeTable, Result, Role, Step};

/// Whether the stack-tree join runs `axis`: those that go up or down the tree.
pub fn stack_tree_supports(axis: Axis) -> bool {
    !matches!(axis, Axis::Itself | Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling)
}

/// Calls `pair(context, candidate)` for each candidate on `axis` of each context, and gives the work done.
///
/// Pairs come in the order of their lower node, then of their upper one. O(contexts + candidates + pairs).
///
/// # Errors
/// If the contexts do not ascend strictly, a node is not in the table, or the axis is not
/// [supported](stack_tree_supports).
pub fn stack_tree_pairs<T: NodeTable + ?Sized>(
    table: &T,
    contexts: &[u32],
    axis: Axis,
    candidates: NodeList,
    mut pair: impl FnMut(u32, u32),
) -> Result<u64> {
    let mut pairs = 0;
    let work = merge(table, contexts, axis, candidates, |uppers, lower| {
        pairs += uppers.len() as u64;
        for upper in uppers {
            if axis.is_reverse() { pair(lower, upper.node) } else { pair(upper.node, lower) }
        }
    })?;
    Ok(work + pairs)
}

/// The distinct candidates of [`stack_tree_pairs`], without listing the pairs. O(contexts + candidates), and a sort
/// of the result on the parent axis.
///
/// # Errors
/// As for [`stack_tree_pairs`].
pub fn stack_tree<T: NodeTable + ?Sized>(
    table: &T,
    contexts: &[u32],
    axis: Axis,
    candidates: NodeList,
) -> Result<Step> {
    let mut nodes = Vec::new();
    let work = merge(table, contexts, axis, candidates, |uppers, lower| {
        if !axis.is_reverse() {
            return nodes.push(lower);
        }
        // Whatever lies under a reported entry of the stack was reported with it.
        let fresh = uppers.iter().rposition(|upper| upper.reported).map_or(0, |index| index + 1);
        for upper in &mut uppers[fresh..] {
            upper.reported = true;
            nodes.push(upper.node);
        }
    })?;
    if axis == Axis::Parent {
        nodes.sort_unstable();
    }
    Ok(Step::new(nodes, work))
}

struct Upper {
    node: u32,
    end: u32,
    reported: bool,
}

/// Calls `matched` with each lower node that has partners, and those partners, outermost first.
fn merge<T: NodeTable + ?Sized>(
    table: &T,
    contexts: &[u32],
    axis: Axis,
    candidates: NodeList,
    mut matched: impl FnMut(&mut [Upper], u32),
) -> Result<u64> {
    if !stack_tree_supports(axis) {
        return Err(Error::UnsupportedAxis { structure: "the stack-tree join", axis });
    }
    let contexts = NodeList::new(contexts)?.within(table.node_count())?;
    let candidates = candidates.within(table.node_count())?;
    let (uppers, lowers) = if axis.is_reverse() { (candidates, contexts) } else { (contexts, candidates) };
    let or_self = u32::from(matches!(axis, Axis::DescendantOrSelf | Axis::AncestorOrSelf));
    let tree = Table(table);
    let (mut stack, mut next, mut at, mut work) = (Vec::<Upper>::new(), 0, 0, 0);
    while let Some(lower) = lowers.get(at) {
        while stack.pop_if(|upper| upper.end <= lower).is_some() {}
        while let Some(node) = uppers.get(next).filter(|&node| node < lower + or_self) {
            let end = tree.end(node);
            if lower < end {
                stack.push(Upper { node, end, reported: false });
            }
            (next, work) = (next + 1, work + 1);
        }
        (at, work) = (at + 1, work + 1);
        match stack.last() {
            Some(top) => {
                let first = stack.len() - partners(&tree, axis, top.node, lower).min(stack.len());
                if first < stack.len() {
                    matched(&mut stack[first..], lower);
                }
            }
            None => at = lowers.seek(at, uppers.get(next).unwrap_or(u32::MAX), &mut work),
        }
    }
    Ok(work)
}

/// How many entries from the top of the stack pair with `lower`: none, one or all.
#[inline]
fn partners(tree: &impl Regions, axis: Axis, top: u32, lower: u32) -> usize {
    let child = |role| usize::from(tree.is_parent(top, lower) && tree.role(lower) == role);
    match axis {
        Axis::Child => child(Role::Child),
        Axis::Attribute => child(Role::Attribute),
        Axis::Namespace => child(Role::Namespace),
        Axis::Parent => usize::from(tree.is_parent(top, lower)),
        Axis::Descendant | Axis::DescendantOrSelf if tree.role(lower) != Role::Child => usize::from(top == lower),
        _ => usize::MAX,
    }
}
