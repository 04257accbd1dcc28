//! `unnest-group`: a loop over `distinct-values` that looks for the items with each value is one grouping of them.
//!
//! The idea is that of Paparizos and others, "Grouping in XML". The loop stays, so that groups keep its order and the
//! empty ones are not lost; the search within it becomes a look-up in groups that are formed once.

use twigdex_syntax::{CompareOp, Expr, ExprKind, Function};

use super::scope::Scope;

/// Whether its items are those of a `distinct-values`.
pub(super) fn is_distinct(scope: &Scope, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(Function::DistinctValues, _) => true,
        ExprKind::Variable(variable) => scope.known(*variable).is_distinct,
        ExprKind::Filter(base, _) => is_distinct(scope, base),
        _ => false,
    }
}

/// Whether a subquery with this comparison asks for the group of a distinct value.
pub(super) fn applies(scope: &Scope, op: CompareOp, outer_key: &Expr) -> bool {
    op == CompareOp::Eq && outer_key.free_variables().into_iter().any(|variable| scope.known(variable).is_distinct)
}
