//! Brings a `for` and the conditions after it to the form of a join.

use twigdex_labeling::NodeKind;
use twigdex_syntax::*;

use super::scope::{Depth, focus_part};
use super::{FocusPart, Join, JoinKeys, Rewriter, for_clause, unnest_group, variable};
use crate::logical::{Field, Lowering};
use crate::strategy::Strategy;

/// A `for`, and the `let` and `where` clauses that could run right after it.
pub(super) struct Candidate<'a> {
    pub(super) variable: VarId,
    pub(super) source: &'a Expr,
    pub(super) clauses: &'a [Clause],
}

/// A condition that a loop around the subquery changes.
struct Correlation {
    place: usize,
    keys: Option<JoinKeys>,
    condition: Expr,
    rewrite: Strategy,
    /// The loops that change the inner and the outer side.
    depths: (Depth, Depth),
}

impl Rewriter<'_> {
    /// The marked subquery that does the work of a candidate's first clauses, and how many those are. Unless
    /// `needs_keys`, any correlated condition will do.
    pub(super) fn join(&mut self, candidate: &Candidate<'_>, needs_keys: bool) -> Option<(Expr, usize)> {
        let Candidate { variable: own, source, clauses } = *candidate;
        if self.scope.constructs(source) || source.uses_position() {
            return None;
        }
        let found = (0..clauses.len()).filter_map(|place| self.correlation(candidate, place));
        let rank = |found: &Correlation| found.keys.as_ref().map_or(2, |keys| u8::from(keys.op != CompareOp::Eq));
        let best = found.filter(|found| found.keys.is_some() || !needs_keys).min_by_key(rank)?;
        if self.preferences.is_disabled(best.rewrite) {
            return None;
        }
        // Leading conditions that no loop changes thin the source out once.
        let is_fixed = |clause: &&Clause| matches!(clause, Clause::Where(test) if self.scope.depth_of(test, &[own]) <= best.depths.0 && !test.uses_position());
        let (fixed, guards) = clauses[..best.place].split_at(clauses[..best.place].iter().take_while(is_fixed).count());
        let thinned =
            if fixed.is_empty() { source.clone() } else { items_passing(own, source.clone(), fixed.to_vec()) };
        let mut join = Join {
            rewrite: best.rewrite,
            keys: None,
            total: None,
            variables: Vec::new(),
            focus: FocusPart::Nothing,
            opens_input: false,
            source: source.clone(),
            condition: best.condition.span,
            outer_loop: self.scope.loop_source(best.depths.1),
            depth: best.depths.0,
        };
        join.depend_on(&thinned, own);
        best.keys.iter().for_each(|keys| join.depend_on(&keys.inner, own));
        self.joins.push(Join { keys: best.keys, ..join });
        let clauses = guards.iter().cloned().chain([Clause::Where(best.condition)]).collect();
        let kind = ExprKind::Joined(self.joins.len() - 1, Box::new(items_passing(own, thinned, clauses)));
        Some((Expr { kind, span: source.span, gives: source.gives.or_fewer() }, best.place + 1))
    }

    fn correlation(&self, candidate: &Candidate<'_>, place: usize) -> Option<Correlation> {
        let Clause::Where(condition) = &candidate.clauses[place] else { return None };
        let (own, before) = (candidate.variable, &candidate.clauses[..place]);
        let inside: Vec<VarId> = before.iter().flat_map(Clause::variables).chain([own]).collect();
        let is_inside = |expr: &Expr| expr.free_variables().iter().any(|variable| inside.contains(variable));
        let fixed = self.scope.depth_of(candidate.source, &[]);
        if let ExprKind::Compare(style @ (CompareStyle::General | CompareStyle::Value), op, a, b) = &condition.kind {
            let (op, inner, outer) = if is_inside(a) { (*op, a, b) } else { (op.flipped(), b, a) };
            let key = with_lets(inner, before);
            let depths = (fixed.max(self.scope.depth_of(&key, &[own])), self.scope.depth_of(outer, &[]));
            if is_inside(inner) && !is_inside(outer) && depths.0 < depths.1 && !key.uses_position() {
                let is_group = unnest_group::applies(&self.scope, op, outer);
                let field = field(&key, own, candidate.source);
                return Some(Correlation {
                    place,
                    keys: Some(JoinKeys { style: *style, op, is_flipped: !is_inside(a), inner: key, field }),
                    condition: condition.clone(),
                    rewrite: if is_group { Strategy::UnnestGroup } else { Strategy::UnnestJoin },
                    depths,
                });
            }
        }
        let depths = (fixed, self.scope.depth_of(condition, &inside));
        (is_inside(condition) && depths.0 < depths.1 && self.scope.is_long(candidate.source)).then(|| Correlation {
            place,
            keys: None,
            condition: condition.clone(),
            rewrite: Strategy::UnnestJoin,
            depths,
        })
    }
}

impl Join {
    /// Notes that what the engine keeps for this join holds only while `expr` would give the same.
    pub(super) fn depend_on(&mut self, expr: &Expr, own: VarId) {
        self.variables.extend(expr.free_variables().into_iter().filter(|&variable| variable != own));
        self.variables.sort();
        self.variables.dedup();
        self.focus = self.focus.max(focus_part(expr));
        self.opens_input |=
            expr.any(&|part| matches!(part.kind, ExprKind::CallUser(..) | ExprKind::Call(Function::Collection, _)));
    }
}

/// `for $own in source CLAUSES return $own`
pub(super) fn items_passing(own: VarId, source: Expr, mut clauses: Vec<Clause>) -> Expr {
    let (span, gives) = (source.span, source.gives.or_fewer());
    clauses.insert(0, for_clause(own, source));
    Expr { kind: ExprKind::Flwor(clauses, Box::new(variable(own, span))), span, gives }
}

/// An expression under those of the `let` clauses that it needs.
fn with_lets(expr: &Expr, clauses: &[Clause]) -> Expr {
    clauses.iter().rev().fold(expr.clone(), |expr, clause| match clause {
        Clause::Let { binding, value } if binding.declared.is_none() && expr.is_variable(binding.variable) => {
            value.clone()
        }
        Clause::Let { binding, .. } if expr.free_variables().contains(&binding.variable) => {
            Expr { kind: ExprKind::Flwor(vec![clause.clone()], Box::new(expr.clone())), ..expr }
        }
        _ => expr,
    })
}

/// A key as a field of the item in `own`, if its nodes are sure to be elements or attributes.
pub(super) fn field(key: &Expr, own: VarId, source: &Expr) -> Option<Field> {
    let relative = match &key.kind {
        ExprKind::Variable(variable) if *variable == own => ExprKind::ContextItem,
        ExprKind::Map(item, relative) if item.is_variable(own) => relative.kind.clone(),
        ExprKind::Path(Path { start: Start::Expr(item), steps }) if item.is_variable(own) => {
            ExprKind::Path(Path { start: Start::Context, steps: steps.clone() })
        }
        _ => return None,
    };
    let steps = Lowering { fuse: true, fused: false }.relative(&Expr::new(relative, key.span))?;
    let test = match (steps.last(), &source.kind) {
        (Some(last), _) => &last.to.test,
        (None, ExprKind::Path(path)) => match path.steps.last()? {
            Step::Axis(last) => &last.test,
            Step::Expr(_) => return None,
        },
        _ => return None,
    };
    Field::of(&steps).filter(|_| matches!(test, NodeTest::Kind(NodeKind::Element | NodeKind::Attribute, _)))
}
