//! A tree's events, checked and laid out as columns, and its path summary. Every builder starts here.

use std::collections::HashMap;

use super::name_key;
use crate::{Error, NodeKind, Result, Tag, Tree, TreeEvent};

/// Node numbers stay below this, so that sums of two of them fit 32 bits.
const MAX_NODES: usize = i32::MAX as usize;

/// One entry for each node, in preorder. The root is its own parent.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub parents: Vec<u32>,
    /// How many nodes lie below each.
    pub sizes: Vec<u32>,
    pub levels: Vec<u32>,
    pub kinds: Vec<NodeKind>,
    pub tags: Vec<Tag>,
}

impl Outline {
    pub fn new<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let mut outline = Outline::default();
        let mut open: Vec<u32> = Vec::new();
        let mut events = 0;
        for event in tree.events() {
            let done = match event {
                TreeEvent::Open(kind, tag) => outline.open(&mut open, kind, tag),
                TreeEvent::Close => outline.close(&mut open),
            };
            done.map_err(|reason| Error::NotATree { event: events, reason })?;
            events += 1;
        }
        match (outline.kinds.is_empty(), open.is_empty()) {
            (true, _) => Err(Error::NotATree { event: 0, reason: "there is no root" }),
            (_, false) => Err(Error::NotATree { event: events, reason: "a node is never closed" }),
            _ => Ok(outline),
        }
    }

    fn open(&mut self, open: &mut Vec<u32>, kind: NodeKind, tag: Tag) -> Result<(), &'static str> {
        let node = self.kinds.len();
        match open.last().map(|&parent| parent as usize) {
            _ if node >= MAX_NODES => return Err("there are more than 2^31 - 1 nodes"),
            None if node > 0 => return Err("a second root opens"),
            None if kind.is_attached() => return Err("the root is an attribute or a namespace"),
            Some(parent) if self.kinds[parent].is_attached() => return Err("an attribute or a namespace has a child"),
            Some(parent) if kind.is_attached() && !self.may_attach(parent) => {
                return Err("an attribute or a namespace comes after a child");
            }
            _ => {}
        }
        self.parents.push(open.last().copied().unwrap_or(0));
        self.sizes.push(0);
        self.levels.push(open.len() as u32);
        self.kinds.push(kind);
        self.tags.push(tag);
        open.push(node as u32);
        Ok(())
    }

    /// Whether the open node `parent` has no child yet.
    fn may_attach(&self, parent: usize) -> bool {
        let last = self.kinds.len() - 1;
        last == parent || self.kinds[last].is_attached() && self.parents[last] as usize == parent
    }

    fn close(&mut self, open: &mut Vec<u32>) -> Result<(), &'static str> {
        let node = open.pop().ok_or("a node closes that is not open")?;
        self.sizes[node as usize] = self.count() - node - 1;
        Ok(())
    }

    pub fn count(&self) -> u32 {
        self.kinds.len() as u32
    }

    /// The kind and tag of a node as one number.
    pub fn key(&self, node: usize) -> u64 {
        name_key(self.kinds[node], self.tags[node])
    }

    /// For each node, how many nodes with the same parent come before it.
    pub fn ranks(&self) -> Vec<u32> {
        let mut seen = vec![0; self.parents.len()];
        let later = self.parents[1..].iter().map(|&parent| {
            seen[parent as usize] += 1;
            seen[parent as usize] - 1
        });
        std::iter::once(0).chain(later).collect()
    }
}

/// Each distinct path of names once, numbered by first appearance, so that a path's parent has a smaller number.
#[derive(Clone, Debug)]
pub struct Summary {
    /// The path of each node.
    pub path_of: Vec<u32>,
    /// The parent of each path; the root's is itself.
    pub parents: Vec<u32>,
    /// The last name of each path.
    pub keys: Vec<u64>,
}

impl Summary {
    pub fn new(outline: &Outline) -> Self {
        let mut summary = Summary { path_of: vec![0], parents: vec![0], keys: vec![outline.key(0)] };
        let mut known = HashMap::with_hasher(foldhash::fast::RandomState::default());
        for node in 1..outline.parents.len() {
            let (parent, key) = (summary.path_of[outline.parents[node] as usize], outline.key(node));
            let path = *known.entry((parent, key)).or_insert_with(|| {
                summary.parents.push(parent);
                summary.keys.push(key);
                summary.keys.len() as u32 - 1
            });
            summary.path_of.push(path);
        }
        summary
    }
}
