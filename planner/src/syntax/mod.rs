//! Query text to a tree with every name resolved.

mod ast;
mod ast_group;
mod ast_xquery;
mod function;
mod node_test;

pub use ast::*;
pub use ast_group::*;
pub use ast_xquery::*;
pub use function::*;
pub use node_test::*;
