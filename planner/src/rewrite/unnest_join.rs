//! `unnest-join`: the ways in which a correlated subquery is written. A `for` with a `where` and a predicate are joins,
//! `some` and a comparison with a long sequence are semijoins, and `every` is an antijoin.

use twigdex_syntax::*;

use super::scope::Depth;
use super::subquery::{Candidate, items_passing};
use super::{Rewriter, take, variable};

impl Rewriter<'_> {
    /// Makes a join the source of the `for` at `at`, and moves its conditions there.
    pub(super) fn unnest_for(&mut self, clauses: &mut Vec<Clause>, at: usize, result: &Expr) {
        let Clause::For { binding: Binding { variable, declared: None }, at: None, allowing_empty: false, source } =
            &clauses[at]
        else {
            return;
        };
        if self.scope.depth() == Depth::TOP || matches!(source.kind, ExprKind::Joined(..)) {
            return;
        }
        let mut rest = Vec::new();
        for clause in &clauses[at + 1..] {
            match clause {
                Clause::Where(test) => rest.extend(conjuncts(test).into_iter().cloned().map(Clause::Where)),
                other => rest.push(other.clone()),
            }
        }
        let places = movable(&rest);
        let near: Vec<Clause> = places.iter().map(|&place| rest[place].clone()).collect();
        let Some((join, used)) = self.join(&Candidate { variable: *variable, source, clauses: &near }, false) else {
            return;
        };
        for &place in places[..used].iter().rev() {
            let is_needed = matches!(&rest[place], Clause::Let { binding, .. }
                if binding.declared.is_some() || is_used(binding.variable, &rest[place + 1..], result));
            if !is_needed {
                rest.remove(place);
            }
        }
        clauses[at] = super::for_clause(*variable, join);
        clauses.splice(at + 1.., rest);
    }

    /// Makes a join of the first step, or the filter, that has a correlated predicate.
    pub(super) fn unnest_predicate(&mut self, expr: &mut Expr) {
        let span = expr.span;
        let found = match &expr.kind {
            ExprKind::Filter(base, predicates) => {
                let source = |leading: &[Expr]| filtered((**base).clone(), leading);
                self.join_predicates(predicates, &source).map(|(join, rest)| filtered(join, rest))
            }
            ExprKind::Path(path) => (0..path.steps.len()).find_map(|at| {
                let Step::Axis(step) = &path.steps[at] else { return None };
                let source = |leading: &[Expr]| {
                    let last = Step::Axis(AxisStep { predicates: leading.to_vec(), test: step.test.clone(), ..*step });
                    let steps = path.steps[..at].iter().cloned().chain([last]).collect();
                    let span = Span { end: step.span.end.max(span.start), ..span };
                    let gives = Type { is_ordered: true, ..Type::of(Kinds::of_test(&step.test), Occurrence::Any) };
                    Expr { kind: ExprKind::Path(Path { start: path.start.clone(), steps }), span, gives }
                };
                // A step counts positions for each context on its own, which a join of all its nodes cannot.
                let first = self.first_correlated(&step.predicates, &source)?;
                if step.predicates[first..].iter().any(Expr::is_positional) {
                    return None;
                }
                let (join, _) = self.join_predicates(&step.predicates, &source)?;
                Some(match &path.steps[at + 1..] {
                    [] => join,
                    steps => {
                        let start = Start::Expr(Box::new(join));
                        Expr::new(ExprKind::Path(Path { start, steps: steps.to_vec() }), span)
                    }
                })
            }),
            _ => None,
        };
        if let Some(found) = found {
            expr.kind = found.kind;
        }
    }

    /// The first predicate with a variable that changes more often than the items do.
    fn first_correlated(&self, predicates: &[Expr], source: &dyn Fn(&[Expr]) -> Expr) -> Option<usize> {
        if predicates.is_empty() {
            return None;
        }
        let fixed = self.scope.depth_of(&source(&[]), &[]);
        predicates.iter().position(|predicate| {
            let depth = |own| self.scope.depth_of(&variable(own, predicate.span), &[]);
            predicate.free_variables().into_iter().any(|own| depth(own) > fixed)
        })
    }

    /// The items that pass the predicates, up to a positional one after the join, and the predicates that are left.
    fn join_predicates<'p>(
        &mut self,
        predicates: &'p [Expr],
        source: &dyn Fn(&[Expr]) -> Expr,
    ) -> Option<(Expr, &'p [Expr])> {
        let (leading, later) = predicates.split_at(self.first_correlated(predicates, source)?);
        let (tests, rest) = later.split_at(later.iter().take_while(|test| !test.is_positional()).count());
        let own = self.scope.new_variable();
        let mut clauses: Vec<_> =
            tests.iter().flat_map(conjuncts).map(|test| Clause::Where(about(own, test))).collect();
        let (join, used) =
            self.join(&Candidate { variable: own, source: &source(leading), clauses: &clauses }, true)?;
        Some((if used == clauses.len() { join } else { items_passing(own, join, clauses.split_off(used)) }, rest))
    }

    /// `some` asks for a match. `every ... satisfies not(c)` asks for none.
    pub(super) fn unnest_quantifier(&mut self, expr: &mut Expr) {
        let ExprKind::Quantified(quantified) = &expr.kind else { return };
        let [(Binding { variable: own, declared: None }, source)] = quantified.bindings.as_slice() else { return };
        let (function, test) = match &quantified.satisfies.kind {
            _ if !quantified.every => (Function::Exists, &quantified.satisfies),
            ExprKind::Call(Function::Not, arguments) => (Function::Empty, &arguments[0]),
            _ => return,
        };
        let clauses: Vec<_> = conjuncts(test).into_iter().cloned().map(Clause::Where).collect();
        let Some((join, used)) = self.join(&Candidate { variable: *own, source, clauses: &clauses }, true) else {
            return;
        };
        if used == clauses.len() {
            expr.kind = ExprKind::Call(function, vec![join]);
        } else if let ExprKind::Quantified(quantified) = &mut expr.kind {
            // The matches are tested again, in full, so that the first witness still ends the search.
            quantified.bindings[0].1 = join;
        }
    }

    /// `x = LONG`, where no loop changes the long side, asks whether one of its items matches.
    pub(super) fn unnest_comparison(&mut self, expr: &mut Expr) {
        let ExprKind::Compare(CompareStyle::General, op, a, b) = &expr.kind else { return };
        let is_fixed = |side: &Expr| {
            let is_whole = matches!(side.kind, ExprKind::Variable(_)) || self.scope.depth_of(side, &[]) == Depth::TOP;
            is_whole && self.scope.is_long(side)
        };
        let is_left = self.scope.depth_of(a, &[]) < self.scope.depth_of(b, &[]);
        let (op, source, outer) = if is_left { (*op, a, b) } else { (op.flipped(), b, a) };
        if !is_fixed(source) {
            return;
        }
        let own = self.scope.new_variable();
        let kind = ExprKind::Compare(CompareStyle::General, op, Box::new(variable(own, source.span)), outer.clone());
        let clauses = [Clause::Where(Expr::new(kind, expr.span))];
        if let Some((join, _)) = self.join(&Candidate { variable: own, source, clauses: &clauses }, true) {
            expr.kind = ExprKind::Call(Function::Exists, vec![join]);
        }
    }
}

