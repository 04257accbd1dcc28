//! What changes in an expression whose context is a member: outside `[...]`, its operators and its leading `/`.

use super::*;

/// Calls `f` on the subexpressions outside `[...]`, and says whether each keeps the focus of `expr`.
pub(super) fn outside_predicates(expr: &mut Expr, f: &mut dyn FnMut(&mut Expr, bool)) {
    match &mut expr.kind {
        ExprKind::Path(path) => {
            if let Start::Expr(start) = &mut path.start {
                f(start, true);
            }
            for step in &mut path.steps {
                if let Step::Expr(step) = step {
                    f(step, false);
                }
            }
        }
        ExprKind::Filter(base, _) => f(base, true),
        ExprKind::Map(source, each) => {
            f(source, true);
            f(each, false);
        }
        _ => expr.for_each_child_mut(&mut |child| f(child, true)),
    }
}

/// Gives comparisons and arithmetic the rules of `group`.
pub(super) fn restyle(expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Compare(style @ CompareStyle::General, ..) => *style = CompareStyle::Member,
        ExprKind::Arithmetic(style, ..) | ExprKind::Sign(style, ..) => *style = ArithmeticStyle::Member,
        _ => {}
    }
    outside_predicates(expr, &mut |child, _| restyle(child));
}

/// Starts each rooted path at the member. Where the focus has moved, as in `a ! /b`, `member` gives a variable for it.
pub(super) fn anchor(expr: &mut Expr, at_member: bool, member: &mut dyn FnMut() -> VarId) {
    if let ExprKind::Path(path @ Path { start: Start::Root, .. }) = &mut expr.kind {
        let start = if at_member { ExprKind::ContextItem } else { ExprKind::Variable(member()) };
        match path.steps.first() {
            None => expr.kind = start,
            Some(Step::Axis(_)) if at_member => path.start = Start::Context,
            Some(_) => path.start = Start::Expr(Box::new(Expr::new(start, expr.span))),
        }
    }
    outside_predicates(expr, &mut |child, same_focus| anchor(child, at_member && same_focus, member));
}

/// Whether an expression is a bare path: one that selects nodes from the member.
pub(super) fn is_path(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::ContextItem | ExprKind::Set(..) | ExprKind::Call(Function::Id | Function::Root, _) => true,
        ExprKind::Path(Path { start: Start::Expr(start), .. }) => !matches!(start.kind, ExprKind::MemberAggregate(_)),
        ExprKind::Path(_) => true,
        ExprKind::Filter(base, _) => is_path(base),
        _ => false,
    }
}

/// Equal for two expressions that differ only in where they stand, in spacing and in abbreviations.
pub(super) fn fingerprint(expr: &Expr) -> String {
    let mut expr = expr.clone();
    anchor(&mut expr, true, &mut || VarId(u32::MAX));
    expr.fingerprint()
}
