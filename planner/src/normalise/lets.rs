//! `inline`, for variables: the value of a `let` or of the prolog takes the place of its uses, where that costs nothing.

use twigdex_syntax::{Clause, Expr, ExprKind, Global, Module, Path, Start, Step, VarId};

use super::normaliser::Normaliser;
use crate::strategy::Strategy;
use crate::terms::{axis_step, flwor, substitute, take};

/// The most uses of one variable that get a copy of a path each.
const MOST_COPIES: usize = 8;
/// The most expressions in a value that is copied.
const LARGEST_COPY: usize = 40;

/// How a variable is used.
#[derive(Default)]
struct Uses {
    count: usize,
    /// Whether one use may be evaluated many times for one binding, and whether one has another focus.
    repeats: bool,
    changes_focus: bool,
}

impl Uses {
    fn gather(&mut self, expr: &Expr, wanted: VarId, repeats: bool, changes_focus: bool) {
        if expr.is_variable(wanted) {
            self.count += 1;
            (self.repeats, self.changes_focus) = (self.repeats || repeats, self.changes_focus || changes_focus);
        }
        // Nothing may be put into a join, which is the same as a use that allows no copy.
        let is_join = matches!(expr.kind, ExprKind::Joined(..));
        if is_join && crate::terms::mentions(expr, wanted) {
            self.count = usize::MAX / 2;
        }
        expr.for_each_operand(&mut |operand, role| {
            self.gather(operand, wanted, repeats || role.repeats, changes_focus || !role.keeps_focus);
        });
    }
}

/// Whether evaluating it is no more work than looking a variable up.
fn is_trivial(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Source(_) | ExprKind::ContextItem => true,
        ExprKind::Sign(_, _, operand) => matches!(operand.kind, ExprKind::Literal(_)),
        _ => false,
    }
}

/// Its start and its steps, if it is a path of axis steps from something trivial.
fn as_steps(value: &Expr) -> Option<(&Start, &[Step])> {
    let ExprKind::Path(Path { start, steps }) = &value.kind else { return None };
    let is_plain = steps.iter().all(|step| axis_step(step).is_some()) && value.size() <= LARGEST_COPY;
    (is_plain && !matches!(start, Start::Expr(start) if !is_trivial(start))).then_some((start, steps))
}

impl Normaliser<'_> {
    /// Whether it selects nodes of a source. Each use of it can then go on from there, in one pass over the source.
    fn is_selection(&self, value: &Expr) -> bool {
        let is_from_source =
            matches!(as_steps(value), Some((Start::Expr(start), _)) if matches!(start.kind, ExprKind::Source(_)));
        is_from_source && self.is_closed(value) && !value.any(&|part| !part.variables().is_empty())
    }

    pub(super) fn inline_globals(&mut self, module: &mut Module) {
        for at in (0..module.globals.len()).filter(|_| self.allows(Strategy::Inline)).collect::<Vec<_>>() {
            let Global { binding, value: Some(value), external: false, .. } = &module.globals[at] else { continue };
            let (variable, mut uses) = (binding.variable, Uses::default());
            module.for_each_root(&mut |root, _| uses.gather(root, variable, false, false));
            let is_cheap = is_trivial(value) || (self.is_selection(value) && uses.count <= MOST_COPIES);
            let has_its_type = binding.declared.as_ref().is_none_or(|declared| value.gives.always_matches(declared));
            if uses.count > 0 && is_cheap && has_its_type && self.is_closed(value) {
                let value = value.clone();
                module.for_each_root_mut(&mut |root, _| substitute(root, variable, &value, false));
                self.fire(Strategy::Inline);
            }
        }
    }

    /// Takes out of a FLWOR each `let` that can be inlined. One with a constant value that is evaluated once becomes a
    /// variable of the prolog, so that the operators can see it.
    pub(super) fn inline_lets(&mut self, expr: &mut Expr, is_once: bool) {
        let ExprKind::Flwor(clauses, result) = &mut expr.kind else { return };
        for at in (0..clauses.len()).rev().filter(|_| self.allows(Strategy::Inline)).collect::<Vec<_>>() {
            let Clause::Let { binding, value } = &clauses[at] else { continue };
            let (binding, value) = (binding.clone(), value.clone());
            if is_regrouped(binding.variable, &clauses[at..], result) {
                continue;
            }
            let mut rest = Expr::new(ExprKind::Flwor(clauses.split_off(at + 1), Box::new(take(result))), expr.span);
            let mut uses = Uses::default();
            uses.gather(&rest, binding.variable, false, false);
            let has_its_type = binding.declared.as_ref().is_none_or(|declared| value.gives.always_matches(declared));
            if has_its_type && self.may_inline(&value, &uses) {
                substitute(&mut rest, binding.variable, &value, false);
                clauses.pop();
                self.fire(Strategy::Inline);
            } else if is_once && uses.count > 0 && self.is_closed(&value) && !clauses.iter().any(is_loop) {
                self.constants.insert(binding.variable);
                let (name, span) = (Default::default(), value.span);
                self.promoted.push(Global { name, binding, external: false, value: Some(value), span });
                clauses.pop();
                self.has_changed = true;
            }
            if let ExprKind::Flwor(later, own) = rest.kind {
                clauses.extend(later);
                *result = own;
            }
        }
        if clauses.is_empty() {
            *expr = flwor(Vec::new(), take(result));
        }
    }

    fn may_inline(&self, value: &Expr, uses: &Uses) -> bool {
        let is_field = as_steps(value).is_some_and(|(_, steps)| {
            steps.iter().all(|step| {
                crate::terms::is_one_down(step) && axis_step(step).is_some_and(|own| own.predicates.is_empty())
            })
        });
        match uses.count {
            0 => !value.can_fail(self.dialect),
            _ if uses.changes_focus && value.uses_focus() => false,
            count if is_trivial(value) => count < usize::MAX / 2,
            1 if !uses.repeats => true,
            count => count <= MOST_COPIES && (self.is_selection(value) || (is_field && !uses.repeats)),
        }
    }
}

fn is_loop(clause: &Clause) -> bool {
    matches!(clause, Clause::For { .. } | Clause::Window(_))
}

/// Whether a variable is a key of a `group by` among these clauses, or is used after one, where it means another value.
fn is_regrouped(variable: VarId, clauses: &[Clause], result: &Expr) -> bool {
    let Some(at) = clauses.iter().position(|clause| matches!(clause, Clause::GroupBy(_))) else { return false };
    clauses.iter().any(|clause| matches!(clause, Clause::GroupBy(keys) if keys.contains(&variable)))
        || crate::terms::mentions(&flwor(clauses[at..].to_vec(), result.clone()), variable)
}
