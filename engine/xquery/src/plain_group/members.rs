//! Selects the members of `group` and `rows`.

use twigdex_base::Result;
use twigdex_syntax::Expr;

use crate::{Evaluator, Item};

/// The nodes that `selected` gives and that pass `filter`.
pub(super) fn members(evaluator: &mut Evaluator, selected: &Expr, filter: Option<&Expr>) -> Result<Vec<Item>> {
    let mut members = Vec::new();
    for member in evaluator.members(selected)? {
        if filter.map_or(Ok(true), |filter| evaluator.member_test(filter, &member))? {
            members.push(member);
        }
    }
    Ok(members)
}
