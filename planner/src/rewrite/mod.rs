//! Takes work out of loops: a correlated subquery becomes a join, and what a loop does not change is computed once.
//!
//! A subquery is *correlated* when a loop around it changes its condition but not the sequence that it searches. Each
//! is brought to one form, `for $v in SOURCE ... where INNER op OUTER return $v`, and marked `ExprKind::Joined`. The
//! engine indexes the source by the inner key once, and looks the outer key up at each turn of the loop. What the
//! mark holds is still plain XQuery, so the engine can always fall back on it.

mod binary_group;
mod dependencies;
mod invariants;
mod join;
mod rewriter;
mod scope;
mod subquery;
mod unnest_axis;
mod unnest_join;

pub(crate) use self::invariants::Lifter;
pub use self::join::{Join, JoinKeys, JoinTotal, Subquery};
pub(crate) use self::rewriter::unnest;
pub(crate) use self::subquery::as_focus;
