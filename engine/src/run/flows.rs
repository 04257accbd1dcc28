//! Takes the runs of the input to the answer, in the way that the query's flow allows.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use parking_lot::Mutex;
use twigdex_base::{Error, Result, Schema, Sink};
use twigdex_planner::logical::Flow;
use twigdex_planner::physical::{GroupPlan, MembersPlan};
use twigdex_scan::Inputs;
use twigdex_store::Forest;
use twigdex_syntax::{Body, Expr, Group, Rows};

use super::{Session, items};
use crate::exec::{Reducer, Run};
use crate::group::Grouping;
use crate::rows::{Piece, RowWriter};
use crate::{plain_group, rows};

pub(super) const GO_ON: Result<ControlFlow<()>> = Ok(ControlFlow::Continue(()));

/// Returns whether all the input was read.
pub(super) fn run(session: &Session<'_>, inputs: Inputs, sink: &mut dyn Sink) -> Result<bool> {
    let logical = &session.query.logical;
    // Without input there is still one run, in which the evaluator finds no documents.
    let inputs = if session.has_input() { inputs } else { Inputs::Stored(Forest::from_segments([])) };
    let has_operators = logical.members.is_some() && (session.has_input() || logical.flow == Flow::NoInput);
    match &logical.module.body {
        Body::Expr(body) if logical.flow == Flow::Reduce && session.has_input() => reduce(session, inputs, body, sink),
        Body::Expr(body) => items::evaluate(session, inputs, body, sink),
        Body::Group(query) if has_operators => group(session, inputs, query, sink),
        Body::Rows(query) if has_operators && (query.columns.is_some() || logical.flow == Flow::Members) => {
            rows(session, inputs, query, sink)
        }
        _ => plain_records(session, inputs, sink),
    }
}

impl<'q> Session<'q> {
    pub(super) fn start<'a>(&'a self, forest: &'a Forest) -> Result<Run<'a>> {
        Ok(Run::new(self, forest, self.plan_on(forest, self.query.logical.flow == Flow::Whole)?))
    }
}

/// The reductions on each run, and then the body. The error of a reduction counts only if the body asks for it.
fn reduce(session: &Session<'_>, inputs: Inputs, body: &Expr, sink: &mut dyn Sink) -> Result<bool> {
    let tasks: Vec<_> =
        session.query.logical.tasks.iter().enumerate().filter_map(|(task, own)| Some((task, own.reduction?))).collect();
    let mut reducers: Vec<Result<Reducer>> = tasks.iter().map(|&(_, reduction)| Ok(Reducer::new(reduction))).collect();
    let work = |_, forest: Forest| {
        let run = session.start(&forest)?;
        let shares = |&(task, reduction): &(usize, _)| {
            let (set, mut shares) = (run.select(&run.plan.tasks[task])?.without_repeats(&forest)?, Vec::new());
            run.shares(&set, reduction, |share| shares.push(share)).map(|()| shares)
        };
        Ok(tasks.iter().map(shares).collect::<Vec<_>>())
    };
    let read_all = session.scan().run(inputs, work, |all| {
        for (slot, shares) in reducers.iter_mut().zip(all) {
            match (slot.as_mut(), shares) {
                (Ok(reducer), Ok(shares)) => shares.into_iter().for_each(|share| reducer.add(share)),
                (Ok(_), Err(error)) => *slot = Err(error),
                (Err(_), _) => {}
            }
        }
        GO_ON
    })?;
    let nothing = Forest::from_segments([]);
    let mut run = session.start(&nothing)?;
    tasks
        .iter()
        .zip(reducers)
        .for_each(|(&(task, _), reducer)| run.set_task(task, reducer.map(|reducer| reducer.finish())));
    items::write_value(&run, body, sink).map(|()| read_all)
}

fn members_plan<'a>(run: &Run<'a>) -> &'a MembersPlan {
    run.plan.members.as_ref().expect("a query with members has a plan for them")
}

