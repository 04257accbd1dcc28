//! Other ways to write a path that find the same nodes. Each is planned too, and the cheapest wins.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{AxisStep, Dialect, Expr, ExprKind, Function, NameTest, NodeTest, Start};

use crate::logical::{Condition, Move, Step, Test, cannot_fail};
use crate::strategy::Strategy;

/// The most steps that a path may have for its turns to be tried.
const MOST_STEPS: usize = 12;

/// Each turn of a path from the documents, with the rewrite that gives it. `may_join_upward` is asked with the place
/// of the upper step.
pub(super) fn of(
    steps: &[Step],
    dialect: Dialect,
    may_join_upward: impl Fn(usize) -> bool,
) -> Vec<(Strategy, Vec<Step>)> {
    let mut turns = Vec::new();
    for place in (0..steps.len().saturating_sub(1)).filter(|_| steps.len() <= MOST_STEPS) {
        let (first, second) = (&steps[place], &steps[place + 1]);
        // A turn tests its conditions on nodes that the written path would not, so none of them may be able to fail.
        let is_movable = |step: &Step| {
            step.positional.is_none() && step.conditions.iter().all(|condition| cannot_fail(condition, dialect))
        };
        if !is_movable(first) || !is_movable(second) || !first.to.gives_elements() || !second.to.gives_elements() {
            continue;
        }
        let is_everywhere = place == 0 && first.to.axis == Axis::Descendant;
        let turned = match second.to.axis {
            Axis::Parent | Axis::Ancestor => {
                forward(first, second, is_everywhere).map(|turned| (Strategy::ReverseToForward, turned))
            }
            Axis::Child | Axis::Descendant => upward(first, second, is_everywhere)
                .filter(|_| may_join_upward(place))
                .map(|turned| (Strategy::JoinUpward, turned)),
            _ => None,
        };
        turns.extend(
            turned.map(|(rewrite, turned)| (rewrite, [&steps[..place], &turned, &steps[place + 2..]].concat())),
        );
    }
    turns
}

/// `//k/ancestor::a` is `//a[descendant::k]`, and `x/k/parent::a` is `x/self::a[k]`.
fn forward(first: &Step, second: &Step, is_everywhere: bool) -> Option<Vec<Step>> {
    let (axis, back) = match (first.to.axis, second.to.axis) {
        (Axis::Child, Axis::Parent) => (Axis::Itself, Axis::Child),
        (Axis::Descendant, Axis::Parent) => (Axis::DescendantOrSelf, Axis::Child),
        (Axis::Descendant, Axis::Ancestor) if is_everywhere => (Axis::Descendant, Axis::Descendant),
        _ => return None,
    };
    let mut turned = along(second, axis);
    turned.conditions.insert(0, exists(along(first, back)));
    Some(vec![turned])
}

/// `x/a[p]/b[q]` is `x/a/b[q][parent::*[p]]`, and `//a[p]//b[q]` is `//b[q][ancestor::a[p]]`.
fn upward(first: &Step, second: &Step, is_everywhere: bool) -> Option<Vec<Step>> {
    let mut turned = second.clone();
    match second.to.axis {
        _ if first.conditions.is_empty() => None,
        Axis::Child => {
            let mut parent = along(first, Axis::Parent);
            parent.to.test = NodeTest::Kind(NodeKind::Element, NameTest::Any);
            turned.conditions.push(exists(parent));
            Some(vec![Step { conditions: Vec::new(), ..first.clone() }, turned])
        }
        _ => {
            turned.conditions.push(exists(along(first, Axis::Ancestor)));
            is_everywhere.then(|| vec![turned])
        }
    }
}

fn along(step: &Step, axis: Axis) -> Step {
    Step { to: Move { axis, test: step.to.test.clone(), ignores_text: false }, ..step.clone() }
}

/// The condition that a step finds a node. It has no place in the query's text.
fn exists(step: Step) -> Condition {
    let predicates = step.conditions.iter().map(written).collect();
    let own = AxisStep { axis: step.to.axis, test: step.to.test.clone(), predicates, span: Default::default() };
    let kind =
        ExprKind::Path(twigdex_syntax::Path { start: Start::Context, steps: vec![twigdex_syntax::Step::Axis(own)] });
    Condition::Test(Box::new(Test {
        expr: Expr::new(kind, Default::default()),
        path: Some(vec![step]),
        comparison: None,
        probe: None,
    }))
}

/// Steps as a path from the context item. Of the last step's conditions it leaves out those at the places `rest`.
pub(super) fn as_path(steps: &[&Step], rest: &[usize]) -> Expr {
    let spell = |(number, step): (usize, &&Step)| {
        let mut predicates = Vec::new();
        if let Some(positional) = &step.positional {
            positional.whole.for_each_child(&mut |predicate| predicates.push(predicate.clone()));
        }
        let kept =
            step.conditions.iter().enumerate().filter(|(place, _)| number + 1 < steps.len() || !rest.contains(place));
        predicates.extend(kept.map(|(_, condition)| written(condition)));
        twigdex_syntax::Step::Axis(AxisStep {
            axis: step.to.axis,
            test: step.to.test.clone(),
            predicates,
            span: Default::default(),
        })
    };
    let steps = steps.iter().enumerate().map(spell).collect();
    Expr::new(ExprKind::Path(twigdex_syntax::Path { start: Start::Context, steps }), Default::default())
}

fn written(condition: &Condition) -> Expr {
    let kind = match condition {
        Condition::All(all) => ExprKind::And(all.iter().map(written).collect()),
        Condition::Any(any) => ExprKind::Or(any.iter().map(written).collect()),
        Condition::Not(inner) => ExprKind::Call(Function::Not, vec![written(inner)]),
        // It may have stood inside `and`, where a number is no position.
        Condition::Test(test) => ExprKind::Call(Function::Boolean, vec![test.expr.clone()]),
    };
    Expr { gives: twigdex_syntax::Type::one(twigdex_syntax::kinds::BOOLEAN), ..Expr::new(kind, Default::default()) }
}
