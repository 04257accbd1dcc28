//! `ritree`: a query of the relational interval tree for each context.

use super::cost::{ROW, SEARCH};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let (sizes, height) = (question.sizes, question.search_steps());
    let searches = if question.step.to.is_upward() { height } else { 1.0 };
    question.join(22.0, sizes.contexts * searches * height * SEARCH + sizes.found * ROW)
}
