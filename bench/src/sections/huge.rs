//! A file of 5 GB, nearly all of it distinct text: nothing may wrap at 4 GB, and `index` must keep to its budget.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::bench::Bench;
use crate::measure::same_answers;
use crate::report::{megabytes, table, time};

const RECORDS: u64 = 1_220_000;
const TEXT_LENGTH: u64 = 4080;
const MOST_RESIDENT: u64 = 1_000_000_000;
const BUDGET: [&str; 2] = ["--memory", "512M"];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let document = folder.path().join("huge.xml");
    write(&document)?;
    let (build, index) = bench.index(&document);
    let last = RECORDS - 1;
    let queries = [
        ("count", "count(//entry)".to_owned(), RECORDS.to_string()),
        (
            "all text",
            "group //entry by 'all' as part return (sum(string-length(text)) as length)".to_owned(),
            format!("part,length\nall,{}", RECORDS * TEXT_LENGTH),
        ),
        ("last text", format!("//entry[@n = {last}]/substring(text, 1, 10)"), format!("{last:010}")),
    ];
    let built = bench.once(&build.with(&BUDGET))?;
    let mut rows = vec![vec!["twigdex index".to_owned(), time(&built), megabytes(built.peak)]];
    for (name, query, expected) in queries {
        let raw = bench.once(&bench.query(&BUDGET, &query, &document))?;
        ensure!(bench.last_answer()?.trim_end() == expected, "{query} does not give {expected}");
        let indexed = bench.once(&bench.query(&BUDGET, &query, &index))?;
        same_answers([&raw, &indexed])?;
        for (input, measured) in [("raw", raw), ("index", indexed)] {
            rows.push(vec![format!("{name}, {input}"), time(&measured), megabytes(measured.peak)]);
        }
    }
    let [xml, stored] = [document.metadata()?.len(), index.metadata()?.len()].map(megabytes);
    fs::remove_file(index)?;
    table(&["step (one run)", "time", "peak memory"], &rows);
    println!("\n{xml} of XML hold {} of text. The index takes {stored}.", megabytes(RECORDS * TEXT_LENGTH));
    println!("The raw and the indexed answers agree, and are those that the generator expects.");
    println!("The pages of a mapped index count as resident once a query has read them, but the system can drop them.");
    ensure!(built.peak < MOST_RESIDENT, "the index was built in more than {}", megabytes(MOST_RESIDENT));
    Ok(())
}

/// Each text repeats its own number, so that no dictionary can shrink it.
fn write(path: &Path) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    writeln!(out, "<log>")?;
    for n in 0..RECORDS {
        let words = format!("{n:010} word word").repeat(TEXT_LENGTH as usize / 20);
        writeln!(out, "<entry n='{n}'><text>{words}</text></entry>")?;
    }
    writeln!(out, "</log>")?;
    Ok(out.flush()?)
}
