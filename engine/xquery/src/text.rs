//! Work on strings that several parts of the evaluator need.

use twigdex_base::Result;
use twigdex_base::value::is_space;

use super::errors::fail;

/// The longest string that a query may put together.
const MAX_TEXT_BYTES: usize = 1 << 30;

/// Lengthens a string, unless it is running away.
pub(super) fn append(text: &mut String, more: &str) -> Result<()> {
    if text.len() + more.len() > MAX_TEXT_BYTES {
        return fail("XPDY0130", "a string would be longer than 1 GB; return its parts as a sequence");
    }
    text.push_str(more);
    Ok(())
}

/// The runs of text between XML white space.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

pub(super) fn normalize_space(text: &str) -> String {
    words(text).collect::<Vec<_>>().join(" ")
}
