//! `navigate`: follows the node table from each context. It runs any step, so it never declines.

use super::cost::{EVALUATE, VISIT, WALK, risk};
use super::{Form, Offer, StepOffer, StepQuestion};
use crate::syntax::NodeTest;

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    let (sizes, to) = (question.sizes, &question.step.to);
    let cost = match &question.step.positional {
        None => sizes.contexts * WALK + sizes.on_axis * VISIT,
        Some(positional) => {
            let counted = match &positional.simple {
                Some((before, range)) if before.is_empty() && !range.from_end => {
                    sizes.pairs.min(sizes.contexts * f64::from(range.last))
                }
                _ => sizes.pairs,
            };
            sizes.contexts * EVALUATE + counted * (EVALUATE / 2.0 + VISIT * sizes.on_axis / sizes.found.max(1.0))
        }
    };
    let keeps_text = question.form == Form::Nodes && to.test == NodeTest::Any && !to.ignores_text;
    let gives = if to.leaves_rows() || keeps_text { Form::Nodes } else { Form::Rows };
    Ok(StepOffer { cost: cost + question.reading(26.0) + risk(question.statistics), gives, runs_twig: false })
}
