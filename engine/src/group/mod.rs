//! Grouping. Each thread adds batches to a partial state; a state that is full, or the last, becomes a sorted run; and
//! the merged runs are finished into records. Threads, many files and spilling all go this one way.

mod aggregate;
mod dense;
mod drain;
mod finder;
mod finish;
mod grouping;
mod hash;
mod keys;
mod merge;
mod operands;
mod pairs;
mod payload;
mod shape;
mod share;
mod sift;
mod sort;
mod stream;
mod table;
mod totals;
mod tuples;
mod window_pass;
mod window_repeat;
mod window_roll;
mod windows;

pub(crate) use self::grouping::Grouping;
