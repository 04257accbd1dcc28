//! The operators that find and filter nodes, a whole set at a time.

mod batch;
mod coded;
mod column;
mod compare;
mod field;
mod filter;
mod fold;
mod ghosts;
mod join;
mod kernel;
mod lists;
mod navigate;
mod paths;
mod pipeline;
mod positional;
mod probe;
mod read_shares;
mod run;
mod select;
mod set;
mod share;
mod summary;
mod texts;
mod twig;
mod value;
mod view;
mod wrapper;

pub(crate) use self::batch::Batch;
pub(crate) use self::coded::Known;
pub(crate) use self::column::{Column, Datum};
pub(crate) use self::fold::{Folder, Outcome};
pub(crate) use self::run::Run;
pub(crate) use self::set::NodeSet;
pub(crate) use self::view::view_answer;
