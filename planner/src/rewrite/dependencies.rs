//! What the value of an expression depends on, as smaller expressions that are quick to evaluate.
//!
//! An *anchor* is a node above a variable or the context item: `..`, `ancestor::a`, `root()` or `/`. Many turns of a
//! loop share one, so what depends on the loop only through an anchor is worth keeping.

use twigdex_labeling::Axis;
use twigdex_syntax::{AxisStep, Expr, ExprKind, FocusUse, Function, Path, Start, Step, Type, VarId};

use crate::terms;

pub(super) struct Dependency {
    pub(super) expr: Expr,
    pub(super) is_anchor: bool,
}

/// The anchors, variables and parts of the focus that `expr` reads, apart from the variables in `own`.
pub(super) fn dependencies(expr: &Expr, own: &[VarId]) -> Vec<Dependency> {
    let mut found = Vec::new();
    gather(expr, true, &mut own.to_vec(), &mut found);
    found
}

fn gather(expr: &Expr, in_focus: bool, bound: &mut Vec<VarId>, found: &mut Vec<Dependency>) {
    let is_outside = |base: Option<&Expr>| match base.map(|base| &base.kind) {
        None | Some(ExprKind::ContextItem) => in_focus,
        Some(ExprKind::Variable(own)) => !bound.contains(own),
        _ => false,
    };
    let focus = || terms::context_item(Type::ANY, expr.span);
    let own = match &expr.kind {
        ExprKind::Variable(_) | ExprKind::ContextItem if is_outside(Some(expr)) => Some((expr.clone(), false)),
        ExprKind::GroupKey(_) | ExprKind::GroupAggregate(_) => Some((expr.clone(), false)),
        ExprKind::Call(Function::Root, arguments) if is_outside(arguments.first()) => Some((expr.clone(), true)),
        ExprKind::Call(function, _) if in_focus && function.focus_use() == FocusUse::Position => {
            Some((expr.clone(), false))
        }
        ExprKind::Path(Path { start, steps })
            if is_outside(if let Start::Expr(own) = start { Some(own) } else { None }) =>
        {
            let up = if matches!(start, Start::Root) {
                &[]
            } else {
                &steps[..steps.iter().take_while(|own| goes_up(own)).count()]
            };
            let anchor = Expr::new(ExprKind::Path(Path { start: start.clone(), steps: up.to_vec() }), expr.span);
            match start {
                _ if !up.is_empty() => Some((anchor, true)),
                Start::Root => Some((anchor, true)),
                Start::Context => Some((focus(), false)),
                Start::Expr(_) => None,
            }
        }
        _ if in_focus && expr.reads_focus() => Some((focus(), false)),
        _ => None,
    };
    let has_anchor = own.as_ref().is_some_and(|(_, is_anchor)| *is_anchor);
    if let Some((own, is_anchor)) = own {
        let print = own.fingerprint();
        if found.iter().all(|known| known.expr.fingerprint() != print) {
            found.push(Dependency { expr: own, is_anchor });
        }
    }
    let outer = bound.len();
    bound.extend(expr.variables());
    expr.for_each_operand(&mut |operand, role| {
        // The anchor stands for where it starts.
        if !(has_anchor && role.keeps_focus) {
            gather(operand, in_focus && role.keeps_focus, bound, found);
        }
    });
    bound.truncate(outer);
}

fn goes_up(step: &Step) -> bool {
    matches!(step, Step::Axis(AxisStep { axis: Axis::Parent | Axis::Ancestor, predicates, .. }) if predicates.is_empty())
}
