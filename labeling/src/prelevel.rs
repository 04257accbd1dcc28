//! PreLevel, after O'Connor, Bellahsène and Roantree, "An Extended Preorder Index for Optimising XPath Expressions".

use std::cmp::Ordering;
use std::ops::Range;

use crate::internal::{Array, Lists, Names, Outline, Reader, Writer, gallop, intersect, local_role};
use crate::staircase::{Join, Regions, Window, windows};
use crate::{Axis, AxisIndex, Candidates, NodeList, Reconstruct, Result, Role, Scheme, Step, Tree};

const NAME: &str = "PreLevel labeling";

/// A label of [`PreLevel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PreLevelLabel {
    pre: u32,
    level: u32,
}

impl PreLevelLabel {
    /// The node's preorder number.
    pub fn pre(&self) -> u32 {
        self.pre
    }

    /// How many nodes lie above it.
    pub fn level(&self) -> u32 {
        self.level
    }
}

/// Labels of (pre, level), with a list of the nodes of each level and each node's position in its list.
///
/// A deeper node lies below another exactly if it comes between that one and the next of its level, so every decision
/// is O(1) and no size is kept. Children, siblings and the descendants at one level are each one slice of a list.
#[derive(Clone, Debug)]
pub struct PreLevel<'a> {
    names: Names<'a>,
    levels: Array<'a>,
    parents: Array<'a>,
    positions: Array<'a>,
    index: Lists<'a>,
}

impl<'a> PreLevel<'a> {
    /// Labels a tree. O(n).
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        let height = outline.levels.iter().max().map_or(0, |&deepest| deepest as usize + 1);
        let index = Lists::invert(height, &outline.levels);
        let mut positions = vec![0; outline.levels.len()];
        (0..outline.count()).for_each(|position| positions[index.items().at(position) as usize] = position);
        Ok(PreLevel {
            names: Names::new(&outline),
            levels: Array::new(&outline.levels),
            parents: Array::new(&outline.parents),
            positions: Array::new(&positions),
            index,
        })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let writer = self.names.write(Writer::new(NAME));
        writer.array(&self.levels).array(&self.parents).array(&self.positions).lists(&self.index).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let names = Names::read(&mut reader)?;
        let count = names.node_count() as usize;
        let (levels, parents, positions) = (reader.column(count)?, reader.column(count)?, reader.column(count)?);
        let index = reader.lists()?;
        reader.finish(PreLevel { names, levels, parents, positions, index })
    }

    /// How many levels there are.
    pub fn height(&self) -> u32 {
        self.index.count() as u32
    }

    /// The nodes of a level, attributes included; none below the deepest. It and its length are O(1).
    pub fn level(&self, level: u32) -> NodeList<'_> {
        self.index.nodes(level)
    }

    /// The nodes exactly `levels` below `node`, attributes included; none if there is no such node. It and its length
    /// are O(log n), whatever lies on the levels between.
    pub fn below(&self, node: u32, levels: u32) -> NodeList<'_> {
        let level = self.levels.at(node).checked_add(levels).filter(|_| node < self.label_count());
        let span = level.map_or(0..0, |level| self.index.span(level));
        let (items, next) = (self.index.items(), self.next_on_level(node));
        let start = items.partition(span.clone(), |other| other < node.into());
        NodeList::stored(items, start..items.partition(start..span.end, |other| other < next.into()))
    }

    /// The candidates that `levels` child steps lead to from any of `contexts`, as in `*/*/name`.
    /// O(contexts × log n), and a sort of the nodes reached.
    ///
    /// # Errors
    /// If the contexts do not ascend strictly, or a node is not in the tree.
    pub fn descend(&self, contexts: &[u32], levels: u32, candidates: Candidates<'_>) -> Result<Step> {
        let candidates = self.names.resolve(contexts, candidates)?;
        let reached = contexts.iter().flat_map(|&context| self.below(context, levels).iter()).collect();
        let searches = contexts.len() as u64 * 2 * u64::from((self.label_count() | 1).ilog2());
        Ok(self.finish(reached, (levels > 0).then_some(Role::Child), candidates, searches))
    }

    #[inline]
    fn next_on_level(&self, node: u32) -> u32 {
        let position = self.positions.at(node) as usize + 1;
        if position < self.index.span(self.levels.at(node)).end { self.index.items().get(position) } else { u32::MAX }
    }

    /// The slice of the level index that a window covers. Both ends are positions of known nodes, or one search away.
    fn slice(&self, window: Window, work: &mut u64) -> Range<usize> {
        let first = window.parent + 1;
        if self.parents.parent(first) != Some(window.parent) || first >= self.label_count() {
            return 0..0;
        }
        let position = |node| self.positions.at(node) as usize;
        let start = if window.from == 0 { position(first) } else { position(window.from - 1) + 1 };
        if window.to != u32::MAX {
            return start..position(window.to).min(self.index.items().len());
        }
        start..gallop(start..self.index.span(self.levels.at(first)).end, |position| {
            *work += 1;
            self.parents.at(self.index.items().get(position)) == window.parent
        })
    }

    fn finish(&self, mut reached: Vec<u32>, role: Option<Role>, candidates: NodeList, mut work: u64) -> Step {
        // The slices of nested contexts interleave; the stable sort merges them.
        reached.sort();
        let mut nodes = intersect(reached, candidates, &mut work);
        nodes.retain(|&node| role.is_none_or(|role| self.names.role(node) == role));
        Step::new(nodes, work)
    }
}

