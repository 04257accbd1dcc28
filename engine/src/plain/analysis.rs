//! What can be told of a predicate without evaluating it.

use twigdex_planner::syntax::{CompareOp, Expr, ExprKind, Function, Literal, Path, Start, Step};

/// Whether `found` holds for the expression, or for a part of it that has the same focus.
fn in_own_focus(expr: &Expr, found: fn(&ExprKind) -> bool) -> bool {
    found(&expr.kind)
        || match &expr.kind {
            ExprKind::Path(Path { start: Start::Expr(first), .. })
            | ExprKind::Filter(first, _)
            | ExprKind::Map(first, _) => in_own_focus(first, found),
            ExprKind::Path(_) => false,
            _ => {
                let mut any = false;
                expr.for_each_child(&mut |child| any = any || in_own_focus(child, found));
                any
            }
        }
}

/// Whether it has the same value for every item of a sequence, as `$n` and `last() - 1` do.
pub(super) fn is_same_for_all(predicate: &Expr) -> bool {
    !in_own_focus(predicate, |kind| match kind {
        ExprKind::ContextItem | ExprKind::Path(Path { start: Start::Context | Start::Root, .. }) => true,
        ExprKind::Call(function, arguments) => {
            *function == Function::Position || function.takes_context_item(arguments.len())
        }
        _ => false,
    })
}

/// Whether it keeps or drops an item wherever that item stands.
pub(super) fn ignores_position(predicate: &Expr) -> bool {
    is_never_number(predicate)
        && !in_own_focus(predicate, |kind| matches!(kind, ExprKind::Call(Function::Position | Function::Last, _)))
}

fn is_never_number(expr: &Expr) -> bool {
    use Function::*;
    match &expr.kind {
        ExprKind::Compare(..)
        | ExprKind::And(_)
        | ExprKind::Or(_)
        | ExprKind::Quantified(_)
        | ExprKind::InstanceOf(..)
        | ExprKind::Set(..) => true,
        ExprKind::Path(path) => matches!(path.steps.last(), Some(Step::Axis(_))),
        ExprKind::Filter(inner, _) | ExprKind::Planned(_, inner) | ExprKind::Joined(_, inner) => is_never_number(inner),
        ExprKind::Call(function, _) => {
            matches!(function, Not | Boolean | Empty | Exists | Contains | StartsWith | EndsWith | Matches | Lang | Id)
        }
        _ => false,
    }
}

/// A position after which it keeps nothing: the `k` of `[k]` or of `[position() <= k]`.
pub(super) fn last_position(predicate: &Expr) -> Option<usize> {
    let integer = |expr: &Expr| match &expr.kind {
        ExprKind::Literal(Literal::Integer(digits)) => digits.parse().ok(),
        _ => None,
    };
    match &predicate.kind {
        ExprKind::Compare(_, CompareOp::Eq | CompareOp::Lt | CompareOp::Le, left, right)
            if matches!(left.kind, ExprKind::Call(Function::Position, _)) =>
        {
            integer(right)
        }
        _ => integer(predicate),
    }
}
