//! Counts the nodes before or after a node. Where they are many, that is a search in a kept list of all that pass.

use std::hash::BuildHasher;

use twigdex_base::Result;
use twigdex_labeling::Axis;

use super::atom::Atom;
use super::evaluator::Evaluator;
use super::kept::Purpose;
use super::node::{NodeRef, View};
use super::sequence::Item;

/// So many nodes are walked before a list is thought worth making.
const FEW: usize = 32;

impl Evaluator<'_> {
    /// Counts those that pass on a sibling axis, `preceding` or `following`. `test` spells what `passes` asks.
    pub(super) fn count_across(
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
        let (top, below) = match axis {
            Axis::PrecedingSibling | Axis::FollowingSibling => (trees.parent(node)?, Axis::Child),
            _ => (Some(trees.root(node)?), Axis::Descendant),
        };
        let Some(top) = top.filter(|_| !is_whole) else { return Ok(count) };
        let list = |this: &mut Self, from: &NodeRef, axis: Axis| {
            let mut all = Vec::new();
            trees.walk(from, axis, &mut |found| {
                this.work += 1;
                all.extend((passes(trees.view(&found))? && found != top).then_some(found));
                Ok(true)
            })?;
            Ok(all)
        };
        let test = format!("{below}::{}", test());
        let purpose = Purpose::Below(foldhash::fast::FixedState::default().hash_one(&test));
        let from = vec![Item::Node(top.clone()).into(), Atom::string(test).into()];
        let all = self.kept(purpose, from, |this| list(this, &top, below))?;
        let (before, after) =
            (all.partition_point(|own| own < node), all.len() - all.partition_point(|own| own <= node));
        Ok(match axis {
            Axis::PrecedingSibling => before,
            Axis::FollowingSibling => after,
            Axis::Preceding => before - list(self, node, Axis::Ancestor)?.len(),
            _ => after - list(self, node, Axis::Descendant)?.len(),
        })
    }
}
