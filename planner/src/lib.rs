//! The query parser and cost-based planner of twigdex.
//!
//! A query passes through three forms:
//! 1. [`twigdex_syntax::parse`] gives a tree with every name resolved.
//! 2. [`logical::LogicalPlan`] says what to compute, and what a scan of raw XML must keep for it.
//! 3. [`physical::PhysicalPlan`] says how: every [`strategy::Strategy`] gives a cost or declines, and the cheapest
//!    whole plan wins.
//!
//! The planner touches no data. It knows the input only through [`statistics::Statistics`].
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.

mod estimate;
pub mod explain;
pub mod logical;
mod normalise;
pub mod physical;
pub mod projection;
pub mod rewrite;
pub mod statistics;
pub mod strategy;
mod terms;

pub mod view;
