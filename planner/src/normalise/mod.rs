//! Brings the many spellings of a question to one, which the later stages then need to know alone.
//!
//! In normal form every document comes from an [`ExprKind::Source`](twigdex_syntax::ExprKind::Source), so an expression
//! without free variables means the same anywhere. Small functions and `let` clauses are gone, a `where` on the nodes
//! of a path is a predicate, and a loop over such nodes is `path ! expression`.

mod functions;
mod lets;
mod loops;
mod normaliser;
mod simplify;
mod sources;

pub(crate) use self::loops::as_map;
pub(crate) use self::normaliser::Normaliser;
pub use self::sources::{Given, Origin, reads_input};
pub(crate) use self::sources::{Sources, has_cyclic_globals};
