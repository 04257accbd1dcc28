//! `bird`: relatives by arithmetic on BIRD numbers.

use super::cost::{ROW, SEARCH};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let sizes = question.sizes;
    let labels = if question.step.to.is_upward() { sizes.contexts + sizes.on_axis } else { sizes.contexts };
    question.join(14.0, labels * (ROW * 6.0 + question.search_steps() * SEARCH) + sizes.found * ROW * 6.0)
}
