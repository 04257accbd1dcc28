//! `summary`: matches a step on the path summary. Whole columns lead to whole columns; parts of them are merged.

use super::cost::{COLUMN, CONVERT, PATH, gallop};
use super::{Form, Offer, StepOffer, StepQuestion};

pub(super) fn offer(question: &StepQuestion<'_>) -> Offer<StepOffer> {
    question.on_sets()?;
    let (sizes, to) = (question.sizes, &question.step.to);
    if !to.is_downward() && !to.is_upward() {
        return Err("the summary does not know the order of siblings");
    }
    if question.form == Form::Whole && to.is_downward() {
        return Ok(StepOffer { cost: question.summaries(), gives: Form::Whole, runs_twig: false });
    }
    // Each pair of related paths is a merge of its own.
    let pairs = sizes.context_paths * sizes.related_paths * question.statistics.segments();
    let merges =
        pairs * PATH * 8.0 + gallop(sizes.contexts * sizes.related_paths, sizes.found_columns) + sizes.found * COLUMN;
    let convert =
        if question.form == Form::Rows { sizes.contexts * CONVERT * 2.0 + question.reading(1.0) } else { 0.0 };
    Ok(StepOffer { cost: question.summaries() + convert + merges, gives: Form::Columns, runs_twig: false })
}
