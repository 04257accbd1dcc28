//! One execution of a query: it plans on the first of the input, and sends each run to the operators.

mod binding;
mod documents;
mod driver;
mod flows;
mod items;
mod operators;
mod outlet;
mod split;
mod statistics;
mod survey;

pub(crate) use self::binding::{logical_plan, path_of};
