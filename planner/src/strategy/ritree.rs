//! `ritree`: a query of the relational interval tree for each context.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let StepQuestion { sizes, costs, .. } = question;
    // Going up, a query follows the backbone from its root.
    let queries = if question.step.to.is_upward() { question.search_steps() / 4.0 } else { 1.0 };
    question.join(question.reading(22.0), (sizes.contexts * queries + sizes.found / 4.0) * costs.ritree)
}
