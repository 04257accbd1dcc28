//! The plain form of `group` and `rows`: every member in memory, and each rule of the language in one place.
//!
//! It is the oracle for the grouping strategies, so it is written to be plainly right, not fast.

mod keys;
mod level;
mod members;
mod order;
mod rows;

use twigdex_base::{Record, Result};
use twigdex_syntax::Group;

use self::members::members;
use crate::Evaluator;

pub use level::{MAX_COMBINATIONS, check_combinations};
pub use rows::{column_names, rows};

/// The records of a `group` query.
pub fn group(evaluator: &mut Evaluator, group: &Group) -> Result<Vec<Record>> {
    let members = members(evaluator, &group.members, group.filter.as_ref())?;
    let all: Vec<usize> = (0..members.len()).collect();
    level::Readings::take(evaluator, &group.level, &members)?.records(evaluator, &all)
}
