//! Tells why a query cannot be answered split by split.

use twigdex_planner::logical::{Flow, LogicalPlan};
use twigdex_syntax::{Body, Expr, ExprKind, Function, Level, Module};

pub(super) fn reason(logical: &LogicalPlan) -> Option<&'static str> {
    Some(match &logical.module.body {
        Body::Expr(_) => {
            "it is XPath or XQuery, whose value may depend on all of the input; write it as `group` or `rows`"
        }
        _ if logical.flow == Flow::NoInput => "it reads no input",
        _ if logical.projection.reads_input_beside_body() => {
            "a variable or collection() reads all of the input at once; work that value out first, and bind it"
        }
        _ if logical.flow != Flow::Members => {
            "which nodes are members depends on all of the input, as it does for a position among them all or for a \
             FLWOR expression; select them by a path, and filter them with `where`"
        }
        Body::Rows(rows) if rows.columns.is_none() => {
            "without `return`, all of the input decides the columns; name them in `return (...)`"
        }
        Body::Rows(rows) if !rows.order.is_empty() || rows.limit.is_some() => {
            "`order by` and `limit` need the rows of all splits; leave them out, and sort or cut the rows afterwards"
        }
        _ if expressions(&logical.module).into_iter().any(reads_clock) => {
            "each split would see another current date and time; bind the time to a variable"
        }
        _ => return None,
    })
}

fn reads_clock(expr: &Expr) -> bool {
    let mut reads = matches!(expr.kind, ExprKind::Call(Function::CurrentDate | Function::CurrentDateTime, _));
    expr.for_each_child(&mut |child| reads |= reads_clock(child));
    reads
}

fn expressions(module: &Module) -> Vec<&Expr> {
    let mut all: Vec<&Expr> = module.globals.iter().filter_map(|global| global.value.as_ref()).collect();
    all.extend(module.functions.iter().map(|function| &function.body));
    match &module.body {
        Body::Expr(body) => all.push(body),
        Body::Group(group) => {
            all.extend([&group.members].into_iter().chain(&group.filter));
            for level in levels(&group.level) {
                all.extend(level.keys.iter().map(|key| &key.expr).chain(&level.having));
                all.extend(level.aggregates.iter().filter_map(|aggregate| aggregate.argument.as_ref()));
                all.extend(level.order.iter().map(|term| &term.expr).chain(level.items.iter().map(|item| &item.expr)));
            }
        }
        Body::Rows(rows) => {
            all.extend([&rows.members].into_iter().chain(&rows.filter));
            all.extend(rows.columns.iter().flatten().map(|column| &column.expr));
        }
    }
    all
}

/// A level and all those inside it.
pub(super) fn levels(level: &Level) -> Vec<&Level> {
    [level].into_iter().chain(level.inner.iter().flat_map(levels)).collect()
}
