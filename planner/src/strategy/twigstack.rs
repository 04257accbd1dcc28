//! `twigstack`: the holistic join of several steps and their branches.

use super::cost::{CONVERT, ROW};
use super::{Offer, StepOffer, StepQuestion};

pub(super) const NO_TWIG: &str = "a twig has only child, descendant and attribute steps to named nodes";

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let (twig, candidates, _) = question.twig.ok_or(NO_TWIG)?;
    let joined = (question.sizes.contexts + candidates) * ROW * 5.0;
    let lists =
        (candidates - question.sizes.candidates) * CONVERT + question.summaries() * (twig.arcs.len() - 1) as f64;
    Ok(StepOffer { runs_twig: true, ..question.join(7.0, lists + joined)? })
}
