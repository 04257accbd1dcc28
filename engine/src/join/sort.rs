//! `join-sort`: the members in the order of their keys, so that the matches of any probe are the first so many.

use std::borrow::Cow;
use std::sync::Arc;

use twigdex_base::texts::Texts;
use twigdex_syntax::CompareOp;

use super::index::{Index, Order, search_steps};
use super::keys::{Classes, Probe};
use super::totals::{Amounts, Total};

pub(super) struct Sorted {
    order: Order,
    keys: Arc<Texts>,
    /// The first bytes of a key, its class and its member. Those that match most probes come first.
    entries: Vec<(u64, u32, u32)>,
    /// The total of the first so many entries.
    running: Vec<Total>,
}

/// Decides most comparisons, and all those of doubles.
fn prefix(key: &[u8]) -> u64 {
    let mut first = [0; 8];
    first.iter_mut().zip(key).for_each(|(own, byte)| *own = *byte);
    u64::from_be_bytes(first)
}

impl Sorted {
    pub(super) fn new(classes: Classes, op: CompareOp, amounts: Option<&Amounts>) -> Sorted {
        let (order, keys) = (Order::new(op), &classes.keys);
        let mut entries: Vec<_> =
            order.keyed(&classes).map(|(class, member)| (prefix(keys.get(class)), class, member)).collect();
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| keys.get(a.1).cmp(keys.get(b.1))));
        if !order.is_less {
            entries.reverse();
        }
        let mut running = vec![Total::NOTHING];
        if let Some(amounts) = amounts {
            entries.iter().for_each(|entry| running.push(amounts.add(running[running.len() - 1], amounts.of(entry.2))));
        }
        Sorted { order, keys: classes.keys, entries, running }
    }

    /// How many entries match.
    fn matching(&self, probe: &Probe, work: &mut u64) -> usize {
        let Some(bound) = self.order.bound(probe) else { return 0 };
        *work += search_steps(self.entries.len());
        let first = prefix(bound);
        self.entries.partition_point(|entry| {
            let order = entry.0.cmp(&first).then_with(|| self.keys.get(entry.1).cmp(bound));
            if order.is_eq() { self.order.allows_equal } else { order.is_lt() == self.order.is_less }
        })
    }
}

impl Index for Sorted {
    fn members(&self, probe: &Probe, work: &mut u64) -> Cow<'_, [u32]> {
        let mut members: Vec<u32> = self.entries[..self.matching(probe, work)].iter().map(|entry| entry.2).collect();
        members.sort_unstable();
        *work += members.len() as u64;
        members.into()
    }

    fn total(&self, probe: &Probe, _: &Amounts, work: &mut u64) -> Total {
        self.running[self.matching(probe, work)]
    }
}
