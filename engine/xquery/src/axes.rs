//! Walks the thirteen axes. The store walks its own nodes; for the others each axis is spelled out from parents
//! and children.

use std::ops::ControlFlow;
use std::sync::Arc;

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{NodeTest, QName};

use super::built::{Built, Placed, Slot};
use super::descend;
use super::node::{InScope, NodeRef, Trees};

/// Takes a node, and says whether to go on.
pub(super) type Visit<'a> = dyn FnMut(NodeRef) -> Result<bool> + 'a;

impl Trees<'_> {
    /// Visits the nodes of an axis in its own order. False means that the visitor stopped the walk.
    pub(super) fn walk(self, node: &NodeRef, axis: Axis, visit: &mut Visit<'_>) -> Result<bool> {
        match node {
            _ if axis == Axis::Namespace => self.walk_namespaces(node, visit),
            NodeRef::Stored(stored) => {
                let mut outcome = Ok(true);
                self.forest(stored).walk(stored.node, axis, &mut |found| {
                    outcome = visit(NodeRef::Stored(stored.with(found)));
                    if matches!(outcome, Ok(true)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                })?;
                outcome
            }
            NodeRef::Placed(placed) => self.walk_placed(placed, axis, visit),
            NodeRef::Namespace(namespace) => {
                let element = &namespace.element;
                Ok(match axis {
                    Axis::Itself | Axis::DescendantOrSelf => visit(node.clone())?,
                    Axis::Parent => visit(element.clone())?,
                    Axis::Ancestor => self.walk(element, Axis::AncestorOrSelf, visit)?,
                    Axis::AncestorOrSelf => visit(node.clone())? && self.walk(element, axis, visit)?,
                    Axis::Following => {
                        self.walk(element, Axis::Descendant, visit)? && self.walk(element, axis, visit)?
                    }
                    Axis::Preceding => self.walk(element, axis, visit)?,
                    _ => true,
                })
            }
        }
    }

    /// The same for those that pass a test.
    pub(super) fn select(
        self,
        node: &NodeRef,
        (axis, test): (Axis, &NodeTest),
        likely_to_stop: bool,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        match node {
            NodeRef::Stored(stored) if !self.is_reference && descend::is_direct(axis, test) => {
                let mut outcome = Ok(true);
                descend::step((self.forest(stored), stored.node), (axis, test), likely_to_stop, &mut |found| {
                    outcome = visit(NodeRef::Stored(stored.with(found)));
                    if matches!(outcome, Ok(true)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                })?;
                outcome
            }
            _ => self.walk(node, axis, &mut |node| Ok(!self.view(&node).passes(test)? || visit(node)?)),
        }
        .map(drop)
    }

    fn walk_namespaces(self, element: &NodeRef, visit: &mut Visit<'_>) -> Result<bool> {
        if self.view(element).kind() != NodeKind::Element {
            return Ok(true);
        }
        let xml = ("xml".to_owned(), super::namespaces::XML.to_owned());
        all(std::iter::once(xml).chain(self.in_scope(element)?).enumerate(), |(number, (local, uri))| {
            let binding = Arc::new(Built::new(NodeKind::Namespace, QName { local, ..QName::default() }, uri));
            visit(NodeRef::Namespace(Arc::new(InScope { element: element.clone(), number, binding })))
        })
    }

    fn walk_placed(self, node: &Arc<Placed>, axis: Axis, visit: &mut Visit<'_>) -> Result<bool> {
        let upward = || std::iter::successors(Some(node.clone()), |placed| placed.parent.clone());
        let mut one = |placed| visit(NodeRef::Placed(placed));
        match axis {
            Axis::Itself => one(node.clone()),
            Axis::Parent => all(node.parent.clone(), one),
            Axis::Ancestor => all(upward().skip(1), one),
            Axis::AncestorOrSelf => all(upward(), one),
            Axis::Namespace => Ok(true),
            Axis::Attribute => all(self.open(&node.content).attributes()?.iter().enumerate(), |(at, content)| {
                one(node.below(Slot::Attribute(at), content.clone()))
            }),
            Axis::Child => self.children_from(node, 0, &mut one),
            Axis::Descendant => self.children_from(node, 0, &mut |child| self.subtree(child, &mut one)),
            Axis::DescendantOrSelf => self.subtree(node.clone(), &mut one),
            Axis::FollowingSibling if matches!(node.slot, Slot::Attribute(_)) => Ok(true),
            Axis::FollowingSibling => self.later_children(node, &mut one),
            Axis::PrecedingSibling => self.earlier_children(node, &mut one),
            Axis::Following => {
                all(upward(), |above| self.later_children(&above, &mut |later| self.subtree(later, &mut one)))
            }
            Axis::Preceding => all(upward(), |above| {
                self.earlier_children(&above, &mut |earlier| {
                    let mut nodes = Vec::new();
                    self.subtree(earlier, &mut |placed| {
                        nodes.push(placed);
                        Ok(true)
                    })?;
                    all(nodes.into_iter().rev(), &mut one)
                })
            }),
        }
    }

    fn children_from(self, parent: &Arc<Placed>, first: usize, visit: &mut VisitPlaced<'_>) -> Result<bool> {
        let children = self.open(&parent.content).children()?;
        all(first..children.len(), |at| visit(parent.below(Slot::Child(at), children[at].clone())))
    }

    /// The children of the node's parent that come after it.
    fn later_children(self, node: &Placed, visit: &mut VisitPlaced<'_>) -> Result<bool> {
        let Some(parent) = &node.parent else { return Ok(true) };
        self.children_from(parent, if let Slot::Child(at) = node.slot { at + 1 } else { 0 }, visit)
    }

    /// The children of the node's parent that come before it, nearest first.
    fn earlier_children(self, node: &Placed, visit: &mut VisitPlaced<'_>) -> Result<bool> {
        let (Some(parent), Slot::Child(end)) = (&node.parent, node.slot) else { return Ok(true) };
        let children = self.open(&parent.content).children()?;
        all((0..end).rev(), |at| visit(parent.below(Slot::Child(at), children[at].clone())))
    }

    /// A node and its descendants, without recursion.
    fn subtree(self, top: Arc<Placed>, visit: &mut VisitPlaced<'_>) -> Result<bool> {
        let mut pending = vec![top];
        while let Some(node) = pending.pop() {
            if !visit(node.clone())? {
                return Ok(false);
            }
            let children = self.open(&node.content).children()?;
            pending.extend(
                children.iter().enumerate().rev().map(|(at, child)| node.below(Slot::Child(at), child.clone())),
            );
        }
        Ok(true)
    }
}

type VisitPlaced<'a> = dyn FnMut(Arc<Placed>) -> Result<bool> + 'a;

/// Whether a test that may fail holds for all, stopping at the first for which it does not.
pub(super) fn all<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a test that may fail holds for any, stopping at the first for which it does.
pub(super) fn any<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    Ok(!all(items, |item| Ok(!test(item)?))?)
}
