//! Counts the siblings on one side of a node. Under a wide parent that is a search in the kept list of its children.

use std::hash::BuildHasher;

use twigdex_base::Result;
use twigdex_labeling::Axis;

use super::atom::Atom;
use super::evaluator::Evaluator;
use super::kept::Purpose;
use super::node::{NodeRef, View};
use super::sequence::Item;

/// So many siblings are walked before a list is thought worth making.
const FEW: usize = 32;

impl Evaluator<'_> {
    /// Counts those on a sibling axis that pass. `test` spells what `passes` asks.
    pub(super) fn count_siblings(
        &mut self,
        (node, axis): (&NodeRef, Axis),
        test: &dyn Fn() -> String,
        passes: &dyn Fn(View<'_>) -> Result<bool>,
    ) -> Result<usize> {
        let (trees, mut walked, mut count) = (self.trees, 0, 0);
        let is_whole = trees.walk(node, axis, &mut |sibling| {
            (walked, count) = (walked + 1, count + usize::from(passes(trees.view(&sibling))?));
            Ok(walked < FEW || trees.is_reference)
        })?;
        self.work += walked as u64;
        let Some(parent) = trees.parent(node)?.filter(|_| !is_whole) else { return Ok(count) };
        let test = test();
        let purpose = Purpose::Children(foldhash::fast::FixedState::default().hash_one(&test));
        let from = vec![Item::Node(parent.clone()).into(), Atom::string(test).into()];
        let children = self.kept(purpose, from, |this| {
            let mut all = Vec::new();
            trees.walk(&parent, Axis::Child, &mut |child| {
                this.work += 1;
                all.extend(passes(trees.view(&child))?.then_some(child));
                Ok(true)
            })?;
            Ok(all)
        })?;
        Ok(match axis {
            Axis::PrecedingSibling => children.partition_point(|child| child < node),
            _ => children.len() - children.partition_point(|child| child <= node),
        })
    }
}
