//! The built-in functions: their arguments, and which module answers each.

mod call;
mod dates;
mod dispatch;
mod nodes;
mod numeric;
mod patterns;
mod rounding;
mod sequences;
mod strings;
