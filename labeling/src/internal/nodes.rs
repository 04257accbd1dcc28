//! The node table that the index structures keep beside their own lists.

use super::{Array, Names, Outline, Reader, Writer};
use crate::{Axis, NodeKind, NodeTable, Result, Role};

#[derive(Clone, Debug)]
pub struct Nodes<'a> {
    pub names: Names<'a>,
    sizes: Array<'a>,
    parents: Array<'a>,
}

impl<'a> Nodes<'a> {
    pub fn new(outline: &Outline) -> Self {
        Nodes { names: Names::new(outline), sizes: Array::new(&outline.sizes), parents: Array::new(&outline.parents) }
    }

    pub fn write(&self, writer: Writer) -> Writer {
        self.names.write(writer).array(&self.sizes).array(&self.parents)
    }

    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let names = Names::read(reader)?;
        let count = names.node_count() as usize;
        Ok(Nodes { names, sizes: reader.column(count)?, parents: reader.column(count)? })
    }

    /// The key that clusters siblings: 0 for the root, else one more than the parent.
    #[inline]
    pub fn family(&self, node: u32) -> u32 {
        self.parents.parent(node).map_or(0, |parent| parent + 1)
    }
}

impl NodeTable for Nodes<'_> {
    #[inline]
    fn node_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn size(&self, node: u32) -> u32 {
        self.sizes.at(node)
    }

    #[inline]
    fn parent(&self, node: u32) -> Option<u32> {
        self.parents.parent(node)
    }

    #[inline]
    fn kind(&self, node: u32) -> NodeKind {
        self.names.kind(node)
    }
}

/// The first node after `node` and all below it.
#[inline]
pub fn end_of<T: NodeTable + ?Sized>(table: &T, node: u32) -> u32 {
    node.saturating_add(table.size(node)).saturating_add(1)
}

/// For an axis that stays under one parent, the role of the nodes on it.
pub fn local_role(axis: Axis) -> Option<Role> {
    match axis {
        Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => Some(Role::Child),
        Axis::Attribute => Some(Role::Attribute),
        Axis::Namespace => Some(Role::Namespace),
        _ => None,
    }
}