fn group(session: &Session<'_>, inputs: Inputs, query: &Group, sink: &mut dyn Sink) -> Result<bool> {
    let plan = || -> &GroupPlan { session.plan().physical.group.as_ref().expect("a grouping has a plan") };
    let shared = OnceLock::new();
    let work = |number, forest: Forest| {
        let run = session.start(&forest)?;
        if session.query.logical.flow == Flow::Whole {
            session.whole_input.get_or_init(|| forest.clone());
        }
        let members = run.members(members_plan(&run))?;
        let start = || {
            let mut grouping = Grouping::new(session, &query.level, plan());
            grouping.prune(&run, &members).map(|()| grouping)
        };
        shared.get_or_init(start).as_ref().map_err(Error::duplicate)?.add(&run, number, &members)
    };
    let read_all = session.scan().run(inputs, work, |()| GO_ON)?;
    let grouping = shared.into_inner().expect("every input gives a run")?;
    let mut schema = Some(Schema::of_level(&query.level));
    let mut begin = |sink: &mut dyn Sink| schema.take().map_or(Ok(()), |schema| sink.schema(&schema));
    grouping.finish(&mut |record| begin(sink).and_then(|()| sink.record(record)).map_err(Error::output))?;
    begin(sink).map(|()| read_all).map_err(Error::output)
}

fn rows(session: &Session<'_>, inputs: Inputs, query: &Rows, sink: &mut dyn Sink) -> Result<bool> {
    let encoder = rows::encoder(query, sink);
    let writer = Mutex::new(RowWriter::new(query, sink, &session.budget));
    // A scan's small runs are read on any thread and wait for their turn. A long one is read in its turn, as it is written.
    enum Waiting {
        Read(Vec<Piece>),
        Unread(Forest),
    }
    let read = |forest: &Forest, take: &mut (dyn FnMut(Piece) -> Result<ControlFlow<()>> + Send)| {
        let run = session.start(forest)?;
        rows::read(&run, query, &run.members(members_plan(&run))?, encoder.as_deref(), take)
    };
    let work = |_, forest: Forest| {
        if forest.segment_count() > 1 {
            return Ok(Waiting::Unread(forest));
        }
        let mut all = Vec::new();
        read(&forest, &mut |rows| {
            all.push(rows);
            GO_ON
        })
        .map(|_| Waiting::Read(all))
    };
    let read_all = session.scan().run(inputs, work, |waiting| match waiting {
        Waiting::Read(all) => {
            let mut flows = all.into_iter().map(|piece| writer.lock().add(piece));
            flows.find(|flow| !matches!(flow, Ok(ControlFlow::Continue(())))).unwrap_or(GO_ON)
        }
        Waiting::Unread(forest) => read(&forest, &mut |rows| writer.lock().add(rows)),
    })?;
    let plan = session.plan();
    plan.counters.add_rows(plan.physical.root, writer.into_inner().finish(session.notes)? as usize);
    Ok(read_all)
}

/// `group` or `rows` by the plain evaluator, on all the input at once.
fn plain_records(session: &Session<'_>, inputs: Inputs, sink: &mut dyn Sink) -> Result<bool> {
    let work = |_, forest: Forest| {
        let run = session.start(&forest)?;
        match &session.query.logical.module.body {
            Body::Group(query) => {
                Ok((Schema::of_level(&query.level), plain_group::group(&mut run.evaluator(), query)?))
            }
            Body::Rows(query) => plain_group::rows(&mut run.evaluator(), query),
            Body::Expr(_) => unreachable!("an expression gives no records"),
        }
    };
    session.scan().run(inputs, work, |(schema, records)| {
        session.plan().counters.add_rows(session.plan().physical.root, records.len());
        sink.schema(&schema)
            .and_then(|()| records.into_iter().try_for_each(|record| sink.record(record)))
            .map_err(Error::output)
            .and(GO_ON)
    })
}
