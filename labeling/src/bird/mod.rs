//! BIRD, after Weigel, Schulz and Meuss, "The BIRD Numbering Scheme for XML and Tree Databases".

mod weights;

use std::cmp::Ordering;
use std::collections::HashMap;

use crate::internal::{Array, Names, Outline, Reader, Summary, Writer, gallop, name_key};
use crate::label_step::label_step;
use crate::{Axis, AxisIndex, Candidates, Error, Insert, NodeKind, Place, Reconstruct, Result, Role, Scheme, Step};
use crate::{Tag, Tree};
pub use weights::BirdOptions;
use weights::{Weights, Wide};

const NAME: &str = "BIRD labeling";

/// A label of [`Bird`]: a number, and the node's path in the summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BirdLabel {
    number: u128,
    path: u32,
    role: Role,
}

impl BirdLabel {
    /// The BIRD number. Numbers rise in document order.
    pub fn number(&self) -> u128 {
        self.number
    }
}

/// Labels from which relatives follow by arithmetic.
///
/// Each path of the tree's summary has a weight. A node's number is a multiple of its weight w, and all below it lie
/// within the next w numbers. Deciding, and reconstructing a parent, child or sibling, are O(1); the i-th ancestor
/// takes i steps in the summary and one division. Attributes count as children here, and come first.
#[derive(Clone, Debug)]
pub struct Bird<'a> {
    names: Names<'a>,
    numbers: Wide<'a>,
    path_of: Array<'a>,
    path_parents: Array<'a>,
    path_keys: Array<'a>,
    weights: Wide<'a>,
    child_weights: Wide<'a>,
    /// The parent and name of each path that an insertion added. They are numbered after the others.
    added: Vec<(u32, u64)>,
    /// Every path by its parent and name; filled by the first insertion.
    known: HashMap<(u32, u64), u32>,
}

/// The first multiple of `weight` after `number`.
fn next_multiple(number: u128, weight: u128) -> Option<u128> {
    (number - number % weight).checked_add(weight)
}

impl<'a> Bird<'a> {
    /// Labels a tree with the default options. O(n).
    ///
    /// # Errors
    /// [`Error::TooLarge`] if the numbers need more than 128 bits.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        Bird::build_with(tree, BirdOptions::default())
    }

    /// Like [`build`](Self::build), with other balancing or with spare room.
    pub fn build_with<T: Tree + ?Sized>(tree: &T, options: BirdOptions) -> Result<Self> {
        let outline = Outline::new(tree)?;
        let (summary, ranks) = (Summary::new(&outline), outline.ranks());
        let weights = Weights::new(&outline, &summary, &ranks, options)?;
        // Every number is below the root's weight, which fits.
        let mut numbers = vec![0u128; ranks.len()];
        for node in 1..ranks.len() {
            let weight = weights.own[summary.path_of[node] as usize];
            numbers[node] = (numbers[outline.parents[node] as usize] / weight + 1 + u128::from(ranks[node])) * weight;
        }
        Ok(Bird {
            names: Names::new(&outline),
            numbers: Wide::new(&numbers),
            path_of: Array::new(&summary.path_of),
            path_parents: Array::new(&summary.parents),
            path_keys: Array::new(&summary.keys),
            weights: Wide::new(&weights.own),
            child_weights: Wide::new(&weights.of_children),
            added: Vec::new(),
            known: HashMap::new(),
        })
    }

    /// The stored form. It keeps the paths that insertions added, so their labels stay valid.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (added_parents, added_keys): (Vec<u32>, Vec<u64>) = self.added.iter().copied().unzip();
        let writer = self.numbers.write(self.names.write(Writer::new(NAME))).array(&self.path_of);
        let writer = self.weights.write(writer.array(&self.path_parents).array(&self.path_keys));
        self.child_weights.write(writer).array(&Array::new(&added_parents)).array(&Array::new(&added_keys)).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let names = Names::read(&mut reader)?;
        let count = names.node_count() as usize;
        let (numbers, path_of) = (Wide::read(&mut reader, count)?, reader.column(count)?);
        let path_parents = reader.array()?;
        let paths = path_parents.len();
        let path_keys = reader.column(paths)?;
        let (weights, child_weights) = (Wide::read(&mut reader, paths)?, Wide::read(&mut reader, paths)?);
        let added_parents = reader.array()?;
        let added_keys = reader.column(added_parents.len())?;
        let added = (0..added_keys.len()).map(|index| (added_parents.get(index), added_keys.wide(index))).collect();
        let known = HashMap::new();
        reader.finish(Bird { names, numbers, path_of, path_parents, path_keys, weights, child_weights, added, known })
    }

    /// How many numbers the node reserves, its own included.
    #[inline]
    pub fn weight(&self, label: &BirdLabel) -> u128 {
        self.path_weight(label.path)
    }

    /// The number that the node's child at `index` (from 0) has, if that child exists; none if it cannot.
    pub fn child(&self, label: &BirdLabel, index: u32) -> Option<u128> {
        let weight = self.child_weight(label.path);
        let number = next_multiple(label.number, weight)?.checked_add(weight.checked_mul(index.into())?)?;
        self.has_room(label, number).then_some(number)
    }

    /// How many nodes with the same parent come before this one.
    pub fn index(&self, label: &BirdLabel) -> u32 {
        let first = self.parent(label).and_then(|parent| self.child(&parent, 0));
        first.map_or(0, |first| (label.number.saturating_sub(first) / self.weight(label)) as u32)
    }

    /// The number of the sibling `offset` places to the right, or to the left if negative. One to the left exists if
    /// it has a number; one to the right may not.
    pub fn sibling(&self, label: &BirdLabel, offset: i32) -> Option<u128> {
        self.child(&self.parent(label)?, self.index(label).checked_add_signed(offset)?)
    }

    /// The preorder number of the node with this BIRD number, if there is one. O(log n).
    pub fn node(&self, number: u128) -> Option<u32> {
        let node = gallop(0..self.label_count() as usize, |node| self.numbers.at(node as u32) < number) as u32;
        (node < self.label_count() && self.numbers.at(node) == number).then_some(node)
    }

    /// Whether a child with this number would lie wholly within `parent`.
    fn has_room(&self, parent: &BirdLabel, number: u128) -> bool {
        let end = number.checked_sub(parent.number).and_then(|start| start.checked_add(self.child_weight(parent.path)));
        end.is_some_and(|end| end <= self.weight(parent))
    }

    #[inline]
    fn path_parent(&self, path: u32) -> Option<u32> {
        match (path as usize).checked_sub(self.path_parents.len()) {
            None => self.path_parents.parent(path),
            Some(index) => Some(self.added.get(index)?.0).filter(|&parent| parent < path),
        }
    }

    #[inline]
    fn path_weight(&self, path: u32) -> u128 {
        if (path as usize) < self.path_parents.len() {
            return self.weights.at(path).max(1);
        }
        self.path_parent(path).map_or(1, |parent| self.child_weight(parent))
    }

    /// Below an added path, as below a leaf path, each node takes one number.
    #[inline]
    fn child_weight(&self, path: u32) -> u128 {
        self.child_weights.at(path).max(1)
    }

    fn find_or_add_path(&mut self, parent: u32, key: u64) -> u32 {
        let built = self.path_parents.len();
        if self.known.is_empty() {
            let paths = (0..built).map(|path| (self.path_parents.get(path), self.path_keys.wide(path)));
            self.known.extend(paths.chain(self.added.iter().copied()).zip(0..).skip(1));
        }
        *self.known.entry((parent, key)).or_insert_with(|| {
            self.added.push((parent, key));
            (built + self.added.len() - 1) as u32
        })
    }
}

