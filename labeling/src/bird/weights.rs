//! The weight of each path: how many BIRD numbers each of its nodes reserves for itself and all below it.

use crate::internal::{Array, Lists, Outline, Reader, Summary, Writer};
use crate::{Error, NodeKind, Result};

const OVERFLOW: Error = Error::TooLarge {
    what: "BIRD numbers",
    limit: 128,
    unit: "bits",
    remedy: "they grow with depth times fan-out, so use less spare room or balancing, or interval labels",
};

/// How [`Bird`](crate::Bird) numbers a tree. The default balances siblings and leaves no spare room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BirdOptions {
    balance: u32,
    spare: u32,
}

impl Default for BirdOptions {
    fn default() -> Self {
        BirdOptions { balance: 1, spare: 0 }
    }
}

impl BirdOptions {
    /// Gives one weight to all paths that meet within `levels` steps up: 1 for siblings, 2 for cousins too, and
    /// `u32::MAX` for each whole level. 0 counts as 1.
    pub fn balance(self, levels: u32) -> Self {
        BirdOptions { balance: levels.max(1), ..self }
    }

    /// Reserves numbers for at least `children` more nodes at the end of each element or document.
    pub fn spare(self, children: u32) -> Self {
        BirdOptions { spare: children, ..self }
    }
}

/// For each path, its own weight and the weight of every path directly below it.
pub(super) struct Weights {
    pub(super) own: Vec<u128>,
    pub(super) of_children: Vec<u128>,
}

impl Weights {
    /// Works up from the deepest level. `ranks` are the nodes' positions under their parents.
    pub(super) fn new(outline: &Outline, summary: &Summary, ranks: &[u32], options: BirdOptions) -> Result<Self> {
        let paths = summary.parents.len();
        let (mut levels, mut fan_outs, mut spares) = (vec![0; paths], vec![0; paths], vec![0; paths]);
        for (node, &path) in summary.path_of.iter().enumerate() {
            let path = path as usize;
            levels[path] = outline.levels[node];
            if matches!(outline.kinds[node], NodeKind::Element | NodeKind::Document) {
                spares[path] = options.spare;
            }
            if node > 0 {
                let fan_out = &mut fan_outs[summary.parents[path] as usize];
                *fan_out = (ranks[node] + 1).max(*fan_out);
            }
        }
        // Each level at least doubles the weight.
        let height = levels.iter().max().map_or(0, |deepest| deepest + 1);
        if height > u128::BITS {
            return Err(OVERFLOW);
        }
        let by_level = Lists::invert(height as usize, &levels);
        let mut weights = Weights { own: vec![1; paths], of_children: vec![1; paths] };
        for level in (0..height).rev() {
            let meeting = |path: u32| (0..options.balance.min(level)).fold(path, |up, _| summary.parents[up as usize]);
            let mut heaviest = std::collections::HashMap::<u32, u128>::new();
            for path in by_level.iter(level) {
                let slots = u128::from(fan_outs[path as usize]) + u128::from(spares[path as usize]) + 1;
                let needed = weights.of_children[path as usize].checked_mul(slots).ok_or(OVERFLOW)?;
                let weight = heaviest.entry(meeting(path)).or_default();
                *weight = needed.max(*weight);
            }
            for path in by_level.iter(level) {
                weights.own[path as usize] = heaviest[&meeting(path)];
                if level > 0 {
                    weights.of_children[summary.parents[path as usize] as usize] = weights.own[path as usize];
                }
            }
        }
        Ok(weights)
    }
}

/// An array of 128-bit numbers.
#[derive(Clone, Debug)]
pub(super) struct Wide<'a> {
    low: Array<'a>,
    /// Empty if every number fits 64 bits.
    high: Array<'a>,
}

impl<'a> Wide<'a> {
    pub(super) fn new(values: &[u128]) -> Self {
        let half = |shift: u32| values.iter().map(|value| (value >> shift) as u64).collect::<Vec<_>>();
        let high = if values.iter().any(|value| value >> 64 != 0) { half(64) } else { Vec::new() };
        Wide { low: Array::new(&half(0)), high: Array::new(&high) }
    }

    pub(super) fn write(&self, writer: Writer) -> Writer {
        writer.array(&self.low).array(&self.high)
    }

    pub(super) fn read(reader: &mut Reader<'a>, len: usize) -> Result<Self> {
        Ok(Wide { low: reader.column(len)?, high: reader.array()? })
    }

    #[inline]
    pub(super) fn at(&self, index: u32) -> u128 {
        u128::from(self.high.wide(index as usize)) << 64 | u128::from(self.low.wide(index as usize))
    }
}
