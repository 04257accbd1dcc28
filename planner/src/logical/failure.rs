//! Which conditions cannot fail.

use twigdex_labeling::NodeKind;
use twigdex_syntax::{Dialect, NodeTest};

use super::{Condition, Step};

/// Whether a condition gives an answer for any node, so that it may be tested earlier than it is written.
pub(crate) fn cannot_fail(condition: &Condition, dialect: Dialect) -> bool {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().all(|part| cannot_fail(part, dialect)),
        Condition::Not(inner) => cannot_fail(inner, dialect),
        Condition::Test(test) => test.path.as_ref().is_some_and(|steps| {
            let is_safe = |step: &Step| {
                step.positional.is_none() && step.conditions.iter().all(|inner| cannot_fail(inner, dialect))
            };
            // Only the text of an element or an attribute can be read as a number.
            let is_untyped = matches!(
                steps.last().map(|step| &step.to.test),
                Some(NodeTest::Kind(NodeKind::Element | NodeKind::Attribute, _))
            );
            steps.iter().all(is_safe)
                && test
                    .comparison
                    .as_ref()
                    .is_none_or(|own| !own.is_number || (is_untyped && dialect != Dialect::Strict))
        }),
    }
}
