//! `dewey`: relatives by the prefixes of Dewey labels.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    question.join(question.reading(10.0 + question.sizes.depth), question.labels() * question.costs.dewey)
}
