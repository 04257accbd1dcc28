//! Building, opening and stepping on each shape of tree, and stabbing plain intervals.

use std::hint::black_box;

use criterion::Criterion;
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_ritree::{Axis, AxisIndex, Candidates, IntervalTree, NodeKind, RiTree, Tag};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        group.bench_function("build", |b| b.iter(|| RiTree::build(black_box(tree)).unwrap()));
        let bytes = RiTree::build(tree).unwrap().to_bytes();
        group.bench_function("open", |b| b.iter(|| RiTree::from_bytes(black_box(&bytes)).unwrap()));
        let index = RiTree::from_bytes(&bytes).unwrap();
        let contexts: Vec<u32> = (5..150_000).step_by(1000).collect();
        let named = Candidates::Named(NodeKind::Element, Tag(4));
        for axis in [Axis::Ancestor, Axis::Descendant, Axis::FollowingSibling] {
            group.bench_function(axis.name(), |b| b.iter(|| index.step(black_box(&contexts), axis, named).unwrap()));
        }
        group.finish();
    }
    let mut intervals = IntervalTree::new();
    for id in 0..100_000 {
        intervals.insert(id * 10..=id * 10 + id * 7919 % 500, id as u64).unwrap();
    }
    criterion.bench_function("stab", |b| b.iter(|| intervals.stab(black_box(500_000)).count()));
    criterion.final_summary();
}
