//! A recursive-descent parser. It reads characters, not tokens, since what a word means in XQuery depends on where it
//! stands.

mod calls;
mod computed;
mod conditionals;
mod cursor;
mod direct;
mod flwor;
mod literals;
mod operators;
mod parser;
mod paths;
mod prolog;
mod resolve;
mod scope;
#[cfg(test)]
mod tests;
mod types;

pub(super) use cursor::{Lexical, is_space};
pub(super) use parser::Parser;
pub use parser::{StaticContext, parse};
pub(super) use paths::step;

use super::error::Result;
use super::*;
