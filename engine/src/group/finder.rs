//! The call that finds groups, by whichever strategy was planned.

use twigdex_planner::strategy::Strategy;

use super::dense::Dense;
use super::hash::Hashed;
use super::shape::{Place, Shape};
use super::tuples::Tuples;
use super::{dense, sort, stream};

/// How a table finds the group of a tuple. Some may start a second group for one tuple; the final sort joins them.
pub(super) enum Finder {
    Direct,
    /// It says where it stands, for the hash table that may take over.
    Dense(Dense, Place),
    Hash(Hashed),
    Sort,
    Stream,
}

impl Finder {
    pub(super) fn new(shape: &Shape<'_>, place: Place) -> Finder {
        match shape.strategy {
            Strategy::GroupDense if place == Place::Outermost && shape.keys.len() == 1 => Finder::Direct,
            Strategy::GroupDense => Finder::Dense(Dense::default(), place),
            Strategy::GroupSort => Finder::Sort,
            Strategy::GroupStream => Finder::Stream,
            _ => Finder::Hash(Hashed::of(&Tuples::new(shape.keys.len()), place == Place::Sifted)),
        }
    }

    /// Whether it needs equal values to have one number.
    pub(super) fn shares_values(&self) -> bool {
        matches!(self, Finder::Direct | Finder::Dense(..) | Finder::Hash(_))
    }

    pub(super) fn memory(&self) -> usize {
        match self {
            Finder::Dense(dense, _) => dense.memory(),
            Finder::Hash(hashed) => hashed.memory(),
            Finder::Direct | Finder::Sort | Finder::Stream => 0,
        }
    }

    /// The group of each of `wanted`, which is added to `groups` if it is new. `sizes` says how many parents there
    /// are, and how many values of each key.
    pub(super) fn find(&mut self, wanted: &Tuples, groups: &mut Tuples, sizes: &[usize]) -> Vec<u32> {
        match self {
            Finder::Direct => dense::find_direct(wanted, groups, sizes[1]),
            &mut Finder::Dense(ref mut dense, place) => dense.find(wanted, groups, sizes).unwrap_or_else(|| {
                *self = Finder::Hash(Hashed::of(groups, place == Place::Sifted));
                self.find(wanted, groups, sizes)
            }),
            Finder::Hash(hashed) => hashed.find(wanted, groups),
            Finder::Sort => sort::find(wanted, groups),
            Finder::Stream => stream::find(wanted, groups),
        }
    }
}
