//! `navigate`: follows the node table from each context. It runs any step, so it never declines.

use twigdex_syntax::NodeTest;

use super::cost::risk;
use super::{Form, Offer, Runs, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    let (StepQuestion { sizes, costs, .. }, to) = (question, &question.step.to);
    let cost = match &question.step.positional {
        None if to.is_downward() => (sizes.contexts + sizes.found) * costs.walk + sizes.on_axis * costs.visit,
        None => {
            (sizes.contexts + sizes.found) * costs.walk
                + (sizes.contexts + sizes.on_axis) * (costs.visit + costs.remember)
        }
        Some(positional) => {
            let counted = match &positional.simple {
                Some((before, range)) if before.is_empty() && !range.from_end => {
                    sizes.pairs.min(sizes.contexts * f64::from(range.last))
                }
                _ => sizes.pairs,
            };
            let visited = counted * (sizes.on_axis / sizes.found.max(1.0)).max(1.0);
            let tested =
                if positional.simple.as_ref().is_some_and(|(before, _)| before.is_empty()) { 0.0 } else { counted };
            let kept = (sizes.contexts + sizes.found.min(sizes.contexts)) * costs.walk;
            (sizes.contexts + tested) * costs.evaluate + visited * costs.evaluate_visit + kept
        }
    };
    let keeps_text = question.form == Form::Nodes && to.test == NodeTest::Any && !to.ignores_text;
    let gives = if to.leaves_rows() || keeps_text { Form::Nodes } else { Form::Rows };
    let checking = if question.form == Form::Nodes { 0.0 } else { question.reading(26.0) };
    Ok(StepOffer { cost: cost + checking + risk(question.statistics), gives, runs: Runs::Step })
}
