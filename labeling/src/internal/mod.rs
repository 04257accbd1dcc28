//! What the index crates of twigdex share with this one. Internal: it may change in any release.

mod array;
mod clustered;
mod frame;
mod kinds;
mod lists;
mod names;
mod nodes;
mod outline;
pub mod shapes;

pub use array::Array;
pub use clustered::Clustered;
pub use frame::{Reader, Writer};
pub use kinds::{KINDS, name_key};
pub use lists::Lists;
pub use names::Names;
pub use nodes::{Nodes, end_of, local_role};
pub use outline::{Outline, Summary};

pub use crate::list::{check_nodes, gallop, intersect, union};
pub use crate::staircase::{Window, table_windows};
