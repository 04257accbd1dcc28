//! One grouping on a bibliography and on another ten times as large: time should grow tenfold, and memory not at all.

use anyhow::Result;

use super::workload::G1;
use crate::bench::Bench;
use crate::generate::Shape;
use crate::measure::same_answers;
use crate::report::{megabytes, ratio, table, time};

const STEPS: [&str; 3] = ["G1, raw", "twigdex index", "G1, index"];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut jobs, mut sizes) = (Vec::new(), Vec::new());
    for bytes in [bench.size, bench.size * 10] {
        let document = bench.document(Shape::Bibliography, bytes)?;
        let (build, index) = bench.index(&document);
        jobs.extend([bench.query(&[], G1, &document), build, bench.query(&[], G1, &index)]);
        sizes.push(megabytes(document.metadata()?.len()));
    }
    let measured = bench.time(&jobs)?;
    let (small, large) = measured.split_at(STEPS.len());
    same_answers([&small[0], &small[2]])?;
    same_answers([&large[0], &large[2]])?;
    let row = |(step, (small, large)): (&str, (&_, &_))| {
        vec![
            step.to_owned(),
            time(small),
            megabytes(small.peak),
            time(large),
            megabytes(large.peak),
            ratio(large, small),
        ]
    };
    let rows: Vec<_> = STEPS.into_iter().zip(small.iter().zip(large)).map(row).collect();
    let [small, large] = [0, 1].map(|place| format!("time at {}", sizes[place]));
    table(&["step", &small, "peak memory", &large, "peak memory", "growth in time"], &rows);
    println!("\nThe raw and the indexed answers agree.");
    Ok(())
}
