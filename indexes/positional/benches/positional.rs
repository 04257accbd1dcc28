//! Building, opening, and `[last()]` from few and from many contexts, on each shape of tree.

use std::hint::black_box;

use criterion::Criterion;
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_positional::{Axis, Candidates, PositionalIndex, Positions};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        group.bench_function("build", |b| b.iter(|| PositionalIndex::build(black_box(tree)).unwrap()));
        let bytes = PositionalIndex::build(tree).unwrap().to_bytes();
        group.bench_function("open", |b| b.iter(|| PositionalIndex::from_bytes(black_box(&bytes)).unwrap()));
        let index = PositionalIndex::from_bytes(&bytes).unwrap();
        for (many, gap) in [("few", 1000), ("many", 3)] {
            let contexts: Vec<u32> = (5..150_000).step_by(gap).collect();
            for axis in [Axis::Child, Axis::PrecedingSibling, Axis::Ancestor] {
                let step = || index.step(black_box(&contexts), axis, Candidates::Any, Positions::last()).unwrap();
                group.bench_function(format!("{axis} of {many}"), |b| b.iter(step));
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
