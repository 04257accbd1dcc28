//! `pathid`: prunes a twig by path ids, and joins what is left.

use super::cost::{CONVERT, ROW};
use super::twigstack::NO_TWIG;
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let (twig, candidates, matches) = question.twig.ok_or(NO_TWIG)?;
    let arcs = twig.arcs.len() as f64;
    let pruning = (question.sizes.contexts + candidates) * ROW * 2.0 + question.summaries() * arcs * 4.0;
    let joined = (matches * (arcs + 1.0)).min(candidates + question.sizes.contexts) * ROW * 5.0;
    let lists = (candidates - question.sizes.candidates) * CONVERT;
    Ok(StepOffer { runs_twig: true, ..question.join(16.0, lists + pruning + joined)? })
}
