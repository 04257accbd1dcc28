//! Positional predicates inside a set-based join, after Vagena, Koudas, Srivastava and Tsotras, "Efficient Handling of
//! Positional Predicates Within XML Query Processing".
//!
//! The staircase join finds the nodes that any context reaches; its pruning is safe for that. A second pass then counts
//! positions for every context, pruning none: a nested context reaches no new nodes, but numbers them differently.

use twigdex_labeling::internal::{end_of, gallop, union};
use twigdex_labeling::{Axis, NodeList, NodeTable, Result, Step, staircase};

use crate::Positions;
use crate::marks::{Ranges, Stack};

/// The candidates that stand at `positions` among the candidates on `axis` of at least one context.
///
/// Linear in the contexts and candidates on the child, attribute, sibling and ancestor axes, apart from one sort of the
/// contexts' parents on the sibling axes. The descendant, following and preceding axes add a search for each context.
///
/// # Errors
/// If the contexts do not ascend strictly, or a node is not in the table.
pub fn positional_step<T: NodeTable + ?Sized>(
    table: &T,
    contexts: &[u32],
    axis: Axis,
    candidates: NodeList,
    positions: Positions,
) -> Result<Step> {
    let Step { nodes: mut reached, mut work, .. } = staircase(table, contexts, axis, candidates)?;
    work += (contexts.len() + reached.len()) as u64;
    let first_of_one = !positions.select(0..1, axis).is_empty();
    // An attribute is on the descendant-or-self axis of itself alone, so it is no part of the others' numbering.
    let is_alone = |node: &mut u32| axis == Axis::DescendantOrSelf && table.kind(*node).is_attached();
    let alone = reached.extract_if(.., is_alone).filter(|_| first_of_one).collect();
    let pass = Pass { table, contexts, axis, reached: &reached, positions };
    let selected = match axis {
        Axis::Itself | Axis::Parent => vec![first_of_one; reached.len()],
        Axis::Ancestor | Axis::AncestorOrSelf => pass.ancestors(),
        Axis::Descendant | Axis::DescendantOrSelf | Axis::Following => pass.runs(&mut work),
        Axis::Preceding => pass.preceding(&mut work),
        _ => pass.families(),
    };
    let nodes = reached.iter().zip(selected).filter(|&(_, selected)| selected).map(|(&node, _)| node).collect();
    Ok(Step::new(union(nodes, alone), work))
}

/// The second pass. Each method tells, for each reached node, whether some context selects it.
struct Pass<'a, T: ?Sized> {
    table: &'a T,
    contexts: &'a [u32],
    axis: Axis,
    reached: &'a [u32],
    positions: Positions,
}

/// An open parent: where its part begins in the shared lists of reached children and of contexts.
struct Family {
    parent: u32,
    end: u32,
    children: usize,
    contexts: usize,
}

/// The open parents, innermost last, with the reached children and the contexts that each has met.
#[derive(Default)]
struct Families {
    open: Vec<Family>,
    /// Indexes into the reached nodes.
    children: Vec<usize>,
    /// For each context, the length of `children` when it was met. Contexts with one count are the paper's predicate
    /// group; keeping the count, and not a counter, means that a new sibling updates nothing.
    contexts: Vec<usize>,
}

