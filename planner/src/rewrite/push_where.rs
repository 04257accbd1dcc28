//! `push-where`: `for $x in a where $x/p` becomes `for $x in a[p]`, which operators can take over.

use twigdex_syntax::*;

use super::take;
use crate::logical::is_steps;
use crate::strategy::{Preferences, Strategy};

/// Returns whether anything changed.
pub(crate) fn push_where(module: &mut Module, preferences: &Preferences) -> bool {
    let is_on = !preferences.is_forced(Strategy::Plain) && !preferences.is_disabled(Strategy::PushWhere);
    let Body::Expr(body) = &mut module.body else { return false };
    is_on && visit(body)
}

fn visit(expr: &mut Expr) -> bool {
    let mut changed = false;
    if let ExprKind::Flwor(clauses, _) = &mut expr.kind {
        for at in (1..clauses.len()).rev() {
            changed |= push(clauses, at);
        }
    }
    expr.for_each_child_mut(&mut |child| changed |= visit(child));
    changed
}

/// Moves what it can of a `where` at this place into the `for` before it. Conditions keep their order, as one may guard
/// the next.
fn push(clauses: &mut Vec<Clause>, at: usize) -> bool {
    let [Clause::For { binding, at: None, allowing_empty: false, source }, Clause::Where(condition)] =
        &mut clauses[at - 1..=at]
    else {
        return false;
    };
    let ExprKind::Path(Path { steps, .. }) = &mut source.kind else { return false };
    let (Some(Step::Axis(step)), None) = (steps.last_mut(), &binding.declared) else { return false };
    let before = step.predicates.len();
    let mut left = match take(condition) {
        Expr { kind: ExprKind::And(all), .. } => all,
        only => vec![only],
    };
    let moved: Vec<Expr> = left.iter().map_while(|part| as_predicate(part, binding.variable)).collect();
    left.drain(..moved.len());
    step.predicates.extend(moved);
    step.predicates.extend(left.first().map(|next| implied(next, binding.variable)).unwrap_or_default());
    let changed = step.predicates.len() > before;
    match left.len() {
        0 => drop(clauses.remove(at)),
        1 => *condition = left.remove(0),
        _ => condition.kind = ExprKind::And(left),
    }
    changed
}

/// What `some $a in A, $b in B satisfies ...` needs: that A finds a node, and then that B does.
fn implied(condition: &Expr, variable: VarId) -> Vec<Expr> {
    match &condition.kind {
        ExprKind::Quantified(some) if !some.every => {
            let sources = some.bindings.iter().map(|(_, source)| source).take_while(|source| is_steps(source));
            sources.map_while(|source| as_predicate(source, variable)).collect()
        }
        _ => Vec::new(),
    }
}

/// A condition on the variable alone, with the context item in its place.
fn as_predicate(condition: &Expr, variable: VarId) -> Option<Expr> {
    // A loop stays where it is, as it may become a join.
    let stays = |part: &Expr| {
        matches!(
            part.kind,
            ExprKind::Flwor(..)
                | ExprKind::Quantified(_)
                | ExprKind::CallUser(..)
                | ExprKind::Call(Function::Doc | Function::Collection, _)
        )
    };
    if !(condition.gives.kinds.within(kinds::BOOLEAN) || condition.gives.is_node_set())
        || condition.uses_focus()
        || condition.any(&stays)
    {
        return None;
    }
    let mut predicate = condition.clone();
    let is_about_it = condition.free_variables().contains(&variable);
    put_context(&mut predicate, variable);
    (is_about_it && predicate.free_variables().is_empty()).then_some(predicate)
}

fn put_context(expr: &mut Expr, variable: VarId) {
    match &mut expr.kind {
        ExprKind::Variable(own) if *own == variable => expr.kind = ExprKind::ContextItem,
        ExprKind::Path(path) if matches!(&path.start, Start::Expr(start) if start.is_variable(variable)) => {
            path.start = Start::Context;
        }
        _ => expr.for_each_in_focus_mut(&mut |child| put_context(child, variable)),
    }
}
