//! Constructed nodes. Content is immutable and shared, so a constructor copies nothing: a node is some content
//! together with the way to it from the root of its tree.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use twigdex_labeling::NodeKind;
use twigdex_syntax::{Namespaces, QName};

use super::stored::Stored;

/// A number for a new tree, which orders it after all earlier ones.
pub(super) fn next_tree() -> u64 {
    static TREES: AtomicU64 = AtomicU64::new(1);
    TREES.fetch_add(1, Relaxed)
}

/// A node and all below it, without a place.
#[derive(Clone, Debug)]
pub(super) enum Content {
    Built(Arc<Built>),
    Stored(Stored),
}

/// What a constructor made.
#[derive(Debug)]
pub(super) struct Built {
    pub(super) kind: NodeKind,
    /// A namespace node's local name is its prefix.
    pub(super) name: QName,
    /// The string value of a leaf.
    pub(super) text: String,
    /// What an element declares or needs for its names.
    pub(super) namespaces: Namespaces,
    pub(super) attributes: Vec<Content>,
    /// No text is empty or next to other text.
    pub(super) children: Vec<Content>,
}

impl Built {
    pub(super) fn new(kind: NodeKind, name: QName, text: String) -> Built {
        Built { kind, name, text, namespaces: Vec::new(), attributes: Vec::new(), children: Vec::new() }
    }
}

impl From<Built> for Content {
    fn from(built: Built) -> Content {
        Content::Built(Arc::new(built))
    }
}

/// Without recursion, as a tree may be very deep.
impl Drop for Built {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(content) = pending.pop() {
            if let Content::Built(built) = content
                && let Some(mut built) = Arc::into_inner(built)
            {
                pending.append(&mut built.children);
            }
        }
    }
}

/// Where a node stands under its parent, in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Attribute(usize),
    Child(usize),
}

/// A node of a constructed tree. Navigation makes these as it goes, so one node may have several.
#[derive(Debug)]
pub struct Placed {
    tree: u64,
    depth: usize,
    pub(super) parent: Option<Arc<Placed>>,
    pub(super) slot: Slot,
    pub(super) content: Content,
}

impl Placed {
    /// The root of a new tree.
    pub(super) fn root(content: Content) -> Arc<Placed> {
        Arc::new(Placed { tree: next_tree(), depth: 0, parent: None, slot: Slot::Child(0), content })
    }

    pub(super) fn below(self: &Arc<Placed>, slot: Slot, content: Content) -> Arc<Placed> {
        Arc::new(Placed { tree: self.tree, depth: self.depth + 1, parent: Some(self.clone()), slot, content })
    }

    /// Document order, in time linear in the depth.
    pub(super) fn order(&self, other: &Placed) -> Ordering {
        if self.tree != other.tree {
            return self.tree.cmp(&other.tree);
        }
        let mut order = self.depth.cmp(&other.depth);
        let depth = self.depth.min(other.depth);
        for (a, b) in self.upward().skip(self.depth - depth).zip(other.upward().skip(other.depth - depth)) {
            if std::ptr::eq(a, b) {
                break;
            }
            order = a.slot.cmp(&b.slot).then(order);
        }
        order
    }

    /// Itself and its ancestors.
    pub(super) fn upward(&self) -> impl Iterator<Item = &Placed> {
        std::iter::successors(Some(self), |placed| placed.parent.as_deref())
    }
}

/// Without recursion, as a tree may be very deep.
impl Drop for Placed {
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut placed) = parent.and_then(Arc::into_inner) {
            parent = placed.parent.take();
        }
    }
}
