//! Extended Dewey, after Lu, Ling, Chan and Chen, "From Region Encoding to Extended Dewey".

use std::cmp::Ordering;

use crate::internal::{Lists, Names, Outline, Reader, Writer};
use crate::strings::default_budget;
use crate::{Axis, AxisIndex, Candidates, Dewey, DeweyLabel, NodeKind, Reconstruct, Result, Role, Scheme, Step};
use crate::{Tag, Tree};

const NAME: &str = "extended Dewey labeling";

/// Dewey labels that also spell their node's path of names.
///
/// If nodes of one name have children of n different names, a child of the k-th name gets the first component after
/// its left sibling's that is k modulo n. The lists of child names come from the tree itself, so no schema is needed.
#[derive(Clone, Debug)]
pub struct ExtendedDewey<'a> {
    dewey: Dewey<'a>,
    /// For each name, the names that occur directly below it, ascending.
    child_names: Lists<'a>,
}

impl<'a> ExtendedDewey<'a> {
    /// Labels a tree. O(n log n), and the length of the labels.
    ///
    /// # Errors
    /// [`TooLarge`](crate::Error::TooLarge) if the labels would take more than 64 bytes a node plus 1 MiB.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        ExtendedDewey::new(&outline, default_budget(outline.count()))
    }

    /// Like [`build`](Self::build), with a limit of `max_bytes` for all labels together.
    pub fn build_within<T: Tree + ?Sized>(tree: &T, max_bytes: u64) -> Result<Self> {
        ExtendedDewey::new(&Outline::new(tree)?, max_bytes)
    }

    fn new(outline: &Outline, budget: u64) -> Result<Self> {
        let names = Names::new(outline);
        let edge = |node: u32| (names.name_of(outline.parents[node as usize]), names.name_of(node));
        let mut edges: Vec<(u32, u32)> = (1..outline.count()).map(edge).collect();
        edges.sort_unstable();
        edges.dedup();
        let child_names = Lists::group(names.name_count() as usize, edges.iter().copied());

        let mut components = vec![0; outline.parents.len()];
        let mut first_free = vec![0u64; outline.parents.len()];
        for node in 1..outline.count() {
            let (upper, name) = edge(node);
            let span = child_names.span(upper);
            let choices = span.len() as u64;
            let choice = (child_names.items().partition(span.clone(), |other| other < name.into()) - span.start) as u64;
            let free = &mut first_free[outline.parents[node as usize] as usize];
            components[node as usize] = *free + (choice + choices - *free % choices) % choices;
            *free = components[node as usize] + 1;
        }
        Ok(ExtendedDewey { dewey: Dewey::from_components(outline, names, &components, budget)?, child_names })
    }

    /// The kinds and tags from the root down to the node, from its label alone. O(depth).
    ///
    /// None if the label goes on below a name that has no children in this tree.
    pub fn path(&self, label: &DeweyLabel) -> Option<Vec<(NodeKind, Tag)>> {
        let names = &self.dewey.names;
        let mut name = names.name_of(0);
        let mut path = vec![names.spell(name)];
        for component in label.components() {
            let span = self.child_names.span(name);
            name = self.child_names.items().get(span.start + component.checked_rem(span.len() as u64)? as usize);
            path.push(names.spell(name));
        }
        Some(path)
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.dewey.write(Writer::new(NAME)).lists(&self.child_names).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let (dewey, child_names) = (Dewey::read(&mut reader)?, reader.lists()?);
        reader.finish(ExtendedDewey { dewey, child_names })
    }
}

impl Scheme for ExtendedDewey<'_> {
    type Label = DeweyLabel;

    fn label_count(&self) -> u32 {
        self.dewey.label_count()
    }

    #[inline]
    fn label(&self, node: u32) -> Option<DeweyLabel> {
        self.dewey.label(node)
    }

    fn bits(&self, label: &DeweyLabel) -> usize {
        self.dewey.bits(label)
    }

    #[inline]
    fn role(&self, label: &DeweyLabel) -> Role {
        self.dewey.role(label)
    }

    #[inline]
    fn compare(&self, a: &DeweyLabel, b: &DeweyLabel) -> Ordering {
        self.dewey.compare(a, b)
    }

    #[inline]
    fn is_ancestor(&self, upper: &DeweyLabel, lower: &DeweyLabel) -> bool {
        self.dewey.is_ancestor(upper, lower)
    }

    #[inline]
    fn is_parent(&self, upper: &DeweyLabel, lower: &DeweyLabel) -> bool {
        self.dewey.is_parent(upper, lower)
    }

    #[inline]
    fn share_parent(&self, a: &DeweyLabel, b: &DeweyLabel) -> bool {
        self.dewey.share_parent(a, b)
    }
}

impl Reconstruct for ExtendedDewey<'_> {
    #[inline]
    fn ancestor(&self, label: &DeweyLabel, steps: u32) -> Option<DeweyLabel> {
        self.dewey.ancestor(label, steps)
    }
}

impl AxisIndex for ExtendedDewey<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        self.dewey.step(contexts, axis, candidates)
    }
}
