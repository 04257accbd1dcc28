//! What the index crates of twigdex share with this one. Internal: it may change in any release.

mod array;
mod clustered;
mod frame;
mod names;
mod nodes;
mod outline;
pub mod shapes;

pub use array::{Array, Lists};
pub use clustered::Clustered;
pub use frame::{Reader, Writer};
pub use names::{KINDS, Names, name_key};
pub use nodes::{Nodes, end_of, local_role};
pub use outline::{Outline, Summary};

pub use crate::list::{check_nodes, gallop, intersect, union};
pub use crate::staircase::{Window, table_windows};