impl Scheme for Bird<'_> {
    type Label = BirdLabel;

    fn label_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn label(&self, node: u32) -> Option<BirdLabel> {
        let label =
            BirdLabel { number: self.numbers.at(node), path: self.path_of.at(node), role: self.names.role(node) };
        (node < self.label_count()).then_some(label)
    }

    /// The bits of the number. The path is not counted: an index that lists nodes by path has it for free.
    fn bits(&self, label: &BirdLabel) -> usize {
        (label.number | 1).ilog2() as usize + 1
    }

    #[inline]
    fn role(&self, label: &BirdLabel) -> Role {
        label.role
    }

    #[inline]
    fn compare(&self, a: &BirdLabel, b: &BirdLabel) -> Ordering {
        a.number.cmp(&b.number)
    }

    #[inline]
    fn is_ancestor(&self, upper: &BirdLabel, lower: &BirdLabel) -> bool {
        upper.number < lower.number && lower.number - upper.number < self.weight(upper)
    }

    #[inline]
    fn is_parent(&self, upper: &BirdLabel, lower: &BirdLabel) -> bool {
        self.path_parent(lower.path) == Some(upper.path) && self.is_ancestor(upper, lower)
    }

    #[inline]
    fn share_parent(&self, a: &BirdLabel, b: &BirdLabel) -> bool {
        self.path_parent(a.path) == self.path_parent(b.path)
            && self.parent(a).is_some_and(|up| self.is_ancestor(&up, b))
    }
}

impl Reconstruct for Bird<'_> {
    #[inline]
    fn ancestor(&self, label: &BirdLabel, steps: u32) -> Option<BirdLabel> {
        let path = (0..steps).try_fold(label.path, |path, _| self.path_parent(path))?;
        let role = if steps == 0 { label.role } else { Role::Child };
        Some(BirdLabel { number: label.number - label.number % self.path_weight(path), path, role })
    }
}

/// Siblings have consecutive multiples of their weight, so there is room only after the last, and only as much as the
/// path's widest node and [`BirdOptions::spare`] left.
impl Insert for Bird<'_> {
    fn insert(&mut self, place: Place<'_, BirdLabel>, kind: NodeKind, tag: Tag) -> Result<BirdLabel> {
        place.check(self, kind)?;
        let number = next_multiple(place.left.unwrap_or(place.parent).number, self.child_weight(place.parent.path))
            .filter(|&number| self.has_room(place.parent, number))
            .ok_or(Error::NoRoom("the parent's BIRD numbers are used up; label the tree again with more spare room"))?;
        if place.right.is_some_and(|right| right.number <= number) {
            return Err(Error::NoRoom("BIRD inserts only after the last child; label the tree again, or use ORDPATH"));
        }
        Ok(BirdLabel { number, path: self.find_or_add_path(place.parent.path, name_key(kind, tag)), role: kind.into() })
    }
}

impl AxisIndex for Bird<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        label_step(self, &self.names, contexts, axis, candidates)
    }
}
