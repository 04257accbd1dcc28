//! Several steps and their structural predicates as one tree pattern.

use twigdex_labeling::Axis;
use twigdex_syntax::{Expr, NodeTest};

use super::{Condition, Move, Step};

/// A tree of child, descendant and attribute moves that hangs from the contexts.
#[derive(Clone, Debug)]
pub struct Twig {
    /// Each move with the node that it starts from: 0 is the context, and `n` is where the `n`th move ends.
    pub arcs: Vec<(usize, Move)>,
    /// The first `spine` arcs lead to the result, and the rest branch from there.
    pub spine: usize,
    /// The predicates that the branches stand for.
    pub absorbed: Vec<Expr>,
    /// The places of the last step's other conditions.
    pub(crate) rest: Vec<usize>,
}

/// The most that the twig joins take.
const MOST_ARCS: usize = 512;

fn fits(step: &Step) -> bool {
    matches!(step.to.axis, Axis::Child | Axis::Descendant | Axis::Attribute)
        && matches!(step.to.test, NodeTest::Kind(..))
        && !step.to.leaves_rows()
        && step.positional.is_none()
}

impl Twig {
    /// The twig of as many of the first `steps` as fit, up to the first with a predicate.
    pub(crate) fn of(steps: &[Step]) -> Option<Twig> {
        let fitting = steps.iter().take_while(|step| fits(step)).count();
        let spine = steps[..fitting].iter().position(|step| !step.is_bare()).map_or(fitting, |last| last + 1);
        let arcs = steps[..spine].iter().map(|step| step.to.clone()).enumerate().collect();
        let mut twig = Twig { arcs, spine, absorbed: Vec::new(), rest: Vec::new() };
        for (place, condition) in steps[..spine].last()?.conditions.iter().enumerate() {
            let before = twig.arcs.len();
            match twig.branch(spine, condition) {
                Some(expr) => twig.absorbed.push(expr.clone()),
                None => {
                    twig.arcs.truncate(before);
                    twig.rest.push(place);
                }
            }
        }
        (twig.arcs.len() < MOST_ARCS).then_some(twig)
    }

    fn branch<'a>(&mut self, mut from: usize, condition: &'a Condition) -> Option<&'a Expr> {
        let Condition::Test(test) = condition else { return None };
        for step in test.path.as_ref().filter(|_| test.comparison.is_none())? {
            self.arcs.push((from, fits(step).then(|| step.to.clone())?));
            from = self.arcs.len();
            step.conditions.iter().try_for_each(|inner| self.branch(from, inner).map(drop))?;
        }
        Some(&test.expr)
    }
}
