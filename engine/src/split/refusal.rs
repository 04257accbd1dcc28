//! Tells why a query cannot be answered split by split.

use twigdex_planner::logical::{LogicalPlan, Mode};
use twigdex_syntax::{Body, Expr, ExprKind, Function, Level, Module};

pub(super) fn reason(module: &Module, logical: &LogicalPlan) -> Option<&'static str> {
    Some(match &logical.module.body {
        Body::Expr(_) => {
            "it is XPath or XQuery, whose value may depend on all of the input; write it as `group` or `rows`"
        }
        _ if logical.scanned != Some(0) => "it reads no input",
        _ if logical.mode != Mode::Members && reads_input_beside_members(module) => {
            "a variable or collection() reads all of the input at once; work that value out first, and bind it"
        }
        _ if logical.mode != Mode::Members => {
            "which nodes are members depends on all of the input, as it does for a position among them all or for a \
             FLWOR expression; select them by a path, and filter them with `where`"
        }
        Body::Rows(rows) if rows.columns.is_none() => {
            "without `return`, all of the input decides the columns; name them in `return (...)`"
        }
        Body::Rows(rows) if !rows.order.is_empty() || rows.limit.is_some() => {
            "`order by` and `limit` need the rows of all splits; leave them out, and sort or cut the rows afterwards"
        }
        _ if module.any(&reads_clock) => {
            "each split would see another current date and time; bind the time to a variable"
        }
        _ => return None,
    })
}

fn reads_clock(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Call(Function::CurrentDate | Function::CurrentDateTime, _))
}

fn reads_input_beside_members(module: &Module) -> bool {
    module.globals.iter().flat_map(|global| &global.value).any(Expr::uses_focus)
        || module.any(&|part| matches!(&part.kind, ExprKind::Call(Function::Collection, list) if list.is_empty()))
}

/// A level and all those inside it.
pub(super) fn levels(level: &Level) -> Vec<&Level> {
    [level].into_iter().chain(level.inner.iter().flat_map(levels)).collect()
}
