//! A grouping that has only a share of the members or of the groups, and trades sorted runs with other machines.

use twigdex_base::Result;
use twigdex_base::sorted::{RunWriter, key};
use twigdex_planner::physical::GroupPlan;
use twigdex_syntax::Level;

use super::Grouping;
use super::finish::Placed;
use super::shape::{SLOT, Shape};
use crate::session::Session;

/// What the unfinished blocks of all buckets may take together, and the least that one may.
const ALL_BLOCKS: usize = 64 << 20;
const SMALLEST_BLOCK: usize = 16 << 10;

impl<'a> Grouping<'a> {
    /// One that drops no group for what it has seen of it.
    pub(crate) fn of_share(session: &'a Session<'a>, query: &'a Level, plan: &'a GroupPlan) -> Grouping<'a> {
        Grouping { has_overflowed: true.into(), ..Grouping::new(session, query, plan) }
    }

    /// Spells out all that decides what its entries mean.
    pub(crate) fn tables(&self) -> String {
        fn spell(shape: &Shape<'_>) -> String {
            format!("{:?}{:?}({})", shape.keys, shape.totals, shape.below.iter().map(spell).collect::<String>())
        }
        spell(&self.shapes.root)
    }

    /// Deals the entries out to buckets, as short runs. A group and all below it go to one bucket. The values that
    /// decide the windows go to every one.
    pub(crate) fn export(self, buckets: u32, take: &mut dyn FnMut(u32, Vec<u8>) -> Result<()>) -> Result<()> {
        let is_window: Vec<bool> = self.query.keys.iter().map(|key| key.window.is_some()).collect();
        let buckets = if is_window.contains(&false) { buckets } else { 1 };
        let Session { options, budget, .. } = self.session;
        let full = (ALL_BLOCKS / buckets as usize).max(SMALLEST_BLOCK).min(options.settings.thresholds.block_bytes);
        let (top, empty) = ((self.shapes.windows.len() as u32).to_be_bytes(), || RunWriter::new(budget, usize::MAX));
        let (mut entries, mut blocks) = (self.merged()?, Vec::from_iter((0..buckets).map(|_| empty())));
        while let Some((entry, payload)) = entries.current() {
            let own = entry.starts_with(&top).then(|| bucket(&entry[SLOT..], &is_window, buckets));
            for number in own.map_or(0..buckets, |own| own..own + 1) {
                let block = &mut blocks[number as usize];
                block.push(entry, payload)?;
                if block.in_memory().len() >= full {
                    take(number, std::mem::replace(block, empty()).in_memory().to_vec())?;
                }
            }
            entries.advance()?;
        }
        let mut rest = (0..).zip(&blocks).filter(|(_, block)| buckets == 1 || !block.in_memory().is_empty());
        rest.try_for_each(|(number, block)| take(number, block.in_memory().to_vec()))
    }

    /// Takes a block of [`export`](Self::export).
    pub(crate) fn import(&self, block: Vec<u8>) -> Result<()> {
        self.session.check()?;
        let mut runs = self.runs.lock();
        let run = RunWriter::written(&self.session.budget, block, runs.room())?;
        runs.add(run)
    }

    /// Passes on those of its outermost records that may be in the answer.
    pub(crate) fn finish_share(self, emit: Placed<'_>) -> Result<()> {
        self.finisher()?.share(self.shapes.top(), self.shapes.windows.len() as u32, emit)
    }
}

/// Windows do not count, as a member's are not known before the finish.
fn bucket(mut keys: &[u8], is_window: &[bool], buckets: u32) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for is_window in is_window {
        let (own, rest) = keys.split_at(key::length(keys));
        hasher.update(if *is_window { &[] } else { own });
        keys = rest;
    }
    ((u64::from(hasher.finalize().wrapping_mul(0x9E37_79B1)) * u64::from(buckets)) >> 32) as u32
}
