//! How a query runs: for each part, the strategy that won, and those that did not.

mod choice;
mod filter;
mod fold;
mod group;
mod join;
mod path;
mod plan;
mod planner;
mod sifting;
mod steps;
mod turns;
mod view;

pub use self::choice::{Choice, OperatorId};
pub use self::fold::{FoldPlan, PipelinePlan};
pub use self::group::{Doom, GroupPlan, KeyPlan, LevelPlan, Operand, OperandSource, Pruning};
pub use self::plan::{MembersPlan, PhysicalPlan};
pub use self::sifting::Sifting;
pub use self::steps::{FilterPlan, PathPlan, StepPlan, StepWork, TestMethod, TestPlan};
