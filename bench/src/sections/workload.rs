//! Five queries from the raw file, from an index and on pugixml, and what the index costs.

use anyhow::Result;

use crate::bench::Bench;
use crate::generate::Shape;
use crate::measure::{Measured, same_answers};
use crate::report::{megabytes, ratio, table, time};

pub(super) const G1: &str = "group /dblp/* by year return (count(), sum(cites))";
const G2: &str =
    "group /dblp/* by author having count() >= 100 return (count() then by year return (count(), sum(cites)))";
const G3: &str = "group /dblp/article by journal return (median(cites))";
const P1: &str = "sum(/dblp/*[year = 2020]/cites)";
const X1: &str = "count(//keyword/ancestor::listitem)";

pub(super) fn run(bench: &Bench) -> Result<()> {
    compare(bench, Shape::Bibliography, &[("P1", P1), ("G1", G1), ("G2", G2), ("G3", G3)])?;
    compare(bench, Shape::Auction, &[("X1", X1)])
}

/// The first query is plain XPath, and pugixml's time for it is the yardstick of all.
fn compare(bench: &Bench, shape: Shape, queries: &[(&str, &str)]) -> Result<()> {
    let document = bench.document(shape, bench.size)?;
    let (build, index) = bench.index(&document);
    let mut jobs = vec![build];
    for (name, query) in queries {
        jobs.extend([bench.query(&[], query, &document), bench.query(&[], query, &index)]);
        // pugixml has no grouping, so its driver has a function for each such query.
        jobs.extend(bench.pugixml(if query.starts_with("group") { name } else { query }, &document));
    }
    let measured = bench.time(&jobs)?;
    let (built, answers) = (&measured[0], measured[1..].chunks((jobs.len() - 1) / queries.len()));
    let yardstick = answers.clone().next().and_then(|first| first.get(2));
    let speed = |peer: Option<&Measured>, ours| peer.map_or("-".to_owned(), |peer| ratio(peer, ours));

    let (document_size, index_size) = (document.metadata()?.len(), index.metadata()?.len());
    println!("\n### {}, {}\n", shape.name(), megabytes(document_size));
    let mut rows = Vec::new();
    for ((name, query), runs) in queries.iter().zip(answers) {
        same_answers(runs)?;
        println!("- {name}: `{query}`");
        for (run, how) in runs.iter().zip(["twigdex, raw", "twigdex, index", "pugixml"]) {
            let label = format!("{name} {how}");
            rows.push(vec![label, time(run), megabytes(run.peak), speed(runs.get(2), run), speed(yardstick, run)]);
        }
    }
    let against = format!("speed-up on pugixml's {}", queries[0].0);
    table(&["query", "time", "peak memory", "speed-up on pugixml", &against], &rows);
    println!("\nThe answers agree.");
    let against = format!("time over pugixml's {}", queries[0].0);
    let row = vec![
        "twigdex index".to_owned(),
        time(built),
        megabytes(built.peak),
        yardstick.map_or("-".to_owned(), |peer| ratio(built, peer)),
        megabytes(index_size),
        format!("{:.2}x", index_size as f64 / document_size as f64),
    ];
    table(&["build", "time", "peak memory", &against, "size", "size over the input's"], &[row]);
    Ok(())
}
