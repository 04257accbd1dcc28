//! Grouping on an index, against DuckDB's tables, BaseX's database and Saxon's tree.

use anyhow::Result;

use crate::bench::Bench;
use crate::contest::{Contest, Way};
use crate::generate::Shape;
use crate::peers::{Peer, Request};
use crate::queries::WORKLOAD;
use crate::results::Who;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let shape = Shape::Bibliography;
    let document = bench.document(shape, bench.size)?;
    let index = bench.built_index(&document)?;
    let warm = bench.recording.warm(&index)?;
    for task in WORKLOAD {
        let Some((xquery, sql)) = task.grouped else { continue };
        let mut contest = Contest::new(shape.name(), task.name, task.query, &document)?;
        contest.enter(Who::Indexed, Way::Process(bench.query(&[], task.query, &index)));
        contest.enter(Who::ExecuteFresh, Way::Explained(bench.explain(task.query, &index)));
        contest.enter(Who::ExecuteWarm, Way::Served(warm.clone(), Request::Analyze, task.query.to_owned()));
        for (who, peer, query) in [
            (Who::Duckdb, Peer::Duckdb, sql),
            (Who::BasexWarm, Peer::Basex, xquery),
            (Who::SaxonWarm, Peer::Saxon, xquery),
        ] {
            let server = bench.loaded(peer, &document, shape.whitespace())?;
            contest.enter(who, server.map(|server| Way::Served(server, Request::Run, query.to_owned())));
        }
        bench.hold(vec![contest], 3.0)?;
    }
    Ok(())
}
