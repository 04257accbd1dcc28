//! `proxy`: ancestors and descendants through the proxy index.

use twigdex_labeling::Axis;

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    if !matches!(question.axis(), Axis::Ancestor | Axis::AncestorOrSelf | Axis::Descendant | Axis::DescendantOrSelf) {
        return Err("it holds only ancestors and descendants");
    }
    let StepQuestion { sizes, costs, .. } = question;
    question.join(question.reading(35.0), (sizes.contexts + sizes.found) * costs.proxy)
}
