//! The path-id index of Li, Lee and Hsu, "A Path-Based Labeling Scheme for Efficient Structural Join".

use std::collections::HashMap;

use bitvec::vec::BitVec;
use twigdex_labeling::internal::{Array, Lists, Nodes, Outline, Reader, Summary, Writer};
use twigdex_labeling::{NodeTable, Result, Step, Tree};

use crate::Twig;
use crate::ids::{Ids, ones};
use crate::twig_stack::run;

const NAME: &str = "path-id index";

/// A tree's nodes in classes. The nodes of a class have one path from the root and one path id: the same set of
/// root-to-leaf paths runs through each.
#[derive(Clone, Debug)]
pub struct PathIndex<'a> {
    pub(crate) nodes: Nodes<'a>,
    pub(crate) ids: Ids<'a>,
    pub(crate) leaf_paths: usize,
    /// The summary, in preorder: each path's parent, and how many paths lie below it.
    pub(crate) path_parents: Array<'a>,
    pub(crate) path_sizes: Array<'a>,
    pub(crate) class_of: Array<'a>,
    pub(crate) class_paths: Array<'a>,
    pub(crate) class_ids: Array<'a>,
    pub(crate) members: Lists<'a>,
    pub(crate) classes_by_name: Lists<'a>,
}

/// The summary renumbered in preorder, and how many paths lie below each path.
fn in_preorder(summary: Summary) -> (Vec<u32>, Vec<u32>, Vec<u32>) {
    let count = summary.parents.len();
    let mut below = vec![0; count];
    (1..count).rev().for_each(|path| below[summary.parents[path] as usize] += below[path] + 1);
    let (mut number, mut next_child) = (vec![0; count], vec![1; count]);
    let (mut parents, mut sizes) = (vec![0; count], vec![below[0]; count]);
    for path in 1..count {
        let parent = summary.parents[path] as usize;
        number[path] = next_child[parent];
        next_child[parent] += below[path] + 1;
        next_child[path] = number[path] + 1;
        (parents[number[path] as usize], sizes[number[path] as usize]) = (number[parent], below[path]);
    }
    (summary.path_of.iter().map(|&path| number[path as usize]).collect(), parents, sizes)
}

impl<'a> PathIndex<'a> {
    /// Indexes a tree, in time close to linear in the words of all nodes' path ids.
    ///
    /// # Errors
    /// [`TooLarge`](crate::Error::TooLarge) if the distinct ids would take more than 16 words a node plus 2^20.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        let nodes = Nodes::new(&outline);
        let (path_of, path_parents, path_sizes) = in_preorder(Summary::new(&outline));

        let mut bits = vec![0; path_parents.len() + 1];
        (0..path_of.len())
            .filter(|&node| outline.sizes[node] == 0)
            .for_each(|leaf| bits[path_of[leaf] as usize + 1] = 1);
        (1..bits.len()).for_each(|path| bits[path] += bits[path - 1]);
        let (ids, id_of) = Ids::new(&outline, |leaf| bits[path_of[leaf] as usize])?;

        let mut known = HashMap::with_hasher(foldhash::fast::RandomState::default());
        let (mut class_paths, mut class_ids, mut class_names) = (Vec::new(), Vec::new(), Vec::new());
        let classify = |node: usize| {
            *known.entry((path_of[node], id_of[node])).or_insert_with(|| {
                class_paths.push(path_of[node]);
                class_ids.push(id_of[node]);
                class_names.push(nodes.names.name_of(node as u32));
                class_ids.len() as u32 - 1
            })
        };
        let class_of: Vec<u32> = (0..path_of.len()).map(classify).collect();
        Ok(PathIndex {
            ids,
            leaf_paths: bits[path_parents.len()] as usize,
            path_parents: Array::new(&path_parents),
            path_sizes: Array::new(&path_sizes),
            class_of: Array::new(&class_of),
            class_paths: Array::new(&class_paths),
            class_ids: Array::new(&class_ids),
            members: Lists::invert(class_ids.len(), &class_of),
            classes_by_name: Lists::invert(nodes.names.name_count() as usize, &class_names),
            nodes,
        })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let writer = self.ids.write(self.nodes.write(Writer::new(NAME))).number(self.leaf_paths as u64);
        let arrays = [&self.path_parents, &self.path_sizes, &self.class_of, &self.class_paths, &self.class_ids];
        arrays.into_iter().fold(writer, Writer::array).lists(&self.members).lists(&self.classes_by_name).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let (nodes, ids, leaf_paths) = (Nodes::read(&mut reader)?, Ids::read(&mut reader)?, reader.number()?);
        reader.require(leaf_paths <= nodes.node_count().into(), "it has more paths than nodes")?;
        let index = PathIndex {
            ids,
            leaf_paths: leaf_paths as usize,
            path_parents: reader.array()?,
            path_sizes: reader.array()?,
            class_of: reader.column(nodes.node_count() as usize)?,
            class_paths: reader.array()?,
            class_ids: reader.array()?,
            members: reader.lists()?,
            classes_by_name: reader.lists()?,
            nodes,
        };
        reader.finish(index)
    }

    /// How many distinct root-to-leaf paths there are: the length of a path id. Text and attributes are leaves too.
    pub fn leaf_path_count(&self) -> usize {
        self.leaf_paths
    }

    /// How many classes there are.
    pub fn class_count(&self) -> usize {
        self.class_ids.len()
    }

    /// A node's path id in full, if there is such a node: one bit for each root-to-leaf path. O(its length).
    pub fn path_id(&self, node: u32) -> Option<BitVec> {
        (node < self.nodes.node_count()).then(|| {
            let mut id = BitVec::repeat(false, self.leaf_paths);
            let bits = self.ids.words(self.class_ids.at(self.class_of.at(node))).flat_map(ones);
            bits.filter(|&bit| bit < self.leaf_paths).for_each(|bit| id.set(bit, true));
            id
        })
    }

    /// The matches of a twig's output node, ascending: the [path join](Self::path_join), then TwigStack on what is
    /// left.
    ///
    /// # Errors
    /// If a listed candidate is not in the tree.
    pub fn matches(&self, twig: &Twig) -> Result<Step> {
        let pruned = self.path_join(twig)?;
        let step = self.twig_stack(&pruned.twig()?)?;
        Ok(Step::new(step.nodes, pruned.work() + step.work))
    }

    /// The same matches by TwigStack alone. O(twig nodes × all their candidates).
    ///
    /// # Errors
    /// If a listed candidate is not in the tree.
    pub fn twig_stack(&self, twig: &Twig) -> Result<Step> {
        run(&self.nodes, twig, |candidates| self.nodes.names.resolve(&[], candidates))
    }
}
