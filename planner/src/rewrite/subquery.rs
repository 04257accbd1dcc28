//! Brings a `for` and the conditions after it to the form of a join.
//!
//! Where the outer key comes from `distinct-values`, the join is one grouping of the items, and counts as
//! `unnest-group`. The idea is that of Paparizos and others, "Grouping in XML".

use twigdex_syntax::{Clause, CompareOp, CompareStyle, Expr, ExprKind, Type, VarId, kinds};

use super::join::{Join, JoinKeys};
use super::rewriter::Rewriter;
use crate::logical::Field;
use crate::strategy::Strategy;
use crate::terms::{self, with_lets};

/// A `for`, and the `let` and `where` clauses that could run right after it.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) variable: VarId,
    pub(super) source: &'a Expr,
    pub(super) clauses: &'a [Clause],
}

/// A condition that a loop around the subquery changes.
#[derive(Clone)]
struct Correlation {
    /// It has several if it is an `or` of equalities, and none if an index cannot answer it or it is a window.
    keys: Vec<JoinKeys>,
    window: Option<CompareOp>,
    condition: Expr,
    rewrite: Strategy,
    /// The loops that change the inner and the outer side.
    depths: (usize, usize),
}

impl Correlation {
    /// The lower, the fewer items it is likely to leave.
    fn rank(&self) -> u8 {
        match self.keys.as_slice() {
            [only] if only.op == CompareOp::Eq => 0,
            [_, _, ..] => 1,
            [_] => 2,
            [] => 3 + u8::from(self.window.is_none()),
        }
    }
}

