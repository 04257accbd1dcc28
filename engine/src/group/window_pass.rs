//! What the window strategies share.

use std::ops::RangeInclusive;

use twigdex_base::sorted::key;
use twigdex_base::value::window::Windows;

use super::shape::{SLOT, WindowShape};

/// One window key at work on a stream of entries.
pub(super) struct Pass<'a> {
    pub(super) shape: &'a WindowShape<'a>,
    pub(super) windows: &'a Windows,
    /// The set last seen, and its windows.
    pub(super) last: (Vec<u8>, Vec<RangeInclusive<u128>>),
}

impl Pass<'_> {
    /// Where this window's value stands in an entry's key, if the entry is at or below its level and the value is not null.
    pub(super) fn place(&self, entry: &[u8]) -> Option<usize> {
        let mut at = 0;
        for &(slot, keys) in &self.shape.route {
            entry[at..].starts_with(&slot.to_be_bytes()).then_some(())?;
            at = (0..keys).fold(at + SLOT, |at, _| at + key::length(&entry[at..]));
        }
        (entry[at] != key::NULL).then_some(at)
    }

    /// The windows that hold any number of a set, as ranges that ascend and do not touch.
    pub(super) fn ranges(&mut self, set: &[u8]) -> &[RangeInclusive<u128>] {
        let (known, ranges) = &mut self.last;
        if known != set {
            set.clone_into(known);
            ranges.clear();
            for range in key::set(set).filter_map(|number| self.windows.range_of(&number)) {
                let joined = ranges.pop_if(|last| last.end() + 1 >= *range.start());
                ranges.push(*joined.as_ref().unwrap_or(&range).start()..=*range.end());
            }
        }
        ranges
    }
}

/// Sets `out` to an entry's key with a window's number in the place of the value at `at`.
pub(super) fn rekey(out: &mut Vec<u8>, entry: &[u8], at: usize, window: u128) {
    out.clear();
    out.extend_from_slice(&entry[..at]);
    key::put_ordinal(out, window);
    out.extend_from_slice(&entry[at + key::length(&entry[at..])..]);
}