impl<T: NodeTable + ?Sized> Pass<'_, T> {
    /// Child, attribute, namespace and sibling axes: one merge, in which a parent is settled when it closes.
    fn families(&self) -> Vec<bool> {
        let (mut families, mut selected) = (Families::default(), vec![false; self.reached.len()]);
        let is_sibling = matches!(self.axis, Axis::FollowingSibling | Axis::PrecedingSibling);
        let contexts = self.contexts.iter().filter(|&&context| is_sibling && !self.table.kind(context).is_attached());
        let mut contexts = contexts.copied().peekable();
        // A context that is also a candidate is on neither of its own sibling axes.
        let tie = u32::from(self.axis == Axis::PrecedingSibling);
        for index in 0..=self.reached.len() {
            let node = self.reached.get(index).copied();
            while let Some(context) =
                contexts.next_if(|&context| node.is_none_or(|node| context < node.saturating_add(tie)))
            {
                self.enter(&mut families, context, &mut selected);
                families.contexts.push(families.children.len());
            }
            if let Some(node) = node {
                self.enter(&mut families, node, &mut selected);
                families.children.push(index);
            }
        }
        self.close(&mut families, u32::MAX, &mut selected);
        selected
    }

    /// Makes the parent of `node` the innermost open one.
    fn enter(&self, families: &mut Families, node: u32, selected: &mut [bool]) {
        self.close(families, node, selected);
        let (parent, end) =
            self.table.parent(node).map_or((u32::MAX, 1), |parent| (parent, end_of(self.table, parent)));
        if families.open.last().is_none_or(|family| family.parent != parent) {
            let (children, contexts) = (families.children.len(), families.contexts.len());
            families.open.push(Family { parent, end, children, contexts });
        }
    }

    /// Settles the parents that end by `node`. From one context to the next the selected range only moves right, so
    /// each child is marked once.
    fn close(&self, families: &mut Families, node: u32, selected: &mut [bool]) {
        while let Some(family) = families.open.pop_if(|family| family.end <= node) {
            let all = family.children..families.children.len();
            let mut marked = all.start;
            let mut mark = |sequence| {
                let range = self.positions.select(sequence, self.axis);
                if !range.is_empty() {
                    (marked.max(range.start)..range.end).for_each(|child| selected[families.children[child]] = true);
                    marked = marked.max(range.end);
                }
            };
            let counts = families.contexts.drain(family.contexts..);
            match self.axis {
                Axis::FollowingSibling => counts.for_each(|count| mark(count..all.end)),
                Axis::PrecedingSibling => counts.for_each(|count| mark(all.start..count)),
                _ => mark(all),
            }
            families.children.truncate(family.children);
        }
    }

    /// Descendant and following axes: each context's sequence is one run of the reached nodes.
    fn runs(&self, work: &mut u64) -> Vec<bool> {
        let mut seek = |from: usize, node: u32| {
            gallop(from..self.reached.len(), |index| {
                *work += 1;
                self.reached[index] < node
            })
        };
        let (mut ranges, mut start) = (Ranges::new(self.reached.len()), 0);
        for &context in self.contexts {
            start = seek(start, context + u32::from(self.axis == Axis::Descendant));
            let end = seek(start, end_of(self.table, context));
            let sequence = if self.axis == Axis::Following { end..self.reached.len() } else { start..end };
            ranges.mark(self.positions.select(sequence, self.axis));
        }
        ranges.counts().map(|count| count > 0).collect()
    }

    /// Calls `visit` for each context, with the reached nodes that enclose it and the number that come before it.
    fn sweep(&self, mut visit: impl FnMut(&mut Stack, usize)) -> Vec<i64> {
        let (mut stack, mut next) = (Stack::new(self.reached.len()), 0);
        let or_self = u32::from(self.axis == Axis::AncestorOrSelf);
        for &context in self.contexts {
            while let Some(&node) = self.reached.get(next).filter(|&&node| node < context + or_self) {
                stack.advance(node);
                stack.push(next, end_of(self.table, node));
                next += 1;
            }
            stack.advance(context);
            visit(&mut stack, next);
        }
        stack.counts()
    }

    fn ancestors(&self) -> Vec<bool> {
        let counts = self.sweep(|stack, _| stack.mark(self.positions.select(0..stack.entries().len(), self.axis)));
        counts.into_iter().map(|count| count > 0).collect()
    }

    /// A context's sequence is a run of the reached nodes without its ancestors. So the run is marked, the ancestors
    /// in it are marked apart, and a node is selected if it has more marks of the first kind.
    fn preceding(&self, work: &mut u64) -> Vec<bool> {
        let mut ranges = Ranges::new(self.reached.len());
        let as_ancestor = self.sweep(|stack, before| {
            let entries = stack.entries();
            let chosen = self.positions.select(0..before - entries.len(), self.axis);
            let [low, high] = [chosen.start, chosen.end].map(|rank| {
                gallop(0..entries.len(), |depth| {
                    *work += 1;
                    entries[depth].0 - depth < rank
                })
            });
            ranges.mark(chosen.start + low..chosen.end + high);
            stack.mark(low..high);
        });
        ranges.counts().zip(as_ancestor).map(|(in_run, as_ancestor)| in_run > as_ancestor).collect()
    }
}
