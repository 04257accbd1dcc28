//! The many forms of "for each of these nodes, that value", as one.

use std::ops::Range;

use twigdex_syntax::{Clause, CompareOp, Expr, ExprKind, Function, OrderSpec, Path, Start, Step, Type, VarId, kinds};

use crate::normalise::as_map;
use crate::terms::{self, about_focus, with_lets};

/// A sequence as what each node of a set gives in turn.
pub(super) struct Loop {
    pub(super) nodes: Expr,
    /// It has a node as its context, and so have the terms of the order.
    pub(super) value: Expr,
    pub(super) order: Vec<OrderSpec>,
    /// The places of the nodes that count, once they are in order.
    pub(super) limit: Option<Range<usize>>,
}

/// The tuples of `for $x in NODES`, and of the `let` and `where` clauses after it.
pub(super) struct Tuples<'c> {
    /// Those that pass.
    pub(super) nodes: Expr,
    variable: VarId,
    clauses: &'c [Clause],
}

impl<'c> Tuples<'c> {
    pub(super) fn of(clauses: &'c [Clause]) -> Option<Tuples<'c>> {
        let ((variable, source), clauses) = (terms::simple_for(clauses.first()?)?, &clauses[1..]);
        let mut tuples = Tuples { nodes: source.clone(), variable, clauses };
        for clause in clauses {
            match clause {
                Clause::Let { binding, .. } if binding.declared.is_none() => {}
                Clause::Where(condition) => {
                    let predicate = terms::as_predicate(tuples.about_node(condition));
                    tuples.nodes = terms::filtered(tuples.nodes, vec![predicate]);
                }
                _ => return None,
            }
        }
        source.gives.is_node_set().then_some(tuples)
    }

    /// An expression about a tuple, as one about its node.
    pub(super) fn about_node(&self, expr: &Expr) -> Expr {
        about_focus(with_lets(expr, self.clauses), self.variable, self.nodes.gives.item())
    }

    pub(super) fn variables(&self) -> Vec<VarId> {
        self.clauses.iter().flat_map(Clause::variables).chain([self.variable]).collect()
    }
}

impl Loop {
    /// The expression must not use the focus.
    pub(super) fn of(expr: &Expr) -> Option<Loop> {
        Loop::of_parts(expr).or_else(|| {
            let value = terms::context_item(expr.gives.item(), expr.span);
            expr.gives.is_node_set().then(|| Loop { nodes: expr.clone(), value, order: Vec::new(), limit: None })
        })
    }

    fn of_parts(expr: &Expr) -> Option<Loop> {
        match &expr.kind {
            ExprKind::Map(source, each) if !each.uses_position() => Some(Loop::of(source)?.then((**each).clone())),
            ExprKind::Call(Function::Data, arguments) => {
                Loop::of(arguments.first()?).map(|own| Loop { value: terms::atomized(own.value), ..own })
            }
            ExprKind::Call(Function::Head, arguments) => Loop::of(&arguments[0])?.limited(0..1),
            ExprKind::Call(Function::Subsequence, arguments) => {
                let (first, length) = (arguments[1].as_count()?.checked_sub(1)?, arguments.get(2)?.as_count()?);
                Loop::of(&arguments[0])?.limited(first..first.checked_add(length)?)
            }
            ExprKind::Filter(base, predicates) => match predicates.as_slice() {
                [only] if only.is_positional() => Loop::of(base)?.limited(places(only)?),
                _ if expr.gives.is_node_set() || predicates.iter().any(Expr::is_positional) => None,
                _ => Loop::of(base).map(|own| Loop { value: terms::filtered(own.value, predicates.clone()), ..own }),
            },
            ExprKind::Path(Path { start: Start::Expr(start), steps }) => {
                let one = Loop::of_parts(start).filter(|own| own.limit.as_ref().is_some_and(|limit| limit.len() == 1));
                if let Some(one) = one.filter(|own| own.value.gives.is_one(kinds::NODE)) {
                    let from = terms::context_item(Type::one(kinds::NODE), expr.span);
                    return Some(one.then(Expr { gives: expr.gives, ..terms::path(from, steps.clone(), expr.span) }));
                }
                let (Step::Expr(each), before) = steps.split_last()? else { return None };
                let nodes = terms::path((**start).clone(), before.to_vec(), expr.span);
                (each.gives.is_atomic() && !each.uses_position() && nodes.gives.is_node_set()).then(|| Loop {
                    nodes,
                    value: each.clone(),
                    order: Vec::new(),
                    limit: None,
                })
            }
            ExprKind::Flwor(clauses, result) => match clauses.split_last()? {
                (Clause::OrderBy(specs), before) if specs.iter().all(|spec| has_sort_keys(&spec.expr)) => {
                    let tuples = Tuples::of(before)?;
                    let order =
                        specs.iter().map(|spec| OrderSpec { expr: tuples.about_node(&spec.expr), ..*spec }).collect();
                    Some(Loop { value: tuples.about_node(result), nodes: tuples.nodes, order, limit: None })
                }
                _ => as_map(clauses, result).and_then(|(source, each)| Some(Loop::of(source)?.then(each))),
            },
            _ => None,
        }
    }

    fn then(self, each: Expr) -> Loop {
        Loop { value: terms::map(self.value, each), ..self }
    }

    /// Places among the items are places among the nodes if each node gives one.
    fn limited(self, places: Range<usize>) -> Option<Loop> {
        (self.limit.is_none() && self.value.gives.is_one(kinds::ITEM)).then_some(Loop { limit: Some(places), ..self })
    }
}

/// The places, from 0, that `[k]` or `[position() <= k]` keeps.
fn places(predicate: &Expr) -> Option<Range<usize>> {
    let last = predicate.last_position()?;
    Some(match predicate.kind {
        ExprKind::Compare(_, CompareOp::Le, ..) => 0..last,
        ExprKind::Compare(_, CompareOp::Lt, ..) => 0..last.saturating_sub(1),
        _ => last.saturating_sub(1)..last,
    })
}

/// A sum of doubles has them too, as the only integer that it gives is 0.
fn has_sort_keys(term: &Expr) -> bool {
    let are_doubles = |own: &Expr| own.gives.kinds.atomized().within(kinds::UNTYPED | kinds::DOUBLE);
    term.gives.has_sort_keys()
        || matches!(&term.kind, ExprKind::Call(Function::Sum, all) if all.len() == 1 && are_doubles(&all[0]))
}
