//! Pruning, the two window strategies, and the cost of more levels, each on an index.

use std::path::Path;

use anyhow::Result;

use crate::bench::Bench;
use crate::generate::Shape;
use crate::measure::{Measured, same_answers};
use crate::report::{ratio, table, time};

const ICEBERG: &str =
    "group /dblp/* by author having count() >= 200 return (count() then by year return (median(cites)))";
const WINDOWS: [&str; 4] = [
    "group /dblp/* by year window(5) return (count(), max(title))",
    "group /dblp/* by year window(5) return (count(distinct(author)))",
    "group /dblp/* by cites window(2000, 1, from 0) having count() > 1000 return (count(), avg(year))",
    "group /dblp/* by substring-after(ee, '10.') ! substring-before(., '/') window(500, 1) as prefix return (count(), sum(cites))",
];
const LEVELS: [&str; 4] = ["year", "count(author)", "count(volume)", "count(title/i)"];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (build, index) = bench.index(&bench.document(Shape::Bibliography, bench.size)?);
    bench.once(&build)?;

    let pruning = versus(bench, ICEBERG, &index, [&[], &["--disable", "prune-having"]])?;
    table(&["query", "with prune-having", "without", "speed-up"], &[pruning]);

    let row = |query| versus(bench, query, &index, [&["--force", "window-roll"], &["--force", "window-repeat"]]);
    table(
        &["query", "window-roll", "window-repeat", "speed-up of rolling"],
        &WINDOWS.into_iter().map(row).collect::<Result<Vec<_>>>()?,
    );

    let nested = |count: usize| {
        let levels = LEVELS[..count].iter().map(|key| format!("by {key} return (count(), sum(cites)"));
        bench.query(
            &[],
            &format!("group /dblp/* {}{}", levels.collect::<Vec<_>>().join(" then "), ")".repeat(count)),
            &index,
        )
    };
    let measured = bench.time(&(1..=LEVELS.len()).map(nested).collect::<Vec<_>>())?;
    let row = |(place, run): (usize, &Measured)| {
        vec![format!("{}: {}", place + 1, LEVELS[..=place].join(", ")), time(run), ratio(run, &measured[0])]
    };
    table(&["levels", "time", "over one level's"], &measured.iter().enumerate().map(row).collect::<Vec<_>>());
    Ok(())
}

/// One query under two sets of options, and how many times as fast the first is.
fn versus(bench: &Bench, query: &str, index: &Path, options: [&[&str]; 2]) -> Result<Vec<String>> {
    let measured = bench.time(&options.map(|options| bench.query(options, query, index)))?;
    same_answers(&measured)?;
    Ok(vec![format!("`{query}`"), time(&measured[0]), time(&measured[1]), ratio(&measured[1], &measured[0])])
}
