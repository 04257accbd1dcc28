//! Warnings, counts and sizes, as all commands word them.

use crate::terminal::say;

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}

/// `1,234,567`
pub(super) fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

/// `1 path` or `1,200 paths`
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// `1.2 MB`
pub(super) fn in_bytes(bytes: u64) -> String {
    indicatif::DecimalBytes(bytes).to_string()
}
