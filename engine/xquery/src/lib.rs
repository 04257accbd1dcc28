//! The plain evaluator: it walks the query's tree and follows the specification.
//!
//! It is the oracle for every strategy, and the fallback for whatever has no fast operator. Operators call it for
//! one member at a time, so a call sets nothing up, and it reads no node that the expression does not need. Its few
//! short cuts, in `descend` and `direct`, are off under `--force plain`.
//!
//! This crate serves the `twigdex` crate, and its API may change in any release. Depend on that one instead.
#![allow(missing_docs)] // Its items are public only for the sake of the other crates of the engine.

mod accumulator;
mod across;
mod arithmetic;
mod atom;
mod axes;
mod built;
mod cached;
mod cast;
mod compare;
mod construct;
mod control;
mod descend;
mod direct;
mod environment;
mod equality;
mod errors;
mod evaluator;
mod flwor;
mod flwor_window;
mod functions;
mod kept;
mod member;
mod namespaces;
mod node;
mod numbers;
mod output;
mod parts;
mod path;
pub mod plain_group;
mod regex;
mod sequence;
mod serialize;

mod sort_key;
mod stored;
mod subquery;
mod text;
mod tuples;
mod types;

pub use accumulator::Accumulator;
pub use arithmetic::calculate;
pub use atom::Atom;
pub use cast::{from_text, parse_float};
pub use environment::{Documents, Environment, External, Setup, Source, bound, local_path, not_one_document};
pub use evaluator::{Evaluator, Focus, Operators, at_most_one, truth};
pub use kept::{Kept, Purpose};
pub use namespaces::is_ncname;
pub use node::{is_nil, is_nil_name};
pub use output::ResultItem;
pub use parts::{Form, Output, Parts};
pub use path::{require_nodes, sort_nodes};
pub use sequence::{Item, Sequence};
pub use sort_key::{put_order_term, put_sort_key};
pub use tuples::Tuples;
