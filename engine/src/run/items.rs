//! Takes a query whose answer is a sequence of items from the runs of the input to the sink.

use parking_lot::Mutex;
use twigdex_base::{Error, Item, Result, Sink};
use twigdex_planner::logical::Flow;
use twigdex_scan::Inputs;
use twigdex_store::Forest;
use twigdex_syntax::Expr;

use super::Session;
use super::flows::GO_ON;
use crate::exec::Run;
use crate::plain::{Evaluator, Output, Parts, ResultItem};

/// The body on each run.
pub(super) fn evaluate(session: &Session<'_>, inputs: Inputs, body: &Expr, sink: &mut dyn Sink) -> Result<bool> {
    let is_only_run = !matches!(inputs, Inputs::Raw(..)) || session.query.logical.flow == Flow::Whole;
    let (terminator, sink) = (terminator(sink), Mutex::new(sink));
    let work = |_, forest: Forest| {
        let waiting = if is_only_run { None } else { ahead_of_turn(&session.start(&forest)?, body, terminator)? };
        Ok((forest, waiting))
    };
    session.scan().run(inputs, work, |(forest, waiting)| {
        let sink = &mut **sink.lock();
        match waiting {
            Some(outputs) => outputs.into_iter().try_for_each(|output| write(session, &forest, output, sink)),
            None => write_value(&session.start(&forest)?, body, sink),
        }
        .and(GO_ON)
    })
}

/// Writes the body's value on one run as it comes.
pub(super) fn write_value(run: &Run<'_>, body: &Expr, sink: &mut dyn Sink) -> Result<()> {
    let (session, forest) = (run.session, run.forest);
    let threads = if session.environment.is_reference { 1 } else { session.threads };
    in_parts(run, body, threads, terminator(sink), &mut |output| write(session, forest, output, sink))
}

/// The body's value on one run, unless it is too long to wait.
fn ahead_of_turn(run: &Run<'_>, body: &Expr, terminator: Option<u8>) -> Result<Option<Vec<Output>>> {
    let most = run.session.query.options.settings.thresholds.waiting_bytes;
    if run.forest.segment_count() > 1 && terminator.is_some() {
        return Ok(None);
    }
    let (mut outputs, mut bytes) = (Vec::new(), 0);
    let outcome = in_parts(run, body, 1, terminator, &mut |output| {
        bytes += if let Output::Xml(xml, _) = &output { xml.len() } else { 0 };
        outputs.push(output);
        if bytes > most { Err(Error::output(std::io::ErrorKind::OutOfMemory.into())) } else { Ok(()) }
    });
    if bytes > most { Ok(None) } else { outcome.map(|()| Some(outputs)) }
}

fn in_parts(
    run: &Run<'_>,
    body: &Expr,
    threads: usize,
    terminator: Option<u8>,
    take: &mut (dyn FnMut(Output) -> Result<()> + Send),
) -> Result<()> {
    let size = run.session.query.options.settings.thresholds.part_items.max(1);
    let mut parts = Parts { size, threads, terminator, evaluator: &|| run.evaluator(), take };
    run.counters.timed(run.plan.root, || run.evaluator().evaluate_in_parts(body, &mut parts))
}

fn terminator(sink: &mut dyn Sink) -> Option<u8> {
    sink.xml_output().map(|(_, terminator)| terminator)
}

fn write(session: &Session<'_>, forest: &Forest, output: Output, sink: &mut dyn Sink) -> Result<()> {
    let plan = session.plan();
    match output {
        Output::Items(items) => {
            let evaluator = Evaluator::new(session.environment, Some(forest));
            plan.counters.add_rows(plan.physical.root, items.len());
            items.iter().try_for_each(|item| {
                session.check()?;
                sink.item(Item(&ResultItem { item: &item, evaluator: &evaluator })).map_err(Error::output)
            })
        }
        Output::Xml(xml, count) => {
            plan.counters.add_rows(plan.physical.root, count);
            session.check()?;
            let gone = || std::io::Error::other("the sink took XML at first, and now takes none");
            sink.xml_output().ok_or_else(gone).and_then(|(out, _)| out.write_all(&xml)).map_err(Error::output)
        }
    }
}
