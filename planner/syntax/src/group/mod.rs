//! `group` and `rows` in all their spellings. Each is read into a draft, as written, and then lowered to the tree.

mod aggregate;
mod body;
mod clauses;
mod draft;
mod level;
mod magnitude;
mod member;
mod names;
mod pattern;
mod rows;
#[cfg(test)]
mod tests;
mod twig;
mod window;

pub use aggregate::aggregate_names;
use draft::{Draft, Term};
pub use names::ColumnNames;

use super::error::{GRAMMAR, Result};
use super::parse::Parser;
use super::*;
