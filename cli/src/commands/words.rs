//! Warnings, counts and sizes, as all commands word them.

pub(super) use twigdex_output::words::{counted, in_bytes, with_commas};

use crate::terminal::say;

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}
