//! `binary-group`: an aggregate over a join is one operator, which keeps totals and never lists the matches.
//!
//! The operator is that of May and Moerkotte, "Main Memory Implementations for Binary Grouping".

use twigdex_syntax::{AggregateFunction, Binding, Clause, Expr, ExprKind, Function, Path, Start, VarId};

use super::join::{JoinTotal, Subquery};
use super::rewriter::Rewriter;
use crate::strategy::Strategy;
use crate::terms;
use crate::terms::{is_one_down, never_nests, take};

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
        let Some(Matches { number, subquery, value, in_order }) = self.matches(argument) else { return };
        let (own, total) = (subquery.variable, JoinTotal { function, value, in_order });
        // One match is soon found among guards, where a total of all would have to test each.
        let needs_one = total.is_test() || total.is_pick();
        if (total.is_pick() && total.value.is_some())
            || (subquery.guards().is_some() && !(needs_one && total.value.is_none()))
            || (!needs_one && self.preferences.is_disabled(Strategy::BinaryGroup))
        {
            return;
        }
        let mut join = self.joins[number].clone();
        total.value.iter().for_each(|value| self.depend_on(&mut join, value, own));
        self.joins[number] = super::join::Join { total: Some(total), ..join };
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
                    let item = terms::variable(matches.subquery.variable, source.gives.item(), source.span);
                    let bind = Clause::Let { binding: binding.clone(), value: item };
                    match binding.variable == matches.subquery.variable {
                        true => (**result).clone(),
                        false => terms::flwor(vec![bind], (**result).clone()),
                    }
                });
                Matches { value, ..matches }
            }
            // Distinct nodes have distinct children, so the path drops no repeats.
            ExprKind::Path(Path { start: Start::Expr(start), steps }) if steps.iter().all(is_one_down) => {
                let matches = of(start).filter(|matches| matches.subquery.source.gives.is_node_set())?;
                let start =
                    Start::Expr(Box::new(terms::variable(matches.subquery.variable, start.gives.item(), start.span)));
                let value = Expr { kind: ExprKind::Path(Path { start, steps: steps.clone() }), ..*argument };
                Matches { value: Some(value), in_order: never_nests(matches.subquery.source), ..matches }
            }
            ExprKind::Map(source, each) if !each.uses_position() => {
                let matches = of(source)?;
                let item = terms::variable(matches.subquery.variable, source.gives.item(), source.span);
                Matches { value: Some(Expr { kind: ExprKind::Map(Box::new(item), each.clone()), ..**each }), ..matches }
            }
            _ => of(argument)?,
        };
        let is_fixed = |value: &Expr| {
            let depth = self.scope.depth_of(value, &[matches.subquery.variable]);
            depth <= self.joins[matches.number].depth && !value.uses_position()
        };
        matches.value.iter().all(is_fixed).then_some(matches)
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

/// The function of an aggregate, as [`JoinTotal`] has it, and its argument.
fn aggregate(expr: &Expr) -> Option<(Option<Function>, &Expr)> {
    use AggregateFunction::{Percentile, Spread, Stddev};
    use Function::{Avg, Boolean, Count, Empty, Exists, Head, Last, Max, Min, Not, Sum};
    match &expr.kind {
        ExprKind::Call(function @ (Count | Exists | Empty | Sum | Avg | Min | Max | Head), arguments) => {
            (arguments.len() == 1).then(|| (Some(*function), &arguments[0]))
        }
        ExprKind::Call(function @ (Boolean | Not), arguments) if arguments[0].gives.is_node_set() => {
            Some((Some(if *function == Not { Empty } else { Exists }), &arguments[0]))
        }
        ExprKind::Filter(base, predicates) => match predicates.as_slice() {
            [first] if first.as_count() == Some(1) => Some((Some(Head), base)),
            [Expr { kind: ExprKind::Call(Last, _), .. }] => Some((Some(Last), base)),
            _ => None,
        },
        ExprKind::MemberAggregate(own) => {
            let is_number = matches!(
                own.function,
                AggregateFunction::Count
                    | AggregateFunction::Sum
                    | AggregateFunction::Avg
                    | Stddev
                    | Spread
                    | Percentile(_)
            );
            own.argument.as_ref().filter(|_| is_number).map(|argument| (None, argument))
        }
        _ => None,
    }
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
