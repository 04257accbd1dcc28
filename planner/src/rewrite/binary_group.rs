//! `binary-group`: an aggregate over a join is one operator, which keeps totals and never lists the matches.
//!
//! The operator is that of May and Moerkotte, "Main Memory Implementations for Binary Grouping".

use twigdex_labeling::Axis;
use twigdex_syntax::*;

use super::{JoinTotal, Rewriter, Subquery, take, variable};
use crate::strategy::Strategy;

/// A join, and what each of its matches gives.
struct Matches<'a> {
    number: usize,
    subquery: Subquery<'a>,
    value: Option<Expr>,
    in_order: bool,
}

impl Rewriter<'_> {
    /// Marks an aggregate of a join's matches with the number of that join.
    pub(super) fn group_binary(&mut self, expr: &mut Expr) {
        let Some((function, argument)) = aggregate(expr) else { return };
        let Some(matches) = self.matches(argument) else { return };
        let (number, own) = (matches.number, matches.subquery.variable);
        let total = JoinTotal { function, value: matches.value, in_order: matches.in_order };
        if !total.is_test() && self.preferences.is_disabled(Strategy::BinaryGroup) {
            return;
        }
        let join = &mut self.joins[number];
        total.value.iter().for_each(|value| join.depend_on(value, own));
        join.total = Some(total);
        expr.kind = ExprKind::Joined(number, Box::new(take(expr)));
    }

    fn matches<'a>(&self, argument: &'a Expr) -> Option<Matches<'a>> {
        let of = |expr: &'a Expr| match &expr.kind {
            ExprKind::Joined(number, marked) if self.joins[*number].total.is_none() => {
                Some(Matches { number: *number, subquery: Subquery::of(marked)?, value: None, in_order: true })
            }
            _ => None,
        };
        let matches = match &argument.kind {
            ExprKind::Flwor(clauses, result) => {
                let [Clause::For { binding, at: None, allowing_empty: false, source }] = clauses.as_slice() else {
                    return None;
                };
                let matches = of(source).filter(|_| binding.declared.is_none())?;
                let value = (!result.is_variable(binding.variable)).then(|| {
                    let item = variable(matches.subquery.variable, source.span);
                    let bind = Clause::Let { binding: binding.clone(), value: item };
                    match binding.variable == matches.subquery.variable {
                        true => (**result).clone(),
                        false => Expr::new(ExprKind::Flwor(vec![bind], result.clone()), result.span),
                    }
                });
                Matches { value, ..matches }
            }
            // Distinct nodes have distinct children, so the path drops no repeats.
            ExprKind::Path(Path { start: Start::Expr(start), steps }) if steps.iter().all(is_one_down) => {
                let matches = of(start).filter(|matches| matches.subquery.source.gives.is_node_set())?;
                let start = Start::Expr(Box::new(variable(matches.subquery.variable, start.span)));
                let value = Expr::new(ExprKind::Path(Path { start, steps: steps.clone() }), argument.span);
                Matches { value: Some(value), in_order: never_nests(matches.subquery.source), ..matches }
            }
            _ => of(argument)?,
        };
        let is_fixed = |value: &Expr| {
            let depth = self.scope.depth_of(value, &[matches.subquery.variable]);
            depth <= self.joins[matches.number].depth && !value.uses_position()
        };
        (matches.subquery.guards().is_none() && matches.value.iter().all(is_fixed)).then_some(matches)
    }

    /// Drops each `let` of a join that is only ever aggregated, and gives each aggregate a join of its own.
    pub(super) fn inline_aggregated(&mut self, clauses: &mut Vec<Clause>, result: &mut Expr) {
        for at in (0..clauses.len()).rev() {
            let Clause::Let { binding: Binding { variable, declared: None }, value } = &clauses[at] else { continue };
            let Some(number) = self.matches(value).map(|matches| matches.number) else { continue };
            if clauses[at..].iter().any(|clause| matches!(clause, Clause::GroupBy(_))) {
                continue;
            }
            let kind = ExprKind::Flwor(clauses[at + 1..].to_vec(), Box::new(result.clone()));
            let (mut rest, known) = (Expr::new(kind, result.span), self.joins.len());
            self.inline(&mut rest, *variable, value, number);
            match rest {
                _ if rest.any(&|part| part.is_variable(*variable)) => self.joins.truncate(known),
                Expr { kind: ExprKind::Flwor(later, inlined), .. } => {
                    clauses.splice(at.., later);
                    *result = *inlined;
                }
                _ => {}
            }
        }
    }

    fn inline(&mut self, expr: &mut Expr, wanted: VarId, value: &Expr, number: usize) {
        let is_use = |argument: &Expr| match &argument.kind {
            ExprKind::Path(Path { start: Start::Expr(start), .. }) => start.is_variable(wanted),
            _ => argument.is_variable(wanted),
        };
        match &expr.kind {
            // What a join depends on is settled.
            ExprKind::Joined(..) => {}
            _ if aggregate(expr).is_some_and(|(_, argument)| is_use(argument)) => {
                let mut copy = expr.clone();
                self.joins.push(self.joins[number].clone());
                replace(&mut copy, wanted, &renumbered(value, number, self.joins.len() - 1));
                self.group_binary(&mut copy);
                if matches!(copy.kind, ExprKind::Joined(..)) {
                    *expr = copy;
                }
            }
            _ => expr.for_each_in_focus_mut(&mut |child| self.inline(child, wanted, value, number)),
        }
    }
}

fn aggregate(expr: &Expr) -> Option<(Function, &Expr)> {
    use Function::{Avg, Count, Empty, Exists, Max, Min, Sum};
    match &expr.kind {
        ExprKind::Call(function @ (Count | Exists | Empty | Sum | Avg | Min | Max), arguments) => {
            (arguments.len() == 1).then(|| (*function, &arguments[0]))
        }
        _ => None,
    }
}

fn is_one_down(step: &Step) -> bool {
    matches!(step, Step::Axis(AxisStep { axis: Axis::Child | Axis::Attribute, .. }))
}

/// Whether none of its nodes lies within another.
fn never_nests(nodes: &Expr) -> bool {
    matches!(&nodes.kind, ExprKind::Path(Path { start: Start::Root | Start::Context, steps }) if steps.iter().all(is_one_down))
}

/// Puts `value` in place of a variable, where the focus is the same.
fn replace(expr: &mut Expr, wanted: VarId, value: &Expr) {
    if expr.is_variable(wanted) {
        *expr = value.clone();
    } else {
        expr.for_each_in_focus_mut(&mut |child| replace(child, wanted, value));
    }
}

fn renumbered(expr: &Expr, old: usize, new: usize) -> Expr {
    fn renumber(expr: &mut Expr, old: usize, new: usize) {
        match &mut expr.kind {
            ExprKind::Joined(number, _) if *number == old => *number = new,
            _ => expr.for_each_child_mut(&mut |child| renumber(child, old, new)),
        }
    }
    let mut copy = expr.clone();
    renumber(&mut copy, old, new);
    copy
}
