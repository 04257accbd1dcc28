//! `prelevel`: searches the list of nodes at the level where the step leads.

use super::cost::{ROW, SEARCH};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    question.join(14.0, question.sizes.contexts * question.search_steps() * SEARCH + question.sizes.found * ROW * 2.0)
}