impl Rewriter<'_> {
    /// The marked subquery that does the work of a candidate's first clauses, and how many those are. Unless
    /// `needs_index`, any correlated condition will do.
    pub(super) fn join(&mut self, candidate: Candidate<'_>, needs_index: bool) -> Option<(Expr, usize)> {
        let Candidate { variable: own, source, clauses } = candidate;
        if self.scope.constructs(source) || source.uses_position() {
            return None;
        }
        let found: Vec<_> = (0..clauses.len()).map(|place| self.correlation(candidate, place)).collect();
        let rank = |place: usize| found.get(place)?.as_ref().map(Correlation::rank);
        let first = (0..found.len()).filter_map(|place| Some((rank(place)?, place))).min();
        let (best, first) = first.filter(|&(rank, _)| rank < 4 || !needs_index)?;
        // Equalities that stand side by side are answered together, and so is a window just before them.
        let last = if best == 0 { (first..).take_while(|&place| rank(place) == Some(0)).last()? } else { first };
        let first = first - usize::from(best.is_multiple_of(2) && best < 4 && first > 0 && rank(first - 1) == Some(3));
        let parts: Vec<Correlation> = found[first..=last].iter().flatten().cloned().collect();
        let Correlation { rewrite, condition, .. } = parts.last()?.clone();
        if self.preferences.is_disabled(rewrite) {
            return None;
        }
        let (depth, outer) = parts.iter().fold((0, 0), |all, own| (all.0.max(own.depths.0), all.1.max(own.depths.1)));

        // Leading conditions that no loop changes thin the source out once.
        let is_fixed = |clause: &&Clause| matches!(clause, Clause::Where(test) if self.scope.depth_of(test, &[own]) <= depth && !test.uses_position());
        let (fixed, guards) = clauses[..first].split_at(clauses[..first].iter().take_while(is_fixed).count());
        let thinned =
            if fixed.is_empty() { source.clone() } else { items_passing(own, source.clone(), fixed.to_vec()) };
        let mut join = Join {
            rewrite,
            keys: Vec::new(),
            is_any: best == 1,
            window: parts[0].window,
            total: None,
            depends_on: Vec::new(),
            is_speculative: false,
            source: source.clone(),
            condition: condition.span,
            outer_loop: self.scope.loop_source(outer),
            depth,
        };
        join.keys = parts.iter().flat_map(|part| part.keys.clone()).collect();
        for part in [thinned.clone()].into_iter().chain(join.keys.clone().into_iter().map(|keys| keys.inner)) {
            self.depend_on(&mut join, &part, own);
        }
        self.joins.push(join);
        let condition = match parts.len() {
            1 => condition,
            _ => Expr { kind: ExprKind::And(parts.into_iter().map(|part| part.condition).collect()), ..condition },
        };
        let clauses = guards.iter().cloned().chain([Clause::Where(condition)]).collect();
        let marked = items_passing(own, thinned, clauses);
        Some((
            Expr {
                span: source.span,
                gives: marked.gives,
                kind: ExprKind::Joined(self.joins.len() - 1, Box::new(marked)),
            },
            last + 1,
        ))
    }

    /// Notes that what the engine keeps for a join holds only while `expr` would give the same.
    pub(super) fn depend_on(&self, join: &mut Join, expr: &Expr, own: VarId) {
        for dependency in self.scope.dependencies(expr, &[own]) {
            join.is_speculative |= self.scope.may_repeat(&dependency);
            let print = dependency.expr.fingerprint();
            if join.depends_on.iter().all(|known| known.fingerprint() != print) {
                join.depends_on.push(dependency.expr);
            }
        }
    }

    fn correlation(&self, candidate: Candidate<'_>, place: usize) -> Option<Correlation> {
        let Clause::Where(condition) = &candidate.clauses[place] else { return None };
        let before = &candidate.clauses[..place];
        if let Some(keyed) = self.comparison(candidate, before, condition) {
            return Some(keyed);
        }
        if let ExprKind::Or(any) = &condition.kind
            && let Some(parts) =
                any.iter().map(|part| self.comparison(candidate, before, part)).collect::<Option<Vec<_>>>()
            && parts.iter().all(|part| part.rank() == 0)
        {
            let depths = parts.iter().fold((0, 0), |all, own| (all.0.max(own.depths.0), all.1.max(own.depths.1)));
            let keys = parts.into_iter().flat_map(|part| part.keys).collect();
            return Some(Correlation {
                keys,
                window: None,
                condition: condition.clone(),
                rewrite: Strategy::UnnestJoin,
                depths,
            });
        }
        let inside = inside(candidate, before);
        let depths = (self.scope.depth_of(candidate.source, &[]), self.scope.depth_of(condition, &inside));
        let is_inside = inside.iter().any(|&own| terms::mentions(condition, own));
        (is_inside && depths.0 < depths.1 && is_long(candidate.source)).then(|| Correlation {
            keys: Vec::new(),
            window: None,
            condition: condition.clone(),
            rewrite: Strategy::UnnestJoin,
            depths,
        })
    }

    /// A condition that compares something of the item with something from outside.
    fn comparison(&self, candidate: Candidate<'_>, before: &[Clause], condition: &Expr) -> Option<Correlation> {
        let ExprKind::Compare(style, op, a, b) = &condition.kind else { return None };
        let (own, inside) = (candidate.variable, inside(candidate, before));
        let is_inside = |expr: &Expr| inside.iter().any(|&own| terms::mentions(expr, own));
        let (op, inner, outer) = if is_inside(a) { (*op, a, b) } else { (op.flipped(), b, a) };
        let mut key = with_lets(inner, before);
        key.infer_type(self.dialect, Type::ANY);
        let settled = self.scope.settled_depth(candidate.source, &[]).max(self.scope.settled_depth(&key, &[own]));
        let depths = (settled, self.scope.depth_of(outer, &[]));
        if !is_inside(inner)
            || is_inside(outer)
            || depths.0 >= depths.1
            || key.uses_position()
            || self.scope.constructs(&key)
        {
            return None;
        }
        let is_group =
            op == CompareOp::Eq && outer.free_variables().into_iter().any(|own| self.scope.known(own).is_distinct);
        let rewrite = if is_group { Strategy::UnnestGroup } else { Strategy::UnnestJoin };
        let found = Correlation { keys: Vec::new(), window: None, condition: condition.clone(), rewrite, depths };
        match (style, op) {
            (CompareStyle::Node, CompareOp::Lt | CompareOp::Gt) => {
                let item = Box::new(terms::variable(own, candidate.source.gives.item(), inner.span));
                let condition = Expr { kind: ExprKind::Compare(*style, op, item, outer.clone()), ..*condition };
                let is_item = as_focus(&key, own).is_some_and(|key| matches!(key.kind, ExprKind::ContextItem));
                (is_item && candidate.source.gives.is_node_set()).then_some(Correlation {
                    window: Some(op),
                    condition,
                    ..found
                })
            }
            (CompareStyle::Member, _) if op != CompareOp::Eq => None,
            _ => {
                let has_texts = key.gives.kinds.within(kinds::ELEMENT | kinds::ATTRIBUTE);
                let is_plain = matches!(style, CompareStyle::General | CompareStyle::Value);
                let field = as_focus(&key, own).filter(|_| has_texts && is_plain).and_then(|key| Field::of_path(&key));
                Some(Correlation {
                    keys: vec![JoinKeys { style: *style, op, is_flipped: !is_inside(a), inner: key, field }],
                    ..found
                })
            }
        }
    }
}

/// The variables of a subquery that are bound before a condition.
fn inside(candidate: Candidate<'_>, before: &[Clause]) -> Vec<VarId> {
    before.iter().flat_map(Clause::variables).chain([candidate.variable]).collect()
}

/// A key of the item in `own` as an expression about the context item, if it uses no other focus.
pub(crate) fn as_focus(key: &Expr, own: VarId) -> Option<Expr> {
    match &key.kind {
        _ if key.uses_focus() => None,
        ExprKind::Map(item, each) if item.is_variable(own) && !terms::mentions(each, own) => Some((**each).clone()),
        _ => {
            let item = key.find(&|part| part.is_variable(own)).map_or(Type::ANY.item(), |part| part.gives);
            Some(terms::about_focus(key.clone(), own, item))
        }
    }
}

/// Whether it may well have many items.
pub(super) fn is_long(expr: &Expr) -> bool {
    expr.gives.may_be_many && !matches!(expr.kind, ExprKind::Sequence(_) | ExprKind::Range(..))
}

/// `for $own in source CLAUSES return $own`
pub(super) fn items_passing(own: VarId, source: Expr, mut clauses: Vec<Clause>) -> Expr {
    let (span, gives) = (source.span, source.gives.or_fewer());
    clauses.insert(0, terms::for_clause(own, source));
    Expr { kind: ExprKind::Flwor(clauses, Box::new(terms::variable(own, gives.item(), span))), span, gives }
}
