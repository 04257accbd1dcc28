//! `dewey`: relatives by the prefixes of Dewey labels.

use super::cost::{ROW, SEARCH};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let sizes = question.sizes;
    let labels = if question.step.to.is_upward() { sizes.contexts + sizes.on_axis } else { sizes.contexts };
    let label = ROW * (sizes.depth + 4.0);
    question.join(10.0 + sizes.depth, labels * (label + question.search_steps() * SEARCH * 2.0) + sizes.found * label)
}
