//! Building each scheme, and a step up, down and sideways, on each shape of tree.

use std::hint::black_box;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion};
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_labeling::{Axis, AxisIndex, Bird, Candidates, Dewey, ExtendedDewey, Interval, OrdPath, PreLevel, Result};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        measure(&mut group, "interval", || Interval::build(tree));
        measure(&mut group, "prelevel", || PreLevel::build(tree));
        measure(&mut group, "dewey", || Dewey::build(tree));
        measure(&mut group, "extended dewey", || ExtendedDewey::build(tree));
        measure(&mut group, "ordpath", || OrdPath::build(tree));
        measure(&mut group, "bird", || Bird::build(tree));
        group.finish();
    }
    criterion.final_summary();
}

fn measure<S: AxisIndex>(group: &mut BenchmarkGroup<WallTime>, name: &str, build: impl Fn() -> Result<S>) {
    let scheme = build().unwrap();
    group.bench_function(format!("{name}/build"), |b| b.iter(&build));
    let contexts: Vec<u32> = (5..150_000).step_by(100).collect();
    for axis in [Axis::Ancestor, Axis::Child, Axis::Descendant, Axis::FollowingSibling] {
        let step = || scheme.step(black_box(&contexts), axis, Candidates::Any).unwrap();
        group.bench_function(format!("{name}/{axis}"), |b| b.iter(step));
    }
}
