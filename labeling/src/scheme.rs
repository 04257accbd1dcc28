//! What every labeling scheme can do, and what some can.

use std::cmp::Ordering;

use crate::{Axis, Error, NodeKind, Result, Tag};

/// How a node hangs from its parent: all that an axis needs to know of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A child, or the root.
    Child,
    /// An attribute.
    Attribute,
    /// A namespace declaration.
    Namespace,
}

impl From<NodeKind> for Role {
    #[inline]
    fn from(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Attribute => Role::Attribute,
            NodeKind::Namespace => Role::Namespace,
            _ => Role::Child,
        }
    }
}

/// A label for each node of a tree, from which order and axes are decided without walking the tree.
///
/// A label means something only to the scheme that made it. One from another tree gives an unspecified answer, never
/// a panic.
pub trait Scheme {
    /// What a node is labeled with.
    type Label: Clone + Eq + std::fmt::Debug;

    /// How many nodes were labeled when the scheme was built.
    fn label_count(&self) -> u32;

    /// The label of the node with this preorder number, if there is one.
    fn label(&self, node: u32) -> Option<Self::Label>;

    /// How many bits the label needs, without its [`Role`].
    fn bits(&self, label: &Self::Label) -> usize;

    /// How the node hangs from its parent.
    fn role(&self, label: &Self::Label) -> Role;

    /// Document order.
    fn compare(&self, a: &Self::Label, b: &Self::Label) -> Ordering;

    /// Whether `upper` is a proper ancestor of `lower`.
    fn is_ancestor(&self, upper: &Self::Label, lower: &Self::Label) -> bool;

    /// Whether `upper` is the parent of `lower`.
    fn is_parent(&self, upper: &Self::Label, lower: &Self::Label) -> bool;

    /// Whether two different nodes have one parent.
    fn share_parent(&self, a: &Self::Label, b: &Self::Label) -> bool;

    /// Whether `other` lies on `axis` of `context`.
    #[inline]
    fn decide(&self, context: &Self::Label, axis: Axis, other: &Self::Label) -> bool {
        let order = || self.compare(context, other);
        let is_child = |label| self.role(label) == Role::Child;
        let siblings = || is_child(context) && is_child(other) && self.share_parent(context, other);
        match axis {
            Axis::Itself => order().is_eq(),
            Axis::Child => is_child(other) && self.is_parent(context, other),
            Axis::Attribute => self.role(other) == Role::Attribute && self.is_parent(context, other),
            Axis::Namespace => self.role(other) == Role::Namespace && self.is_parent(context, other),
            Axis::Descendant => is_child(other) && self.is_ancestor(context, other),
            Axis::DescendantOrSelf => order().is_eq() || is_child(other) && self.is_ancestor(context, other),
            Axis::Parent => self.is_parent(other, context),
            Axis::Ancestor => self.is_ancestor(other, context),
            Axis::AncestorOrSelf => order().is_eq() || self.is_ancestor(other, context),
            Axis::FollowingSibling => order().is_lt() && siblings(),
            Axis::PrecedingSibling => order().is_gt() && siblings(),
            Axis::Following => is_child(other) && order().is_lt() && !self.is_ancestor(context, other),
            Axis::Preceding => is_child(other) && order().is_gt() && !self.is_ancestor(other, context),
        }
    }
}

/// A scheme that works out the labels of a node's ancestors from its own.
pub trait Reconstruct: Scheme {
    /// The ancestor `steps` levels up: the node itself for 0, none above the root.
    fn ancestor(&self, label: &Self::Label, steps: u32) -> Option<Self::Label>;

    /// The parent; none for the root.
    fn parent(&self, label: &Self::Label) -> Option<Self::Label> {
        self.ancestor(label, 1)
    }
}

/// Where a new leaf goes: under `parent`, between two nodes that are neighbours there now, attributes included.
#[derive(Debug)]
pub struct Place<'a, L> {
    /// The parent of the new node.
    pub parent: &'a L,
    /// The node just before it under that parent; none if it is to be the first.
    pub left: Option<&'a L>,
    /// The node just after it under that parent; none if it is to be the last.
    pub right: Option<&'a L>,
}

impl<L> Place<'_, L> {
    /// Checks all that labels can tell about a place for a node of this kind.
    pub(crate) fn check(&self, scheme: &impl Scheme<Label = L>, kind: NodeKind) -> Result<()> {
        let is_child = |label: &L| scheme.role(label) == Role::Child;
        let misplaced =
            if kind.is_attached() { self.left.is_some_and(is_child) } else { !self.right.is_none_or(is_child) };
        let broken = if !is_child(self.parent) {
            "an attribute or a namespace cannot be a parent"
        } else if !self.left.iter().chain(&self.right).all(|sibling| scheme.is_parent(self.parent, sibling)) {
            "the neighbours of a new node must lie directly under its parent"
        } else if self.left.zip(self.right).is_some_and(|(left, right)| scheme.compare(left, right).is_ge()) {
            "the left neighbour must come before the right one"
        } else if misplaced {
            "attributes and namespaces must come before children"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(broken))
    }
}

/// A scheme that labels a new node and changes no other label.
pub trait Insert: Scheme {
    /// The label of a new leaf, which the caller keeps: it has no preorder number, and steps do not see it.
    ///
    /// The scheme cannot tell whether `left` and `right` really are neighbours. If they are not, the label may be in
    /// use already.
    ///
    /// # Errors
    /// [`Error::NoRoom`] if no label is free there, and [`Error::Invalid`] if the
    /// place is not one in a tree.
    fn insert(&mut self, place: Place<'_, Self::Label>, kind: NodeKind, tag: Tag) -> Result<Self::Label>;
}
