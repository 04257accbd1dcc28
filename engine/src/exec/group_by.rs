//! XQuery's `group by` on columns. It keeps XQuery's meaning: untrimmed keys, and groups in order of first appearance.

use twigdex_base::Result;
use twigdex_syntax::{Expr, ExprKind};

use super::{NodeSet, Run};
use crate::group;
use crate::plain::{Atom, Item, Sequence};

/// The number of a key that has no value.
const NO_VALUE: u32 = u32::MAX;

impl Run<'_> {
    /// For each group, its nodes and then each of its keys. None leaves the clause to the evaluator, as for a node with
    /// several values of a key, which is an error.
    pub(super) fn groups(&self, source: &Expr) -> Result<Option<Vec<Vec<Sequence>>>> {
        let ExprKind::Planned(task, _) = source.kind else { return Ok(None) };
        let Some(choice) = &self.plan.tasks[task].grouping else { return Ok(None) };
        let Some(set @ NodeSet::Parts(_)) = self.task_nodes(source)? else { return Ok(None) };
        let (mut texts, mut keys) = (Vec::new(), Vec::new());
        for field in &self.session.query.logical.tasks[task].keys {
            let (own, numbers) = self.texts(&set, field)?;
            let only = |member| match numbers.of(member) {
                [] => Some(NO_VALUE),
                &[number] => Some(number),
                _ => None,
            };
            let Some(numbers) = (0..numbers.members()).map(only).collect() else { return Ok(None) };
            texts.push(own);
            keys.push(numbers);
        }
        let (of_member, keys) = self.counters.timed(choice.id, || group::number_groups(set.len(), keys));
        let mut members: Vec<Vec<Item>> = vec![Vec::new(); keys.first().map_or(0, Vec::len)];
        set.items(self.forest)?
            .iter()
            .zip(of_member)
            .for_each(|(item, group)| members[group as usize].push(item.clone()));
        self.count(choice.id, members.len(), set.len() as u64);
        let tuple = |(group, members): (usize, Vec<Item>)| {
            let key = |(texts, numbers): (&twigdex_base::texts::Texts, &Vec<u32>)| match numbers[group] {
                NO_VALUE => Sequence::default(),
                number => Atom::Untyped(texts.text(number).into()).into(),
            };
            [members.into()].into_iter().chain(texts.iter().zip(&keys).map(key)).collect()
        };
        Ok(Some(members.into_iter().enumerate().map(tuple).collect()))
    }
}
