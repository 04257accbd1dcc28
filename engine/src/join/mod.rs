//! Answers correlated subqueries from a table of their source, which is built once for many turns of the loop.
//!
//! A table never decides a comparison that could fail, or whose types it has no key for. Such a look-up takes the
//! loop, which is the subquery as it was written.

mod hash;
mod index;
mod keys;
mod lookup;
mod matches;
mod nested;
mod sort;
mod table;
mod totals;
mod tree;
mod turn;

pub(crate) use self::lookup::evaluate;
