//! The strategies and rewrites, and the question that each answers: what would it cost, or why not?
//!
//! A strategy is a file here, a line in the table in `catalog`, and a line in the list of its kind in `bidders`.

mod bidders;
mod bird;
mod catalog;
pub(crate) mod cost;
mod dewey;
mod group_dense;
mod group_hash;
mod group_merge;
mod group_sort;
mod group_stream;
mod join_hash;
mod join_loop;
mod join_sort;
mod join_tree;
mod navigate;
mod pathid;
mod positional;
mod preferences;
mod prelevel;
mod proxy;
mod question;
mod ritree;
mod stack_tree;
mod staircase;
mod summary;
mod twigstack;
pub(crate) mod value;
pub(crate) mod view;
mod window_repeat;
mod window_roll;
mod wrapper;

pub(crate) use self::bidders::{FOR_JOINS, FOR_LEVELS, FOR_WINDOWS, for_steps};
pub use self::catalog::{Kind, Strategy};
pub use self::cost::Costs;
pub use self::preferences::Preferences;
pub(crate) use self::question::{
    Form, JoinQuestion, KeyFacts, LevelQuestion, Offer, Runs, StepOffer, StepQuestion, StepSizes, WindowQuestion,
};
