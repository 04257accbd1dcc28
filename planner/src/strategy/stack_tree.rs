//! `stack-tree`: one merge of contexts and candidates, with a stack.

use super::cost::ROW;
use super::{Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    if !twigdex_labeling::stack_tree_supports(question.axis()) {
        return Err("it joins only upwards and downwards");
    }
    question.join(7.0, (question.sizes.contexts + question.sizes.candidates) * ROW * 1.5)
}
