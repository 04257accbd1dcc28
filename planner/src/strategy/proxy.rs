//! `proxy`: ancestors and descendants through the proxy index.

use twigdex_labeling::Axis;

use super::cost::{ROW, SEARCH};
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    if !matches!(question.axis(), Axis::Ancestor | Axis::AncestorOrSelf | Axis::Descendant | Axis::DescendantOrSelf) {
        return Err("it holds only ancestors and descendants");
    }
    let sizes = question.sizes;
    question.join(35.0, sizes.contexts * question.search_steps() * SEARCH + sizes.found * ROW * 3.0)
}
