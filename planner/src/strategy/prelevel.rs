//! `prelevel`: searches the list of nodes at the level where the step leads.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let StepQuestion { sizes, costs, .. } = question;
    question.join(question.reading(14.0), (sizes.contexts + sizes.found / 2.0) * costs.prelevel)
}
