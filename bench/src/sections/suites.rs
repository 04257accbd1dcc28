//! XMark and XPathMark: from an index against BaseX and Saxon, and XPathMark's series of raw documents.

use std::path::Path;

use anyhow::Result;

use crate::bench::Bench;
use crate::contest::{Contest, Way};
use crate::generate::Shape;
use crate::peers::{Peer, Request};
use crate::queries::{Suite, XMARK, XPATHMARK};
use crate::results::Who;

/// The documents of the series are the ordinary size divided by these.
const SERIES: [u64; 3] = [16, 4, 1];

pub(super) fn xmark(bench: &Bench) -> Result<()> {
    run(bench, XMARK)
}

pub(super) fn xpathmark(bench: &Bench) -> Result<()> {
    run(bench, XPATHMARK)
}

fn run(bench: &Bench, suite: Suite) -> Result<()> {
    let document = bench.document(Shape::Auction, bench.size)?;
    let index = bench.built_index(&document)?;
    for (name, query) in suite.queries() {
        let mut contest = Contest::new(suite.name, name, query, &document)?;
        contest.enter(Who::Indexed, Way::Process(bench.query(&[], query, &index)));
        enter_warm(bench, &mut contest, query, &document)?;
        bench.hold(vec![contest], 1.0)?;
    }
    Ok(())
}

/// twigdex, BaseX and Saxon, each loaded already. All get the same text, and all write the whole answer to a file.
pub(super) fn enter_warm(bench: &Bench, contest: &mut Contest, query: &str, document: &Path) -> Result<()> {
    let served = |server| Way::Served(server, Request::Run, query.to_owned());
    contest.enter(Who::Warm, served(bench.recording.warm(&bench.built_index(document)?)?));
    contest.enter(Who::BasexWarm, bench.loaded(Peer::Basex, document, "keep")?.map(served));
    contest.enter(Who::SaxonWarm, bench.loaded(Peer::Saxon, document, "keep")?.map(served));
    Ok(())
}

/// Response times as XPathMark defines them: reading the document, running the query and writing the answer.
pub(super) fn series(bench: &Bench) -> Result<()> {
    for (name, query) in XPATHMARK.queries() {
        let at = |part| {
            let document = bench.document(Shape::Auction, bench.size / part)?;
            let mut contest = Contest::new(XPATHMARK.name, name, query, &document)?;
            contest.enter(Who::Raw, Way::Process(bench.query(&[], query, &document)));
            // pugixml reads no DTD, so its `id` finds nothing.
            if !query.starts_with("id(") {
                contest.enter(Who::Pugixml, bench.pugixml(query, &document).map(Way::Process));
            }
            Ok(contest)
        };
        bench.hold(SERIES.into_iter().map(at).collect::<Result<_>>()?, 0.2)?;
    }
    Ok(())
}

pub(super) fn prepare_series(bench: &Bench) -> Result<()> {
    SERIES.into_iter().try_for_each(|part| bench.document(Shape::Auction, bench.size / part).map(drop))
}
