//! Tells `group` and `rows` from an expression.

use super::*;

type Reading<'a> = fn(&mut Parser<'a>) -> Result<Body>;

impl<'a> Parser<'a> {
    /// The rest of the text. No word is reserved, so one that starts with `group` may yet be a path.
    pub(crate) fn body(&mut self) -> Result<Body> {
        let records: Reading = match self.word().to_ascii_lowercase().as_str() {
            "group" => Self::group_body,
            "rows" => Self::rows_body,
            "for" if !self.sees_initial_clause() => Self::for_body,
            "pattern" if self.sees_any_case(&["pattern", ":"]) => Self::pattern_body,
            _ => return self.expression_body(),
        };
        let (first, second): (Reading, Reading) = match self.dialect {
            Dialect::Default => (records, Self::expression_body),
            Dialect::Strict | Dialect::XPath1 => (Self::expression_body, records),
        };
        let before = self.clone();
        let one = match first(self) {
            Err(error) if error.code == Some(GRAMMAR) => error,
            result => return result,
        };
        *self = before;
        // The reading that got further is the one that was meant.
        second(self).map_err(|other| {
            let tie_goes_to_other = other.span.start == one.span.start && self.dialect != Dialect::Default;
            if other.code != Some(GRAMMAR) || other.span.start > one.span.start || tie_goes_to_other {
                other
            } else {
                one
            }
        })
    }
}
