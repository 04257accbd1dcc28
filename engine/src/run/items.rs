//! Takes a query whose answer is a sequence of items from the morsels of the input to the sink.

use std::ops::{ControlFlow, Range};

use parking_lot::Mutex;
use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_base::sorted::{Sorter, key};
use twigdex_base::{Error, Result, Sink, parallel};
use twigdex_planner::logical::Mode;
use twigdex_scan::Inputs;
use twigdex_store::Forest;
use twigdex_syntax::{Expr, ExprKind};
use twigdex_xquery::{Form, Output, Parts, Sequence, put_order_term};

use super::outlet::{GO_ON, Outlet};
use crate::exec::{Outcome, Run};
use crate::session::Session;

/// How many members are given their sort keys at a time.
const SORTED_AT_ONCE: usize = 1024;

/// The body on each morsel.
pub(super) fn evaluate(session: &Session<'_>, inputs: Inputs, body: &Expr, sink: &mut dyn Sink) -> Result<bool> {
    let (delivery, mut outlet) = (&session.logical.delivery, Outlet::new(session, sink)?);
    let read_all = match &delivery.limit {
        _ if !delivery.order.is_empty() => sorted(session, inputs, body, &mut outlet),
        Some(limit) => limited(session, inputs, body, limit, &mut outlet),
        None => in_order(session, inputs, body, &mut outlet),
    }?;
    outlet.finish().map(|()| read_all)
}

fn in_order(session: &Session<'_>, inputs: Inputs, body: &Expr, outlet: &mut Outlet<'_>) -> Result<bool> {
    let (is_only_run, form) = (!matches!(inputs, Inputs::Raw(..)) || session.logical.mode == Mode::Whole, outlet.form);
    let work = |_, forest: Forest| {
        let waiting = if is_only_run { None } else { ahead_of_turn(&session.start(&forest)?, body, form)? };
        Ok((forest, waiting))
    };
    session.read(inputs, work, |(forest, waiting)| {
        match waiting {
            Some(outputs) => outputs.into_iter().try_for_each(|output| outlet.write(&forest, output)),
            None => write_value(&session.start(&forest)?, body, outlet),
        }
        .and(GO_ON)
    })
}

/// Reads no further than the last member that counts.
fn limited(
    session: &Session<'_>,
    inputs: Inputs,
    body: &Expr,
    limit: &Range<usize>,
    outlet: &mut Outlet<'_>,
) -> Result<bool> {
    let (pipeline, mut seen) = (session.logical.delivery.pipeline, 0);
    let work = |_, forest: Forest| Ok((session.start(&forest)?.first_members(pipeline, limit.end)?, forest));
    session.read(inputs, work, |(members, forest): (Sequence, Forest)| {
        let mut run = session.start(&forest)?;
        run.settle(pipeline, Ok(Outcome::Items(members.slice(limit.start.saturating_sub(seen)..limit.end - seen))));
        seen += members.len();
        write_value(&run, body, outlet)
            .map(|()| if seen < limit.end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })
}

/// Sorts the XML of each member, by the sorter that `group` and `rows` spill through.
fn sorted(session: &Session<'_>, inputs: Inputs, body: &Expr, outlet: &mut Outlet<'_>) -> Result<bool> {
    let (delivery, form) = (&session.logical.delivery, outlet.form);
    let each = if let ExprKind::Map(_, each) = &body.kind { Some(&**each) } else { None };
    let sorter = Mutex::new(Sorter::new(&session.budget, |_, _, _| unreachable!("no two members have one place")));
    let work = |number: u64, forest: Forest| {
        let run = session.start(&forest)?;
        let members = run.first_members(delivery.pipeline, usize::MAX)?;
        let entries = |part: usize| {
            let (mut evaluator, mut all, first) = (run.evaluator(), Vec::new(), part * SORTED_AT_ONCE);
            for (member, place) in members.slice(first..first + SORTED_AT_ONCE).into_iter().zip(first..) {
                let (mut terms, mut payload) = (Vec::new(), Vec::new());
                for spec in &delivery.order {
                    put_order_term(&mut terms, evaluator.atom_on(&spec.expr, &member)?.as_ref(), spec);
                }
                key::put_ordinal(&mut terms, u128::from(number) << 64 | place as u128);
                let (xml, items) = evaluator.xml_on(each, &member, form)?;
                put_count(&mut payload, items as u64);
                payload.extend(xml);
                all.push((terms, payload));
            }
            Ok(all)
        };
        let add = |all: Vec<(Vec<u8>, Vec<u8>)>| {
            let mut sorter = sorter.lock();
            all.iter().try_for_each(|(terms, payload)| sorter.push(terms, payload)).and(GO_ON)
        };
        parallel::for_each(run.threads(), members.len().div_ceil(SORTED_AT_ONCE), entries, add).map(drop)
    };
    let read_all = session.read(inputs, work, |()| GO_ON)?;
    let (mut entries, limit) = (sorter.into_inner().finish()?, delivery.limit.clone().unwrap_or(0..usize::MAX));
    for place in 0..limit.end {
        let Some((_, mut payload)) = entries.current() else { break };
        if place >= limit.start {
            let items = take_count(&mut payload);
            outlet.write_xml(payload, items as usize)?;
        }
        entries.advance()?;
    }
    Ok(read_all)
}

/// Writes the body's value on one morsel as it comes.
pub(super) fn write_value(run: &Run<'_>, body: &Expr, outlet: &mut Outlet<'_>) -> Result<()> {
    let (threads, forest) = (if run.session.logical.shares_globals { run.session.threads } else { 1 }, run.forest);
    in_parts(run, body, threads, outlet.form, &mut |output| outlet.write(forest, output))
}

/// The body's value on one morsel, unless it is too long to wait.
fn ahead_of_turn(run: &Run<'_>, body: &Expr, form: Form) -> Result<Option<Vec<Output>>> {
    let most = run.session.options.settings.thresholds.waiting_bytes;
    if run.forest.segment_count() > 1 && form != Form::Items {
        return Ok(None);
    }
    let (mut outputs, mut bytes) = (Vec::new(), 0);
    let outcome = in_parts(run, body, 1, form, &mut |output| {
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
    form: Form,
    take: &mut (dyn FnMut(Output) -> Result<()> + Send),
) -> Result<()> {
    let size = run.session.options.settings.thresholds.part_items.max(1);
    let mut parts = Parts { size, threads, form, evaluator: &|| run.evaluator(), take };
    run.counters.timed(run.plan.root, || run.evaluator().evaluate_in_parts(body, &mut parts))
}
