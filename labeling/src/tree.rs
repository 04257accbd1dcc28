//! The view of a tree that every scheme and structure is built from.

/// What a node is. Only attributes and namespaces change the meaning of an [`Axis`](crate::Axis).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum NodeKind {
    /// The root of a document.
    Document,
    /// An ordinary node. A tree that is not XML needs no other kind.
    Element,
    /// A leaf that belongs to its parent without being its child. It comes before the parent's children.
    Attribute,
    /// Character data.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    ProcessingInstruction,
    /// A namespace declaration, placed like an attribute.
    Namespace,
}

impl NodeKind {
    /// Whether nodes of this kind stand beside the children of their parent: no child, sibling,
    /// descendant, following or preceding step reaches them.
    pub fn is_attached(self) -> bool {
        matches!(self, NodeKind::Attribute | NodeKind::Namespace)
    }
}

/// The number of a node's name, in any numbering that the tree's owner likes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

/// One step of a depth-first walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeEvent {
    /// A node begins. Nodes are numbered from 0 in the order in which they open.
    Open(NodeKind, Tag),
    /// The innermost open node ends.
    Close,
}

/// An ordered tree with one root.
pub trait Tree {
    /// Walks the tree depth first. Every call gives the same events.
    fn events(&self) -> impl Iterator<Item = TreeEvent>;
}

impl Tree for [TreeEvent] {
    fn events(&self) -> impl Iterator<Item = TreeEvent> {
        self.iter().copied()
    }
}
