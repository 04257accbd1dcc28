//! `group-merge`: the members of a group are those of its parent that are also on the value index's list for its value.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use twigdex_base::Result;
use twigdex_labeling::Tag;
use twigdex_planner::physical::OperandSource;
use twigdex_scan::structures;
use twigdex_scan::structures::NO_LEAF;
use twigdex_value::RoaringBitmap;

use super::keys::KeyValues;
use super::operands::Operands;
use super::pairs::Pairs;
use super::tuples::Tuples;

/// Each time that a member joins a group: the member, the tuple, and how many lists it took to find them all.
pub(super) struct Merged {
    pub(super) members: Vec<u32>,
    pub(super) tuples: Tuples,
    pub(super) lists: u64,
}

/// None where the index cannot tell: it is missing, the key is no leaf, or a member goes on in the next segment.
pub(super) fn tuples(
    pairs: &Pairs,
    operand: usize,
    values: &mut KeyValues,
    operands: &Operands<'_, '_>,
) -> Result<Option<Merged>> {
    let (batch, OperandSource::Column(field)) = (operands.batch, &operands.plans[operand].source) else {
        return Ok(None);
    };
    let (Some(segment), [to]) = (batch.segment()?, field.down.as_slice()) else { return Ok(None) };
    let (Some(index), rows) = (structures::value_index(segment)?, batch.rows()?) else { return Ok(None) };
    if rows.iter().any(|&row| batch.run.forest.is_split(batch.number, row)) {
        return Ok(None);
    }
    let (summary, mut lists) = (segment.summary(), BTreeMap::<u32, RoaringBitmap>::new());
    for id in summary.name_ids() {
        let (kind, name) = (summary.kind(id), summary.name(id));
        let is_on_axis =
            (kind == twigdex_labeling::NodeKind::Attribute) == (to.axis == twigdex_labeling::Axis::Attribute);
        if is_on_axis && to.test.passes(kind, name.prefix(), name.local(), name.uri()) {
            let column = index.column(kind, Tag(id.0));
            if column.find(NO_LEAF).is_some() {
                return Ok(None);
            }
            for value in column.values() {
                *lists.entry(values.number(value.text()?.as_bytes(), true)).or_default() |= value.members()?;
            }
        }
    }
    let mut parents = BTreeMap::<u32, RoaringBitmap>::new();
    for (member, parent) in pairs.iter() {
        parents.entry(parent).or_default().insert(rows[member]);
    }
    let member_at: HashMap<u32, u32> = rows.iter().copied().zip(0..).collect();
    let mut merged =
        Merged { members: Vec::new(), tuples: Tuples::new(1), lists: (lists.len() * (parents.len() + 1)) as u64 };
    let with_value = lists.values().fold(RoaringBitmap::new(), |all, list| all | list);
    for (&parent, own) in &parents {
        let groups = lists.iter().filter(|(_, list)| !own.is_disjoint(list)).map(|(&value, list)| (value, own & list));
        for (value, group) in groups.chain([(values.null(), own - &with_value)]) {
            merged.members.extend(group.iter().map(|row| member_at[&row]));
            merged.tuples.parents.resize(merged.members.len(), parent);
            merged.tuples.keys[0].resize(merged.members.len(), value);
        }
    }
    Ok(Some(merged))
}
