//! `stack-tree`: one merge of contexts and candidates, with a stack.

use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    if !twigdex_labeling::stack_tree_supports(question.axis()) {
        return Err("it joins only upwards and downwards");
    }
    let StepQuestion { sizes, costs, .. } = question;
    question.join(question.table() + question.listing(), (sizes.contexts + sizes.candidates) * costs.stack_tree)
}
