//! Grouping that is written as nested XQuery: against `group`, and against the loops that it spells.

use std::path::Path;

use anyhow::Result;

use crate::bench::Bench;
use crate::generate::Shape;
use crate::measure::{Job, Measured, same_answers};
use crate::report::{megabytes, ratio, table, time};

const GROUP: &str = "group /dblp/* by author return (count())";
const NESTED: &str = r#"for $a in distinct-values(//author) return <a n="{$a}">{count(/dblp/*[author = $a])}</a>"#;

/// Both sides of the largest binary grouping have one item for this many bytes of `--size`: 100,000 by default.
const BYTES_EACH: u64 = 1030;
/// The sizes, as fractions of the largest.
const PARTS: [u64; 4] = [10, 4, 2, 1];
/// The loops are timed at this one of them, and once, since they take a minute or more.
const LOOPED: usize = 1;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (build, index) = bench.index(&bench.document(Shape::Bibliography, bench.size)?);
    bench.once(&build)?;
    against_group(bench, &index)?;
    binary_grouping(bench, &index)
}

fn against_group(bench: &Bench, index: &Path) -> Result<()> {
    let measured = bench.time(&[bench.query(&[], GROUP, index), bench.query(&[], NESTED, index)])?;
    let row = |(name, own): (&str, &Measured)| {
        vec![name.to_owned(), time(own), megabytes(own.peak), ratio(own, &measured[0])]
    };
    let rows: Vec<_> = ["group", "distinct-values and count"].into_iter().zip(&measured).map(row).collect();
    table(&["records by author, indexed", "time", "peak memory", "against group"], &rows);
    // The two print different forms, in different orders, so their counts are compared in one form.
    let as_rows = format!("group ({NESTED}) by @n as author return (sum(.) as count)");
    let with_author = "group /dblp/*[author] by author return (count())";
    let [nested, grouped] = [&*as_rows, with_author].map(|query| bench.once(&bench.query(&[], query, index)));
    same_answers([&nested?, &grouped?])
}

/// The keys come in no order, about half of them repeat, and the query reads no input.
fn job(bench: &Bench, options: &[&str], op: &str, items: u64, input: &Path) -> Job {
    let keys = |step: u64| format!("(1 to {items}) ! (. * . * {step} mod 1000003 mod {items})");
    let query = format!("let $inner := {} for $a in {} return count($inner[. {op} $a])", keys(7919), keys(104_729));
    bench.query(options, &query, input)
}

fn binary_grouping(bench: &Bench, input: &Path) -> Result<()> {
    let largest = (bench.size / BYTES_EACH).max(PARTS[0]);
    let sizes = PARTS.map(|part| largest / part);
    let mut rows = Vec::new();
    for (op, strategies) in [("=", &["join-hash"][..]), ("!=", &["join-hash"]), ("<=", &["join-sort", "join-tree"])] {
        let looped = bench.once(&job(bench, &["--force", "plain"], op, sizes[LOOPED], input))?;
        for strategy in strategies {
            let measured = bench.time(&sizes.map(|items| job(bench, &["--force", strategy], op, items, input)))?;
            same_answers([&measured[LOOPED], &looped])?;
            let growth = ratio(&measured[sizes.len() - 1], &measured[0]);
            let last = [growth, time(&looped), ratio(&looped, &measured[LOOPED])];
            let label = format!("{op}, {strategy}");
            rows.push([label].into_iter().chain(measured.iter().map(time)).chain(last).collect());
        }
    }
    let last = ["growth".to_owned(), format!("loops at {}", sizes[LOOPED]), "speed-up".to_owned()];
    let heading: Vec<String> = sizes.iter().map(|items| format!("n = {items}")).chain(last).collect();
    table(&["count, n by n"].into_iter().chain(heading.iter().map(String::as_str)).collect::<Vec<_>>(), &rows);
    let n_log_n = |items: u64| items as f64 * (items as f64 + 1.0).log2();
    let (fast, slow) = (n_log_n(largest) / n_log_n(sizes[0]), PARTS[0].pow(2));
    println!("\nGrowth as n log n would be {fast:.1}x, and as the loops' {slow}x. The answers agree.");
    Ok(())
}
