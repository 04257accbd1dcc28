//! `unnest-join`, for steps across: `following-sibling::a[...]` searches the `a` of the parent, within a window that
//! starts at the context. All contexts with one parent then share one index.

use twigdex_labeling::Axis;
use twigdex_syntax::{
    AxisStep, CompareOp, CompareStyle, Expr, ExprKind, Function, NodeTest, Path, SetOp, Start, Step, Type, kinds,
};

use super::rewriter::Rewriter;
use super::unnest_join::Test;
use crate::terms;

/// The one node that a path starts from, its first step if that goes across, and its other steps.
fn across(expr: &Expr) -> Option<(Expr, &AxisStep, &[Step])> {
    let ExprKind::Path(Path { start, steps }) = &expr.kind else { return None };
    let (Step::Axis(first), rest) = steps.split_first()? else { return None };
    let from = match start {
        Start::Context => terms::context_item(Type::one(kinds::NODE), first.span),
        Start::Expr(start) if matches!(start.kind, ExprKind::Variable(_)) && start.gives.is_one(kinds::NODE) => {
            (**start).clone()
        }
        _ => return None,
    };
    let goes_across =
        matches!(first.axis, Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following | Axis::Preceding);
    goes_across.then_some((from, first, rest))
}

fn boolean(kind: ExprKind, like: &Expr) -> Expr {
    Expr { kind, span: like.span, gives: Type::one(kinds::BOOLEAN).or_fewer() }
}

