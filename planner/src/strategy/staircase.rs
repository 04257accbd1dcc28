//! `staircase`: an interval join on the node table, for every axis.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let StepQuestion { sizes, costs, .. } = question;
    question.join(
        question.table() + question.listing(),
        (sizes.contexts + sizes.found) * costs.staircase + costs.gallop(sizes.contexts, sizes.candidates),
    )
}
