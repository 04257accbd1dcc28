//! A group for nearly every record of a large raw file, with a small memory budget and without one.

use anyhow::Result;

use crate::bench::Bench;
use crate::generate::Shape;
use crate::measure::{Measured, same_answers};
use crate::report::{megabytes, ratio, table, time};

const QUERY: &str = "group /dblp/* by title return (count(), median(cites))";

pub(super) fn run(bench: &Bench) -> Result<()> {
    let document = bench.document(Shape::Bibliography, bench.size * 10)?;
    let measured =
        bench.time(&[bench.query(&[], QUERY, &document), bench.query(&["--memory", "64M"], QUERY, &document)])?;
    same_answers(&measured)?;
    println!("\n`{QUERY}` on {}", megabytes(document.metadata()?.len()));
    let row = |(budget, run): (&str, &Measured)| {
        vec![budget.to_owned(), time(run), megabytes(run.peak), ratio(run, &measured[0])]
    };
    let rows: Vec<_> = ["the default", "--memory 64M"].into_iter().zip(&measured).map(row).collect();
    table(&["budget", "time", "peak memory", "time over the default's"], &rows);
    println!("\nThe answers agree.");
    Ok(())
}
