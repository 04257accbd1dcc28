//! The steps of a `PATTERN:`, for which names stand in the rest of the query.

use twigdex_labeling::Axis;

use super::member::outside_predicates;
use super::names::step_name;
use super::*;
use crate::parse::step;

/// For each named step of a pattern, the way to it from the member. Steps nearer the member come first.
#[derive(Default)]
pub(super) struct Twig(Vec<(String, Vec<Step>)>);

impl Twig {
    pub(super) fn of(pattern: &Path) -> Twig {
        let (mut twig, mut way) = (Twig::default(), Vec::new());
        // How to go up from the step below, which the member itself does not need.
        let mut up = None;
        for here in pattern.steps.iter().rev() {
            let Step::Axis(axis_step) = here else { break };
            if axis_step.axis == Axis::DescendantOrSelf && axis_step.test == NodeTest::Any {
                up = up.and(Some(Axis::Ancestor));
                continue;
            }
            if let Some(axis) = up {
                // Of the ancestors with this name, only some may match the pattern.
                let tests = axis_step.predicates.iter().filter(|own| axis == Axis::Ancestor && !own.is_positional());
                way.push(Step::Axis(AxisStep { axis, predicates: tests.cloned().collect(), ..axis_step.clone() }));
            }
            twig.add(here, &way);
            up = match axis_step.axis {
                Axis::Child | Axis::Attribute => Some(Axis::Parent),
                Axis::Descendant => Some(Axis::Ancestor),
                _ => break,
            };
        }
        twig
    }

    /// Adds a step that `way` leads to, and the steps in its predicates.
    fn add(&mut self, here: &Step, way: &[Step]) {
        self.0.extend(step_name(here).map(|name| (name.to_owned(), way.to_vec())));
        if let Step::Axis(here) = here {
            here.predicates.iter().for_each(|predicate| self.add_branches(predicate, way));
        }
    }

    fn add_branches(&mut self, expr: &Expr, way: &[Step]) {
        let ExprKind::Path(Path { start: Start::Context, steps }) = &expr.kind else {
            return expr.for_each_child(&mut |child| self.add_branches(child, way));
        };
        let mut way = way.to_vec();
        for here in steps {
            let Step::Axis(axis_step) = here else { break };
            way.push(step(axis_step.axis, axis_step.test.clone(), axis_step.span));
            self.add(here, &way);
        }
    }

    /// Puts the way to its step in the place of each name that starts a path.
    pub(super) fn substitute(&self, expr: &mut Expr) {
        outside_predicates(expr, &mut |child, same_focus| {
            if same_focus {
                self.substitute(child);
            }
        });
        let ExprKind::Path(Path { start: Start::Context, steps }) = &mut expr.kind else { return };
        let Some((_, way)) = self.0.iter().find(|(name, _)| step_name(&steps[0]) == Some(name)) else { return };
        let Step::Axis(first @ AxisStep { axis: Axis::Child, .. }) = steps[0].clone() else { return };
        let tests = (!first.predicates.is_empty()).then_some(Step::Axis(AxisStep {
            axis: Axis::Itself,
            test: NodeTest::Any,
            ..first
        }));
        steps.splice(..1, way.iter().cloned().chain(tests));
        if steps.is_empty() {
            expr.kind = ExprKind::ContextItem;
        }
    }
}
