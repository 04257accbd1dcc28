//! What the index crates of twigdex share with this one. Internal: it may change in any release.

mod array;
mod frame;
mod names;
mod outline;

pub use array::{Array, Lists};
pub use frame::{Reader, Writer};
pub use names::{Names, name_key};
pub use outline::{Outline, Summary};

pub use crate::list::{check_nodes, gallop, intersect, union};
