//! What a query computes, before any choice of how.

mod build;
mod chain;
mod failure;
mod folds;
mod kernel;
mod loops;
mod lower;
mod path;
mod plan;
mod probe;
mod twig;

pub use self::build::Context;
pub use self::chain::{Chain, ChainVertex, Tie};
pub(crate) use self::failure::cannot_fail;
pub use self::kernel::{Kernel, Reading};
pub use self::path::{Asks, Probe};
pub use self::path::{Comparison, Condition, Field, Move, PositionRange, Positional, Selection, Step, Test};
pub(crate) use self::path::{Lowering, comparison, inverse};
pub use self::plan::{Delivery, Fold, FoldAggregate, FoldForm, LogicalPlan, Members, Mode, Pipeline};
pub use self::twig::Twig;
pub use crate::normalise::{Given, Origin, reads_input};
