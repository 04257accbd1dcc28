//! `lift-invariant`: what stands in a loop that does not change it is marked `ExprKind::Cached`, and is computed again
//! only when what it depends on changes. It is still computed only where the query comes to it, so no error is new.

use twigdex_labeling::Axis;
use twigdex_syntax::{AxisStep, Cached, Clause, Expr, ExprKind, Module, Place, Step, Type, kinds};

use super::scope::{Pass, Scope};
use crate::terms::{self, take};

pub(crate) struct Lifter {
    scope: Scope,
    /// The loops up to this many do not make the current expression run again, since one around it is cached.
    settled: usize,
    /// How many expressions have been marked.
    pub(crate) count: usize,
}

impl Lifter {
    pub(crate) fn new(module: &Module) -> Lifter {
        Lifter { scope: Scope::new(module), settled: 0, count: 0 }
    }

    pub(crate) fn lift(&mut self, root: &mut Expr, place: Place) {
        self.scope.enter(place);
        self.visit(root);
    }

    /// What depends on a parameter is kept from call to call only if it searches a subtree, as most calls differ.
    fn outlasts_a_call(&self, expr: &Expr) -> bool {
        let is_deep =
            |step: &Step| matches!(step, Step::Axis(AxisStep { axis: Axis::Descendant | Axis::DescendantOrSelf, .. }));
        self.scope.dependencies(expr, &[]).iter().all(|own| own.is_anchor)
            || expr.any(&|part| matches!(&part.kind, ExprKind::Path(path) if path.steps.iter().any(is_deep)))
    }

    /// Leaves the way from an aggregate to its subquery as it is.
    fn visit_aggregate(&mut self, marked: &mut Expr) {
        let outer = std::mem::replace(&mut self.settled, self.scope.depth());
        self.visit_operands(marked);
        self.settled = outer;
    }

    /// `r[$i]` is `(r)[$i]`, in which the list of the children is kept while the parent stays the same.
    fn keep_children(&mut self, step: &mut Step) {
        let Step::Axis(own @ AxisStep { axis: Axis::Child, .. }) = step else { return };
        let is_fixed = |predicate: &&Expr| {
            self.scope.dependencies(predicate, &[]).iter().all(|own| own.expr.free_variables().is_empty())
        };
        let fixed = own.predicates.iter().take_while(is_fixed).count();
        if !own.predicates.get(fixed).is_some_and(|next| next.is_positional() && next.is_same_for_all()) {
            return;
        }
        let (predicates, parent) =
            (own.predicates.split_off(fixed), terms::context_item(Type::one(kinds::NODE), own.span));
        let value = terms::path(parent.clone(), vec![Step::Axis(own.clone())], own.span);
        let (span, gives) = (own.span, value.gives);
        let children = ExprKind::Cached(Box::new(Cached { number: self.count, value, depends_on: vec![parent] }));
        *step = Step::Expr(Expr {
            kind: ExprKind::Filter(Box::new(Expr { kind: children, span, gives }), predicates),
            span,
            gives,
        });
        self.count += 1;
    }

    /// Leaves the form of a subquery as it is, and its source, which its table keeps.
    fn visit_join(&mut self, marked: &mut Expr) {
        let ExprKind::Flwor(clauses, _) = &mut marked.kind else { return self.visit_aggregate(marked) };
        let depth = self.scope.depth();
        for clause in clauses {
            match clause {
                Clause::For { binding, source, .. } => {
                    let outer = std::mem::replace(&mut self.settled, depth);
                    self.visit(source);
                    self.settled = outer;
                    self.scope.bind(binding.variable, None);
                }
                // The engine finds the outer keys by their places in the condition.
                Clause::Where(Expr { kind: ExprKind::And(all) | ExprKind::Or(all), .. }) => {
                    all.iter_mut().for_each(|part| self.visit_operands(part))
                }
                Clause::Where(condition) => self.visit_operands(condition),
                _ => self.visit_clause(clause),
            }
        }
    }
}

impl Pass for Lifter {
    fn scope(&mut self) -> &mut Scope {
        &mut self.scope
    }

    fn visit(&mut self, expr: &mut Expr) {
        let (depth, outer) = (self.scope.depth(), self.settled);
        let is_invariant = depth > outer
            && is_worth_keeping(expr)
            && !self.scope.constructs(expr)
            && self.scope.settled_depth(expr, &[]) < depth
            && (depth > 1 || self.outlasts_a_call(expr));
        if is_invariant {
            self.settled = depth;
        }
        let depends_on =
            is_invariant.then(|| self.scope.dependencies(expr, &[]).into_iter().map(|own| own.expr).collect());
        match &mut expr.kind {
            ExprKind::Joined(_, marked) => self.visit_join(marked),
            _ => self.visit_operands(expr),
        }
        self.settled = outer;
        if let ExprKind::Path(path) = &mut expr.kind
            && depth > outer
            && !is_invariant
        {
            path.steps.iter_mut().for_each(|step| self.keep_children(step));
        }
        if let Some(depends_on) = depends_on {
            expr.kind = ExprKind::Cached(Box::new(Cached { number: self.count, value: take(expr), depends_on }));
            self.count += 1;
        }
    }
}

/// Whether evaluating it may be more work than finding its value again.
fn is_worth_keeping(expr: &Expr) -> bool {
    let is_quick = |step: &Step| matches!(step, Step::Axis(own) if own.predicates.is_empty() && matches!(own.axis, Axis::Attribute | Axis::Parent | Axis::Ancestor | Axis::Itself));
    let is_work = |part: &Expr| match &part.kind {
        ExprKind::Path(path) => !path.steps.iter().all(is_quick),
        ExprKind::CallUser(..)
        | ExprKind::Flwor(..)
        | ExprKind::Quantified(_)
        | ExprKind::Map(..)
        | ExprKind::Set(..) => true,
        ExprKind::Filter(_, predicates) => !predicates.iter().all(Expr::is_same_for_all),
        ExprKind::Cast(cast) => cast.operand.free_variables().is_empty() && !cast.operand.uses_focus(),
        ExprKind::Call(function, arguments) => {
            let takes_many =
                |(at, own): (usize, &Expr)| own.gives.may_be_many && function.use_of(at) != twigdex_syntax::Use::Count;
            arguments.iter().enumerate().any(takes_many)
        }
        ExprKind::MemberAggregate(_) => true,
        _ => false,
    };
    // A list must stay an aggregate, since only that makes a list of a cell.
    let is_list = matches!(expr.kind, ExprKind::MemberAggregate(_))
        && (expr.gives.may_be_many || expr.gives.kinds.meets(twigdex_syntax::kinds::UNTYPED));
    !is_list && expr.any(&is_work)
}
