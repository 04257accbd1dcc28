//! Query text to a tree with every name resolved.

mod ast;
mod ast_group;
mod ast_xquery;
mod function;
mod near;
mod node_test;
mod visit;

pub use ast::*;
pub use ast_group::*;
pub use ast_xquery::*;
pub use function::*;
pub use near::nearest;
pub use node_test::*;
