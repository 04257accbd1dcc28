//! The commands, and what they share.

mod describe;
mod explain;
mod index;
mod inputs;
mod query;
mod strategies;
mod words;

pub(crate) mod check;
pub(crate) mod manual;
pub(crate) mod shell;
pub(crate) mod similar;
pub(crate) mod view;
pub(crate) mod wrap;

pub(crate) use self::describe::describe;
pub(crate) use self::explain::explain;
pub(crate) use self::index::{index, verify};
pub(crate) use self::query::query;
pub(crate) use self::strategies::strategies;
