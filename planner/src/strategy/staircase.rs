//! `staircase`: an interval join on the node table, for every axis.

use super::cost::{ROW, gallop};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let sizes = question.sizes;
    question.join(7.0, sizes.contexts * ROW + gallop(sizes.contexts, sizes.candidates) + sizes.found * ROW)
}
