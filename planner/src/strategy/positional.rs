//! `positional`: one range of positions for all contexts, in time linear in input and output.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_rows()?;
    let positional = question.step.positional.as_ref().ok_or("the step has no positional predicate")?;
    positional.simple.as_ref().ok_or("the predicates are not one range of positions")?;
    let StepQuestion { sizes, costs, .. } = question;
    question.join(question.table() + question.listing(), (sizes.contexts + sizes.candidates) * costs.positional)
}
