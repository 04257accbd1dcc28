//! `bird`: relatives by arithmetic on BIRD numbers.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    question.join(question.reading(14.0), question.labels() * question.costs.bird)
}
