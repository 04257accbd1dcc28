//! The plain evaluator: it walks the query's tree and follows the specification.
//!
//! It is the oracle for every strategy, and the fallback for whatever has no fast operator. Operators call it for
//! one member at a time, so a call sets nothing up, and it reads no node that the expression does not need. Its few
//! short cuts, in `descend` and `direct`, are off under `--force plain`.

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
mod regex;
mod sequence;
mod serialize;

mod sort_key;
mod stored;
mod subquery;
mod text;
mod tuples;
mod types;

pub(crate) use accumulator::Accumulator;
pub(crate) use arithmetic::calculate;
pub(crate) use atom::Atom;
pub(crate) use cast::{from_text, parse_float};
pub(crate) use environment::{Documents, Environment, External, Setup, Source, bound, local_path, not_one_document};
pub(crate) use evaluator::{Evaluator, Focus, Operators, at_most_one, truth};
pub(crate) use kept::{Kept, Purpose};
pub(crate) use namespaces::is_ncname;
pub(crate) use node::{is_nil, is_nil_name};
pub(crate) use output::ResultItem;
pub(crate) use parts::{Form, Output, Parts};
pub(crate) use path::{require_nodes, sort_nodes};
pub(crate) use sequence::{Item, Sequence};
pub(crate) use sort_key::{put_order_term, put_sort_key};
pub(crate) use tuples::Tuples;
