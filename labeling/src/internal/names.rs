//! The name of each node, and the nodes of each name. A name is a kind and a tag.

use std::collections::HashMap;

use super::{Array, KINDS, Lists, Outline, Reader, Writer, check_nodes, name_key};
use crate::{Candidates, NodeKind, NodeList, Result, Role, Tag};

/// Names are numbered densely, in the order of their keys.
#[derive(Clone, Debug)]
pub struct Names<'a> {
    keys: Array<'a>,
    name_of: Array<'a>,
    nodes: Lists<'a>,
}

impl<'a> Names<'a> {
    pub fn new(outline: &Outline) -> Self {
        let all = (0..outline.kinds.len()).map(|node| outline.key(node));
        let mut numbers: HashMap<u64, u32, foldhash::fast::RandomState> = HashMap::default();
        for key in all.clone() {
            numbers.insert(key, 0);
        }
        let mut keys: Vec<u64> = numbers.keys().copied().collect();
        keys.sort_unstable();
        numbers.extend(keys.iter().copied().zip(0..));
        let name_of: Vec<u32> = all.map(|key| numbers[&key]).collect();
        Names { nodes: Lists::invert(keys.len(), &name_of), keys: Array::new(&keys), name_of: Array::new(&name_of) }
    }

    pub fn write(&self, writer: Writer) -> Writer {
        writer.array(&self.keys).array(&self.name_of).lists(&self.nodes)
    }

    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Names { keys: reader.array()?, name_of: reader.array()?, nodes: reader.lists()? })
    }

    #[inline]
    pub fn node_count(&self) -> u32 {
        self.name_of.len() as u32
    }

    pub fn name_count(&self) -> u32 {
        self.keys.len() as u32
    }

    #[inline]
    pub fn name_of(&self, node: u32) -> u32 {
        self.name_of.at(node)
    }

    pub fn find(&self, kind: NodeKind, tag: Tag) -> Option<u32> {
        self.keys.find(name_key(kind, tag)).map(|name| name as u32)
    }

    #[inline]
    pub fn spell(&self, name: u32) -> (NodeKind, Tag) {
        let key = self.keys.wide(name as usize);
        (KINDS.get(key as usize & 7).copied().unwrap_or(NodeKind::Element), Tag((key >> 3) as u32))
    }

    #[inline]
    pub fn kind(&self, node: u32) -> NodeKind {
        self.spell(self.name_of(node)).0
    }

    #[inline]
    pub fn role(&self, node: u32) -> Role {
        self.kind(node).into()
    }

    pub fn nodes(&self, name: u32) -> NodeList<'_> {
        self.nodes.nodes(name)
    }

    /// Checks the arguments of a step, and gives its candidates as a list.
    pub fn resolve<'s>(&'s self, contexts: &[u32], candidates: Candidates<'s>) -> Result<NodeList<'s>> {
        check_nodes(contexts, self.node_count())?;
        match candidates {
            Candidates::Any => Ok(NodeList::all(self.node_count())),
            Candidates::Among(list) => list.within(self.node_count()),
            Candidates::Named(kind, tag) => Ok(self.find(kind, tag).map_or(NodeList::all(0), |name| self.nodes(name))),
        }
    }
}
