//! Which expressions a scan can answer run by run.

use twigdex_syntax::*;

/// Whether its nodes over a whole input are those over each run of a scan, one after another.
pub(crate) fn distributes(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Path(path) => {
            let step_distributes = |step: &Step| match step {
                Step::Axis(_) => true,
                Step::Expr(step) => step.gives.is_node_set() && !step.uses_position() && stays_in_input(step),
            };
            let start = if let Start::Expr(start) = &path.start { distributes(start) } else { true };
            start && path.steps.iter().all(step_distributes)
        }
        ExprKind::Set(_, a, b) => distributes(a) && distributes(b),
        ExprKind::Filter(base, predicates) => distributes(base) && !predicates.iter().any(Expr::is_positional),
        ExprKind::Planned(_, inner) => distributes(inner),
        _ => false,
    }
}

/// Whether it can reach no node but those of its context's document.
fn stays_in_input(expr: &Expr) -> bool {
    !expr.any(&|part| {
        matches!(
            part.kind,
            ExprKind::Variable(_)
                | ExprKind::Construct(_)
                | ExprKind::CallUser(..)
                | ExprKind::Call(Function::Doc | Function::Collection, _)
        )
    })
}