fn conjuncts(test: &Expr) -> Vec<&Expr> {
    if let ExprKind::And(all) = &test.kind { all.iter().flat_map(conjuncts).collect() } else { vec![test] }
}

/// The places of the `let` and `where` clauses that need no `for` among these, up to a clause of any other kind.
fn movable(clauses: &[Clause]) -> Vec<usize> {
    let (mut later, mut places) = (Vec::new(), Vec::new());
    for (place, clause) in clauses.iter().enumerate() {
        match clause {
            Clause::Let { value: expr, .. } | Clause::Where(expr)
                if !expr.free_variables().iter().any(|variable| later.contains(variable)) =>
            {
                places.push(place)
            }
            Clause::For { .. } | Clause::Let { .. } | Clause::Where(_) => later.extend(clause.variables()),
            _ => break,
        }
    }
    places
}

fn is_used(wanted: VarId, clauses: &[Clause], result: &Expr) -> bool {
    let rest = Expr::new(ExprKind::Flwor(clauses.to_vec(), Box::new(result.clone())), result.span);
    rest.free_variables().contains(&wanted)
        || clauses.iter().any(|clause| matches!(clause, Clause::GroupBy(keys) if keys.contains(&wanted)))
}

fn filtered(base: Expr, predicates: &[Expr]) -> Expr {
    match predicates {
        [] => base,
        _ => Expr {
            gives: base.gives.or_fewer(),
            span: base.span,
            kind: ExprKind::Filter(Box::new(base), predicates.to_vec()),
        },
    }
}

/// A predicate as a condition on the item in `own`. The sides of a comparison stay apart.
fn about(own: VarId, test: &Expr) -> Expr {
    let focus_on = |part: &mut Expr| {
        if part.uses_focus() {
            part.kind = ExprKind::Map(Box::new(variable(own, part.span)), Box::new(take(part)));
        }
    };
    let mut test = test.clone();
    match test.kind {
        ExprKind::Compare(..) => test.for_each_child_mut(&mut |side| focus_on(side)),
        _ => focus_on(&mut test),
    }
    test
}
