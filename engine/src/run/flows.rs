//! Takes the runs of the input to the answer, in the way that the query's flow allows.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use parking_lot::Mutex;
use twigdex_base::{Error, ErrorKind, Result, Schema, Sink};
use twigdex_planner::logical::{Mode, Origin};
use twigdex_planner::physical::{GroupPlan, MembersPlan};
use twigdex_scan::Inputs;
use twigdex_store::Forest;
use twigdex_syntax::{Body, Expr, Group, Rows};
use twigdex_xquery::{not_one_document, plain_group};

use super::items;
use super::outlet::{GO_ON, Outlet};
use crate::exec::{Folder, Run};
use crate::group::Grouping;
use crate::rows;
use crate::rows::{Piece, RowWriter};
use crate::session::Session;

/// Returns whether all the input was read.
pub(super) fn run(session: &Session<'_>, inputs: Inputs, sink: &mut dyn Sink) -> Result<bool> {
    let logical = session.logical;
    // Without input there is still one run, in which the evaluator finds no documents.
    let inputs = if session.has_input() { inputs } else { Inputs::Stored(Forest::from_segments([])) };
    let has_operators = logical.members.is_some();
    match &logical.module.body {
        Body::Expr(body) if logical.mode == Mode::Reduce => reduce(session, inputs, body, sink),
        Body::Expr(body) => items::evaluate(session, inputs, body, sink),
        Body::Group(query) if has_operators => group(session, inputs, query, sink),
        Body::Rows(query) if has_operators && (query.columns.is_some() || logical.mode == Mode::Members) => {
            rows(session, inputs, query, sink)
        }
        _ => plain_records(session, inputs, sink),
    }
}

impl<'q> Session<'q> {
    pub(super) fn start<'a>(&'a self, forest: &'a Forest) -> Result<Run<'a>> {
        Ok(Run::new(self, forest, self.plan_on(forest, self.logical.mode == Mode::Whole)?))
    }

    /// Scans the source. One that `doc()` names must be one document, and its faults have that function's code.
    pub(super) fn read<T: Send>(
        &self,
        inputs: Inputs,
        work: impl Fn(u64, Forest) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<ControlFlow<()>> + Send,
    ) -> Result<bool> {
        let origin = self.logical.scanned.map(|number| &self.logical.sources[number]);
        let (uri, mut documents) = (if let Some(Origin::Document(uri)) = origin { Some(uri) } else { None }, 0);
        let count = |forest: &Forest| uri.map_or(Ok(0), |_| self.start(forest)?.new_documents());
        let outcome = self.scan().run(
            inputs,
            |number, forest| Ok((count(&forest)?, work(number, forest)?)),
            |(new, made)| {
                documents += new;
                uri.filter(|_| documents != 1).map_or_else(
                    || take(made),
                    |uri| not_one_document(uri, if documents == 0 { "no" } else { "several" }),
                )
            },
        );
        outcome.map_err(|error| match origin {
            Some(Origin::Document(_) | Origin::Collection(_)) if error.kind() == ErrorKind::Input => {
                error.with_code("FODC0002")
            }
            _ => error,
        })
    }
}

/// The folds on each morsel, and then the body. The error of a fold counts only if the body asks for it.
fn reduce(session: &Session<'_>, inputs: Inputs, body: &Expr, sink: &mut dyn Sink) -> Result<bool> {
    let folds: Vec<_> = session
        .logical
        .pipelines
        .iter()
        .enumerate()
        .filter_map(|(number, own)| Some((number, own.fold.as_ref()?)))
        .collect();
    let folders = Mutex::new(folds.iter().map(|(_, fold)| Ok(Folder::new(fold))).collect::<Vec<Result<Folder<'_>>>>());
    let add = |place: usize, share: Result<_>| match (&mut folders.lock()[place], share) {
        (Ok(folder), Ok(share)) => folder.add(share),
        (slot @ Ok(_), Err(error)) => *slot = Err(error),
        (Err(_), _) => {}
    };
    // The shares of an index are added as they come. Those of a scan wait for their turn.
    let is_only_run = !matches!(inputs, Inputs::Raw(..));
    let work = |_, forest: Forest| {
        let (run, mut waiting) = (session.start(&forest)?, Vec::new());
        for (place, &(number, _)) in folds.iter().enumerate() {
            let mut take = |share| if is_only_run { add(place, share) } else { waiting.push((place, share)) };
            run.shares(number, |share| take(Ok(share))).unwrap_or_else(|error| take(Err(error)));
        }
        Ok(waiting)
    };
    let read_all = session.read(inputs, work, |waiting| {
        waiting.into_iter().for_each(|(place, share)| add(place, share));
        GO_ON
    })?;
    let nothing = Forest::from_segments([]);
    let mut run = session.start(&nothing)?;
    for (&(number, _), folder) in folds.iter().zip(folders.into_inner()) {
        run.settle(number, folder.and_then(|folder| run.finish(number, folder)));
    }
    items::write_value(&run, body, &mut Outlet::new(session, sink)?).map(|()| read_all)
}

fn members_plan<'a>(run: &Run<'a>) -> &'a MembersPlan {
    run.plan.members.as_ref().expect("a query with members has a plan for them")
}

fn group(session: &Session<'_>, inputs: Inputs, query: &Group, sink: &mut dyn Sink) -> Result<bool> {
    let plan = || -> &GroupPlan { session.plan().physical.group.as_ref().expect("a grouping has a plan") };
    let shared = OnceLock::new();
    let work = |number, forest: Forest| {
        let run = session.start(&forest)?;
        if session.logical.mode == Mode::Whole {
            session.whole_input.get_or_init(|| forest.clone());
        }
        let members = run.members(members_plan(&run))?;
        let start = || {
            let mut grouping = Grouping::new(session, &query.level, plan());
            grouping.prune(&run, &members).map(|()| grouping)
        };
        shared.get_or_init(start).as_ref().map_err(Error::duplicate)?.add(&run, number, &members)
    };
    let read_all = session.read(inputs, work, |()| GO_ON)?;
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
    let read_all = session.read(inputs, work, |waiting| match waiting {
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
        match &session.logical.module.body {
            Body::Group(query) => {
                Ok((Schema::of_level(&query.level), plain_group::group(&mut run.evaluator(), query)?))
            }
            Body::Rows(query) => plain_group::rows(&mut run.evaluator(), query),
            Body::Expr(_) => unreachable!("an expression gives no records"),
        }
    };
    session.read(inputs, work, |(schema, records)| {
        session.plan().counters.add_rows(session.plan().physical.root, records.len());
        sink.schema(&schema)
            .and_then(|()| records.into_iter().try_for_each(|record| sink.record(record)))
            .map_err(Error::output)
            .and(GO_ON)
    })
}
