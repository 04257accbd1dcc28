//! The query parser of twigdex: from query text to a tree with every name resolved and every expression typed.
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.

mod ast;
mod ast_group;
mod error;
mod function;
mod group;
mod infer;
pub mod kinds;
mod module;
mod near;
mod node_test;
mod number;
mod operators;
mod parse;
mod properties;
mod sequence_type;
mod span;
mod static_type;
mod visit;

pub use ast::*;
pub use ast_group::*;
pub use error::SyntaxError;
pub use function::{FocusUse, Function, Use};
pub use group::{ColumnNames, aggregate_names};
pub use kinds::Kinds;
pub use module::*;
pub use near::nearest;
pub use node_test::*;
pub use number::xpath1_number;
pub use operators::*;
pub use parse::{StaticContext, parse};
pub use sequence_type::*;
pub use span::Span;
pub use static_type::Type;
pub use visit::Role;
