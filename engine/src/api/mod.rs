//! The public API.

mod answer;
#[doc(hidden)]
pub mod assist;
mod collection;
mod describe;
mod explanation;
mod figures;
mod index;
mod plan_text;
mod query;
mod strategies;
mod xml;

pub(crate) use answer::Collector;
pub use answer::{Answer, Report};
pub use collection::Collection;
pub use describe::{Description, PathDescription, describe};
pub use explanation::{Alternative, Analysis, Explanation, Operator};
pub use index::{append, index, verify};
pub use query::Query;
pub use strategies::{StrategyInfo, strategies};