impl Scheme for PreLevel<'_> {
    type Label = PreLevelLabel;

    fn label_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn label(&self, pre: u32) -> Option<PreLevelLabel> {
        (pre < self.label_count()).then(|| PreLevelLabel { pre, level: self.levels.at(pre) })
    }

    fn bits(&self, label: &PreLevelLabel) -> usize {
        [label.pre, label.level].iter().map(|number| (number | 1).ilog2() as usize + 1).sum()
    }

    #[inline]
    fn role(&self, label: &PreLevelLabel) -> Role {
        self.names.role(label.pre)
    }

    #[inline]
    fn compare(&self, a: &PreLevelLabel, b: &PreLevelLabel) -> Ordering {
        a.pre.cmp(&b.pre)
    }

    #[inline]
    fn is_ancestor(&self, upper: &PreLevelLabel, lower: &PreLevelLabel) -> bool {
        upper.pre < lower.pre && upper.level < lower.level && lower.pre < self.next_on_level(upper.pre)
    }

    #[inline]
    fn is_parent(&self, upper: &PreLevelLabel, lower: &PreLevelLabel) -> bool {
        self.parents.parent(lower.pre) == Some(upper.pre)
    }

    #[inline]
    fn share_parent(&self, a: &PreLevelLabel, b: &PreLevelLabel) -> bool {
        self.parents.parent(a.pre) == self.parents.parent(b.pre)
    }
}

/// The parent is O(1), from a column; a higher ancestor is O(log n), as the last earlier node of its level.
impl Reconstruct for PreLevel<'_> {
    #[inline]
    fn ancestor(&self, label: &PreLevelLabel, steps: u32) -> Option<PreLevelLabel> {
        let level = label.level.checked_sub(steps)?;
        if steps == 1 {
            return Some(PreLevelLabel { pre: self.parents.at(label.pre), level });
        }
        let items = self.index.items();
        let after = items.partition(self.index.span(level), |other| other <= label.pre.into());
        Some(PreLevelLabel { pre: items.get(after.checked_sub(1)?), level })
    }
}

impl Regions for PreLevel<'_> {
    const CLIMBS: bool = true;

    /// A subtree is a run of consecutive nodes, and each probe of it is O(1). O(log size).
    fn end(&self, node: u32) -> u32 {
        let later = node.saturating_add(1) as usize..self.next_on_level(node).min(self.label_count()) as usize;
        gallop(later, |other| self.levels.get(other) > self.levels.at(node)) as u32
    }

    fn parent(&self, node: u32) -> Option<u32> {
        self.parents.parent(node)
    }

    fn role(&self, node: u32) -> Role {
        self.names.role(node)
    }

    fn contains(&self, upper: u32, lower: u32) -> bool {
        self.levels.at(upper) < self.levels.at(lower) && lower < self.next_on_level(upper)
    }
}

impl AxisIndex for PreLevel<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        let candidates = self.names.resolve(contexts, candidates)?;
        let Some(role) = local_role(axis) else { return Ok(Join::new(self, candidates).run(contexts, axis)) };
        let (mut reached, mut work) = (Vec::new(), contexts.len() as u64);
        for window in windows(self, contexts, axis) {
            let slice = self.slice(window, &mut work).map(|position| self.index.items().get(position));
            reached.extend(slice.take_while(|&node| role == Role::Child || self.names.role(node) != Role::Child));
        }
        Ok(self.finish(reached, Some(role), candidates, work))
    }
}
