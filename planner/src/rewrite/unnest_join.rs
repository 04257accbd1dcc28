//! `unnest-join`: the ways in which a correlated subquery is written. A `for` with a `where` and a predicate are joins,
//! `some` and a comparison with a long sequence are semijoins, and `every` is an antijoin.

use twigdex_labeling::Axis;
use twigdex_syntax::{
    AxisStep, Binding, Clause, CompareOp, CompareStyle, Expr, ExprKind, Function, NodeTest, Path, Span, Start, Step,
    Type, VarId, kinds,
};

use super::rewriter::Rewriter;
use super::subquery::{Candidate, is_long, items_passing};
use crate::terms::{self, conjuncts, take};

/// Makes a condition on an item.
pub(super) type Test<'a> = Box<dyn Fn(&Expr) -> Expr + 'a>;

impl Rewriter<'_> {
    /// Makes a join the source of the `for` at `at`, and moves its conditions there.
    pub(super) fn unnest_for(&mut self, clauses: &mut Vec<Clause>, at: usize, result: &Expr) {
        let Some((variable, source)) = terms::simple_for(&clauses[at]) else { return };
        if self.scope.depth() == 0 || matches!(source.kind, ExprKind::Joined(..)) {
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
        let Some((join, used)) = self.join(Candidate { variable, source, clauses: &near }, false) else { return };
        for &place in places[..used].iter().rev() {
            let is_needed = matches!(&rest[place], Clause::Let { binding, .. }
                if binding.declared.is_some() || is_used(binding.variable, &rest[place + 1..], result));
            if !is_needed {
                rest.remove(place);
            }
        }
        clauses[at] = terms::for_clause(variable, join);
        clauses.splice(at + 1.., rest);
    }

    /// Makes a join of the first step, or the filter, that has a correlated predicate.
    pub(super) fn unnest_predicate(&mut self, expr: &mut Expr) {
        let span = expr.span;
        let found = match &expr.kind {
            ExprKind::Filter(base, predicates) => self
                .join_predicates(base, predicates, Vec::new())
                .map(|(join, rest)| terms::filtered(join, rest.to_vec())),
            ExprKind::Path(path) => (0..path.steps.len()).find_map(|at| {
                let join = self.join_step(path, at, span)?;
                Some(terms::path(join, path.steps[at + 1..].to_vec(), span))
            }),
            _ => None,
        };
        if let Some(found) = found {
            expr.kind = found.kind;
        }
    }

    /// The nodes of a path up to its step at `at`, from a join on that step's predicates.
    fn join_step(&mut self, path: &Path, at: usize, span: Span) -> Option<Expr> {
        let step = terms::axis_step(&path.steps[at]).filter(|step| !step.predicates.is_empty())?;
        // A step counts positions for each context on its own, and a join has the nodes of all its contexts.
        let fixed = step
            .predicates
            .iter()
            .take_while(|own| self.scope.depth_of(own, &[]) == 0 || own.free_variables().is_empty());
        let counted = fixed.enumerate().filter(|(_, own)| own.is_positional()).last().map_or(0, |(place, _)| place + 1);
        let (own, predicates) = step.predicates.split_at(counted);
        if step.axis != Axis::Child && predicates.iter().any(Expr::is_positional) {
            return None;
        }
        let last = Step::Axis(AxisStep { predicates: own.to_vec(), test: step.test.clone(), ..*step });
        let steps = path.steps[..at].iter().cloned().chain([last]).collect();
        let span = Span { end: step.span.end.max(span.start), ..span };
        let mut source = Expr::new(ExprKind::Path(Path { start: path.start.clone(), steps }), span);
        source.infer_type(self.dialect, Type::one(kinds::NODE));
        let (join, rest) = self.join_predicates(&source, predicates, Vec::new())?;
        Some(if rest.is_empty() { join } else { self.for_each_parent(join, &path.steps[..at], &path.start, rest) })
    }

    /// Applies positional predicates to the nodes of a join, among those with one parent.
    fn for_each_parent(&mut self, join: Expr, steps: &[Step], start: &Start, predicates: &[Expr]) -> Expr {
        let has_one_parent = steps.is_empty() && !matches!(start, Start::Expr(start) if start.gives.may_be_many);
        if has_one_parent {
            return terms::filtered(join, predicates.to_vec());
        }
        let (all, parent, span, node) =
            (self.scope.new_variable(), self.scope.new_variable(), join.span, Type::one(kinds::NODE));
        let up = || vec![terms::step(Axis::Parent, NodeTest::Any, span)];
        let (focus, nodes) = (terms::context_item(node, span), terms::variable(all, join.gives, span));
        let sides = (terms::path(focus.clone(), up(), span), terms::variable(parent, node, span));
        let kind = ExprKind::Compare(CompareStyle::Node, CompareOp::Eq, Box::new(sides.0), Box::new(sides.1));
        let is_child = Expr { kind, span, gives: Type::one(kinds::BOOLEAN).or_fewer() };
        let children =
            terms::filtered(nodes.clone(), [is_child].into_iter().chain(predicates.iter().cloned()).collect());
        let each = terms::flwor(vec![terms::let_clause(parent, focus)], children);
        let picked = terms::path(nodes, up().into_iter().chain([Step::Expr(each)]).collect(), span);
        terms::flwor(vec![terms::let_clause(all, join)], picked)
    }

    /// The items of `base` that pass the predicates up to a positional one after the join, and the predicates that are
    /// left. `first` makes conditions on the item that come before those that are correlated.
    pub(super) fn join_predicates<'p>(
        &mut self,
        base: &Expr,
        predicates: &'p [Expr],
        first: Vec<Test<'_>>,
    ) -> Option<(Expr, &'p [Expr])> {
        let fixed = self.scope.settled_depth(base, &[]);
        let is_fixed = |predicate: &&Expr| {
            let depth = |own| self.scope.depth_of(&terms::variable(own, Type::ANY, predicate.span), &[]);
            // What is put first may be the guard of a predicate.
            let may_lead = first.is_empty() || !(predicate.is_positional() || predicate.can_fail(self.dialect));
            may_lead && predicate.free_variables().into_iter().all(|own| depth(own) <= fixed)
        };
        let (leading, later) = predicates.split_at(predicates.iter().take_while(is_fixed).count());
        let (tests, rest) = later.split_at(later.iter().take_while(|test| !test.is_positional()).count());
        let (own, source) = (self.scope.new_variable(), terms::filtered(base.clone(), leading.to_vec()));
        let item = terms::variable(own, source.gives.item(), base.span);
        let tests = tests.iter().flat_map(conjuncts).map(|test| about(&item, test));
        let mut clauses: Vec<_> = first.iter().map(|make| make(&item)).chain(tests).map(Clause::Where).collect();
        let (join, used) = self.join(Candidate { variable: own, source: &source, clauses: &clauses }, true)?;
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
        let Some((join, used)) = self.join(Candidate { variable: *own, source, clauses: &clauses }, true) else {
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
        let ExprKind::Compare(style @ (CompareStyle::General | CompareStyle::Member), op, a, b) = &expr.kind else {
            return;
        };
        let is_left = self.scope.settled_depth(a, &[]) < self.scope.settled_depth(b, &[]);
        let (op, source, outer) = if is_left { (*op, a, b) } else { (op.flipped(), b, a) };
        let is_whole = matches!(source.kind, ExprKind::Variable(_)) || self.scope.settled_depth(source, &[]) == 0;
        if !is_whole || !is_long(source) {
            return;
        }
        let own = self.scope.new_variable();
        let item = terms::variable(own, source.gives.item(), source.span);
        let clauses =
            [Clause::Where(Expr { kind: ExprKind::Compare(*style, op, Box::new(item), outer.clone()), ..*expr })];
        if let Some((join, _)) = self.join(Candidate { variable: own, source, clauses: &clauses }, true) {
            expr.kind = ExprKind::Call(Function::Exists, vec![join]);
        }
    }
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
    terms::mentions(&terms::flwor(clauses.to_vec(), result.clone()), wanted)
        || clauses.iter().any(|clause| matches!(clause, Clause::GroupBy(keys) if keys.contains(&wanted)))
}

/// A predicate as a condition on an item. The sides of a comparison stay apart, also within `or`.
fn about(item: &Expr, test: &Expr) -> Expr {
    let focus_on = |part: &mut Expr| {
        if part.uses_focus() {
            part.kind = ExprKind::Map(Box::new(item.clone()), Box::new(take(part)));
        }
    };
    let mut test = test.clone();
    match test.kind {
        ExprKind::Compare(..) => test.for_each_child_mut(&mut |side| focus_on(side)),
        ExprKind::Or(_) => test.for_each_child_mut(&mut |part| *part = about(item, part)),
        _ => focus_on(&mut test),
    }
    test
}
