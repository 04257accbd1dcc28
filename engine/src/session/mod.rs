//! What the operators of one execution share. It lies below them all, and `run` drives it.

mod counters;
mod memos;
mod state;

pub use self::counters::Actual;
pub(crate) use self::counters::Counters;
pub(crate) use self::memos::{Memo, Memos};
pub(crate) use self::state::{Plan, Session, Source};
