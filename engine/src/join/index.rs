//! What every strategy but the loop answers, and what those for `<`, `<=`, `>` and `>=` share.

use std::borrow::Cow;

use twigdex_syntax::CompareOp;

use super::keys::{Classes, NAN, Probe};
use super::totals::{Amounts, Total};

/// Finds the members that have a key that passes the comparison with some value of a probe.
pub(super) trait Index: Send + Sync {
    /// Those members, ascending.
    fn members(&self, probe: &Probe, work: &mut u64) -> Cow<'_, [u32]>;

    /// Their total. The index was built with the same amounts.
    fn total(&self, probe: &Probe, amounts: &Amounts, work: &mut u64) -> Total;
}

/// One of `<`, `<=`, `>` and `>=`.
///
/// Some key of a member is less than some value of a probe just when its least is less than the probe's greatest. So
/// one key stands for each side, and no member counts twice.
#[derive(Clone, Copy)]
pub(super) struct Order {
    /// Whether the inner key must be the lesser.
    pub(super) is_less: bool,
    pub(super) allows_equal: bool,
}

impl Order {
    pub(super) fn new(op: CompareOp) -> Order {
        let is_less = matches!(op, CompareOp::Lt | CompareOp::Le);
        Order { is_less, allows_equal: matches!(op, CompareOp::Le | CompareOp::Ge) }
    }

    /// Each member that has a key with an order, after the class of the one that stands for it.
    pub(super) fn keyed(self, classes: &Classes) -> impl Iterator<Item = (u32, u32)> {
        (0..classes.of.members()).filter_map(move |member| {
            let own = classes.of.of(member).iter().copied().filter(|&class| class != NAN);
            let key = |class: &u32| classes.keys.get(*class);
            Some((if self.is_less { own.min_by_key(key) } else { own.max_by_key(key) }?, member as u32))
        })
    }

    /// The value that stands for a probe.
    pub(super) fn bound(self, probe: &Probe) -> Option<&[u8]> {
        if self.is_less { probe.keys().max() } else { probe.keys().min() }
    }
}

/// The steps of a search among this many keys.
pub(super) fn search_steps(keys: usize) -> u64 {
    (keys + 1).ilog2().into()
}
