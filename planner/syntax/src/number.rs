//! How text reads as a number, where the planner and the engine must agree on it.

use super::parse::is_space;

/// XPath 1.0's `number()` of a string: no exponent, no plus sign.
pub fn xpath1_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        text.parse().unwrap_or(f64::NAN)
    } else {
        f64::NAN
    }
}
