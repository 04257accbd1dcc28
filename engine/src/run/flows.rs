//! Takes the runs of the input to the answer.

use std::ops::ControlFlow;

use parking_lot::Mutex;
use twigdex_planner::syntax::Body;
use twigdex_store::Forest;

use super::Session;
use crate::api::Inputs;
use crate::plain::Evaluator;
use crate::scan::{Purpose, Scan};
use crate::{Error, Item, Result, Schema, Sink, plain_group};

/// Returns whether all the input was read.
pub(super) fn run(session: &Session<'_>, inputs: Inputs, sink: &mut dyn Sink) -> Result<bool> {
    if matches!(inputs, Inputs::None) {
        return plain(session, None, sink).map(|()| true);
    }
    let sink = Mutex::new(sink);
    let work =
        |_, forest: Forest| session.plan_on(&forest, true).and_then(|_| plain(session, Some(&forest), *sink.lock()));
    Scan { purpose: Purpose::Whole, ..session.scan() }.run(inputs, work, |()| Ok(ControlFlow::Continue(())))
}

/// The whole query by the plain evaluator.
fn plain(session: &Session<'_>, input: Option<&Forest>, sink: &mut dyn Sink) -> Result<()> {
    let mut evaluator = Evaluator::new(session.environment, input);
    let (schema, records) = match &session.query.logical.module.body {
        Body::Expr(body) => {
            let items = evaluator.evaluate(body)?;
            return items
                .iter()
                .try_for_each(|item| sink.item(Item { item: &item, evaluator: &evaluator }))
                .map_err(Error::output);
        }
        Body::Group(group) => (Schema::of_level(&group.level), plain_group::group(&mut evaluator, group)?),
        Body::Rows(rows) => plain_group::rows(&mut evaluator, rows)?,
    };
    sink.schema(&schema)
        .and_then(|()| records.into_iter().try_for_each(|record| sink.record(record)))
        .map_err(Error::output)
}