impl Rewriter<'_> {
    pub(super) fn unnest_axis(&mut self, expr: &mut Expr) {
        if across(expr).is_some_and(|(_, step, _)| self.is_correlated(step)) {
            return self.window(expr);
        }
        match &mut expr.kind {
            ExprKind::Call(
                Function::Count | Function::Sum | Function::Avg | Function::Min | Function::Max,
                arguments,
            ) => {
                // The interpreter counts the nodes of a bare step at once.
                let has_work = |(_, step, rest): (_, &AxisStep, &[Step])| {
                    (!step.predicates.is_empty() || !rest.is_empty())
                        && !step.predicates.iter().any(Expr::is_positional)
                };
                if across(&arguments[0]).is_some_and(has_work) {
                    self.window(&mut arguments[0]);
                }
            }
            ExprKind::Compare(CompareStyle::General, ..) => self.compare_across(expr),
            _ => {}
        }
    }

    fn is_correlated(&self, step: &AxisStep) -> bool {
        let mut tests = step.predicates.iter().take_while(|own| !own.is_positional());
        tests.any(|own| {
            own.free_variables()
                .into_iter()
                .any(|own| self.scope.depth_of(&terms::variable(own, Type::ANY, step.span), &[]) > 0)
        })
    }

    /// `x = following::a/b` asks whether `following::a[b = $x]` finds a node.
    fn compare_across(&mut self, expr: &mut Expr) {
        let ExprKind::Compare(style, op, a, b) = &expr.kind else { return };
        let (op, path, other) = if across(a).is_some() { (*op, a, b) } else { (op.flipped(), b, a) };
        let Some((from, step, rest)) = across(path) else { return };
        if step.predicates.iter().any(Expr::is_positional)
            || self.scope.depth_of(other, &[]) == 0
            || !rest.iter().all(terms::is_downward)
        {
            return;
        }
        let (value, span) = (self.scope.new_variable(), expr.span);
        let key = terms::path(terms::context_item(Type::one(kinds::NODE), span), rest.to_vec(), path.span);
        let outer = terms::variable(value, other.gives, other.span);
        let mut step = step.clone();
        step.predicates.push(boolean(ExprKind::Compare(*style, op, Box::new(key), Box::new(outer)), expr));
        let found = terms::test(Function::Exists, terms::path(from, vec![Step::Axis(step)], path.span));
        expr.kind = terms::flwor(vec![terms::let_clause(value, (**other).clone())], found).kind;
    }

    /// Makes a join of a path whose first step goes across.
    fn window(&mut self, expr: &mut Expr) {
        let Some((from, step, rest)) = across(expr) else { return };
        let (span, is_sibling) = (step.span, matches!(step.axis, Axis::FollowingSibling | Axis::PrecedingSibling));
        let axis = |axis| terms::step(axis, NodeTest::Any, span);
        let all = match is_sibling {
            true => terms::path(
                from.clone(),
                vec![axis(Axis::Parent), terms::step(Axis::Child, step.test.clone(), span)],
                span,
            ),
            false => {
                let root = Expr { kind: ExprKind::Call(Function::Root, vec![from.clone()]), ..from };
                terms::path(root, vec![terms::step(Axis::Descendant, step.test.clone(), span)], span)
            }
        };
        let op = if step.axis.is_reverse() { CompareOp::Lt } else { CompareOp::Gt };
        let in_window = |item: &Expr| {
            boolean(ExprKind::Compare(CompareStyle::Node, op, Box::new(item.clone()), Box::new(from.clone())), item)
        };
        // An ancestor comes before a node and is not on its preceding axis, nor the node on the ancestor's following.
        let is_apart = |item: &Expr| {
            let (lower, upper) = if op == CompareOp::Lt { (&from, item) } else { (item, &from) };
            let above = terms::path(lower.clone(), vec![axis(Axis::Ancestor)], span);
            terms::test(
                Function::Empty,
                Expr {
                    kind: ExprKind::Set(SetOp::Intersect, Box::new(above.clone()), Box::new(upper.clone())),
                    ..above
                },
            )
        };
        let mut first: Vec<Test<'_>> = vec![Box::new(in_window)];
        if !is_sibling {
            first.insert(0, Box::new(is_apart));
        }
        let Some((join, positions)) = self.join_predicates(&all, &step.predicates, first) else { return };
        let found = match positions.first().filter(|_| step.axis.is_reverse()) {
            None => terms::filtered(join, positions.to_vec()),
            Some(nearest) if nearest.as_count() == Some(1) => {
                let last = Expr { kind: ExprKind::Call(Function::Last, Vec::new()), ..*nearest };
                terms::filtered(join, [last].into_iter().chain(positions[1..].iter().cloned()).collect())
            }
            Some(_) => {
                let gives = Type { is_ordered: false, ..join.gives };
                let reversed = Expr { kind: ExprKind::Call(Function::Reverse, vec![join]), span, gives };
                terms::path(terms::filtered(reversed, positions.to_vec()), vec![axis(Axis::Itself)], span)
            }
        };
        let found = terms::path(found, rest.to_vec(), expr.span);
        // An attribute has a parent and no siblings.
        let is_attached = is_sibling && self.may_be_attached(&from);
        expr.kind = match is_attached {
            true => ExprKind::If(
                Box::new(is_content(&from)),
                Box::new(found),
                Box::new(Expr::new(ExprKind::Sequence(Vec::new()), span)),
            ),
            false => found.kind,
        };
    }

    fn may_be_attached(&self, from: &Expr) -> bool {
        let own = if matches!(from.kind, ExprKind::ContextItem) { self.scope.context() } else { from.gives.kinds };
        own.meets(kinds::ATTRIBUTE | kinds::NAMESPACE)
    }
}

/// Whether a node is neither an attribute nor a namespace node.
fn is_content(node: &Expr) -> Expr {
    use twigdex_labeling::NodeKind::{Attribute, Namespace};
    let is = |kind| {
        let test = NodeTest::Kind(kind, twigdex_syntax::NameTest::Any);
        terms::path(node.clone(), vec![terms::step(Axis::Itself, test, node.span)], node.span)
    };
    terms::test(Function::Not, boolean(ExprKind::Or(vec![is(Attribute), is(Namespace)]), node))
}
