//! Queries that are quadratic if they are run as they are written, on some records and on ten times as many.

use std::path::PathBuf;

use anyhow::Result;

use crate::bench::Bench;
use crate::contest::{Contest, Way};
use crate::generate::Links;
use crate::measure::same_answers;
use crate::results::Who;

const QUERIES: &[(&str, &str)] = &[
    ("maximum", "count(//r[v = max(//v)])"),
    ("share", "rows //r return (@id, v div sum(root()//v))"),
    ("look-up", "rows //r return (@id, let $k := @ref return root()//r[@id = $k]/v)"),
    ("position", "rows //r return (@id, count(preceding-sibling::r), path())"),
    ("first-of-key", "count(//r[not(@k = preceding-sibling::r/@k)])"),
    ("subscript", "for $i in 1 to count(//r) return /t/r[$i]/v"),
    ("headings", "for $h in //h return count($h/following-sibling::r[preceding-sibling::h[1] is $h])"),
    ("either", "for $r in //r return count($r/../r[@id = $r/@ref or @k = $r/@k])"),
    (
        "function",
        "declare function local:f($d, $id) { $d//r[@id = $id] }; for $r in //r return local:f(root($r), $r/@ref)/v",
    ),
];

/// The smaller document has one record for this many bytes of `--size`: 100,000 by default.
const BYTES_EACH: u64 = 1030;
/// On this many records the reference interpreter is quick enough to check the answers.
const CHECKED_RECORDS: u64 = 200;
const WEIGHT: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Keys {
    Few,
    Many,
}

pub(super) fn run(bench: &Bench) -> Result<()> {
    for (keys, family) in [(Keys::Few, "few keys"), (Keys::Many, "many keys")] {
        let [small, large] = sizes(bench).map(|records| document(bench, records, keys));
        let (documents, checked) = ([small?, large?], document(bench, CHECKED_RECORDS, keys)?);
        for (name, query) in QUERIES.iter().filter(|(_, query)| keys == Keys::Few || query.contains("@k")) {
            let [plain, planned] =
                [&["--force", "plain"][..], &[]].map(|options| bench.once(&bench.query(options, query, &checked)));
            same_answers([&plain?, &planned?])?;
            let contests = documents.iter().map(|document| {
                let mut contest = Contest::new(family, name, query, document)?;
                contest.enter(Who::Raw, Way::Process(bench.query(&[], query, document)));
                contest.enter(Who::Indexed, Way::Process(bench.query(&[], query, &bench.built_index(document)?)));
                Ok(contest)
            });
            bench.hold(contests.collect::<Result<_>>()?, WEIGHT)?;
        }
    }
    Ok(())
}

pub(super) fn prepare(bench: &Bench) -> Result<()> {
    let both = |records| [Keys::Few, Keys::Many].map(|keys| document(bench, records, keys));
    sizes(bench).into_iter().flat_map(both).try_for_each(|document| document.map(drop))
}

/// In records. A tiny run grows up to its size, and not from it.
fn sizes(bench: &Bench) -> [u64; 2] {
    let records = (bench.size / BYTES_EACH / if bench.tiny { 10 } else { 1 }).max(1);
    [records, records * 10]
}

fn document(bench: &Bench, records: u64, keys: Keys) -> Result<PathBuf> {
    bench.links(Links { records, keys: if keys == Keys::Few { 5 } else { records.div_ceil(4) } })
}
