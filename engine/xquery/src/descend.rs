//! Plain steps down from one stored node, taken depth first, with no sequence made between them.

use std::ops::ControlFlow;

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_store::{Forest, Name, Node};
use twigdex_syntax::{AxisStep, Expr, ExprKind, Function, Literal, NameTest, NodeTest, Step};

/// Longer paths are taken in several parts, which bounds the recursion.
const MOST_STEPS: usize = 16;

type Visit<'a> = dyn FnMut(Node) -> ControlFlow<()> + 'a;

/// Whether the store can find a step's nodes by itself.
pub(super) fn is_direct(axis: Axis, test: &NodeTest) -> bool {
    matches!(
        (axis, test),
        (Axis::Child, NodeTest::Kind(NodeKind::Element, _) | NodeTest::Kind(NodeKind::Text, NameTest::Any))
            | (Axis::Attribute, NodeTest::Kind(NodeKind::Attribute, _))
            | (Axis::Descendant, NodeTest::Kind(NodeKind::Element, _))
    )
}

/// Visits the nodes of a step that [`is_direct`], until `visit` breaks.
#[inline]
pub(super) fn step(
    (forest, node): (&Forest, Node),
    (axis, test): (Axis, &NodeTest),
    likely_to_break: bool,
    mut visit: &mut Visit<'_>,
) -> Result<()> {
    let NodeTest::Kind(kind, test) = test else { return Ok(()) };
    let passes = |name: Name<'_>| passes(test, name);
    Ok(match (axis, kind) {
        (Axis::Descendant, _) => forest.named_descendants(node, &passes, likely_to_break, &mut visit),
        (_, NodeKind::Text) => forest.text_children(node, &mut visit),
        _ => forest.named_children(node, *kind, &passes, &mut visit),
    }?)
}

#[inline]
pub(super) fn passes(test: &NameTest, name: Name<'_>) -> bool {
    match test {
        NameTest::Written(prefix, local) if prefix.is_empty() => name.qualified() == local,
        _ => test.matches(name.prefix(), name.local(), name.uri()),
    }
}

/// Which of a step's nodes its predicates keep.
#[derive(Clone, Copy)]
enum Kept {
    All,
    Nth(usize),
    Last,
}

impl Kept {
    fn by(predicates: &[Expr]) -> Option<Kept> {
        let [only] = predicates else { return predicates.is_empty().then_some(Kept::All) };
        match &only.kind {
            ExprKind::Literal(Literal::Integer(digits)) => digits.parse().ok().map(Kept::Nth),
            ExprKind::Call(Function::Last, _) => Some(Kept::Last),
            _ => None,
        }
    }
}

/// How many of the first steps go one level down, and have no predicate but a number or `last()`.
pub(super) fn plain_steps(steps: &[Step]) -> usize {
    let is_plain = |step: &&Step| {
        matches!(step, Step::Axis(AxisStep { axis, test, predicates, .. })
            if Kept::by(predicates).is_some() && *axis != Axis::Descendant && is_direct(*axis, test))
    };
    steps.iter().take(MOST_STEPS).take_while(is_plain).count()
}

/// Visits what such steps lead to, in document order.
pub(super) fn chain(forest: &Forest, node: Node, steps: &[Step], visit: &mut Visit<'_>) -> Result<ControlFlow<()>> {
    let Some((Step::Axis(first), rest)) = steps.split_first() else { return Ok(visit(node)) };
    if let Some(kept @ (Kept::Nth(_) | Kept::Last)) = Kept::by(&first.predicates) {
        let (mut chosen, mut position) = (None, 0);
        step((forest, node), (first.axis, &first.test), false, &mut |found| {
            position += 1;
            match kept {
                Kept::Nth(wanted) if position != wanted => return ControlFlow::Continue(()),
                _ => chosen = Some(found),
            }
            if matches!(kept, Kept::Last) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        return chosen.map_or(Ok(ControlFlow::Continue(())), |found| chain(forest, found, rest, visit));
    }
    let mut outcome = Ok(ControlFlow::Continue(()));
    step((forest, node), (first.axis, &first.test), false, &mut |found| {
        outcome = if rest.is_empty() { Ok(visit(found)) } else { chain(forest, found, rest, visit) };
        *outcome.as_ref().unwrap_or(&ControlFlow::Break(()))
    })?;
    outcome
}
