//! The query parser and cost-based planner of twigdex.

pub mod syntax;
