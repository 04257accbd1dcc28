//! Statistics of the values that the leaves of one name have in one segment.

use crate::{IntSlice, NameId};

/// How many of the commonest values a profile has.
pub(crate) const COMMON: usize = 8;
/// How many bounds its histogram has.
pub(crate) const BOUNDS: usize = 17;
/// The name, five counts, a hash and a count for each common value, and two halves of a double for each bound.
pub(crate) const PROFILE_FIELDS: usize = 6 + 2 * COMMON + 2 * BOUNDS;

/// Statistics of one name's values. They are for estimates: the histogram comes from a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The name.
    pub name: NameId,
    /// How many leaves have it.
    pub leaves: u32,
    /// How many have another value than the one before them. Few do where values arrive in order.
    pub changes: u32,
    /// How many values occur just once.
    pub once: u32,
    /// How many occur just twice.
    pub twice: u32,
    /// About how many of the leaves are numbers.
    pub numbers: u32,
    /// The commonest values, each as its [`hash`](Profile::hash) and its count. Unused entries count 0.
    pub common: [(u32, u32); COMMON],
    /// Ascending numbers, with equally many leaves between each and the next.
    pub bounds: [f64; BOUNDS],
}

impl Profile {
    /// What stands for a value among the commonest. White space at its ends does not count.
    pub fn hash(value: &[u8]) -> u32 {
        crc32fast::hash(value.trim_ascii())
    }

    pub(crate) fn encode(&self, out: &mut Vec<u32>) {
        out.extend([self.name.0, self.leaves, self.changes, self.once, self.twice, self.numbers]);
        out.extend(self.common.iter().flat_map(|&(hash, count)| [hash, count]));
        out.extend(self.bounds.iter().flat_map(|bound| [bound.to_bits() as u32, (bound.to_bits() >> 32) as u32]));
    }

    pub(crate) fn decode(fields: IntSlice<'_>) -> Profile {
        let pair = |first: usize, place: usize| (fields.get(first + 2 * place), fields.get(first + 2 * place + 1));
        let bound = |(low, high): (u32, u32)| f64::from_bits(u64::from(high) << 32 | u64::from(low));
        let [name, leaves, changes, once, twice, numbers] = std::array::from_fn(|place| fields.get(place));
        let (common, bounds) = (
            std::array::from_fn(|place| pair(6, place)),
            std::array::from_fn(|place| bound(pair(6 + 2 * COMMON, place))),
        );
        Profile { name: NameId(name), leaves, changes, once, twice, numbers, common, bounds }
    }
}
