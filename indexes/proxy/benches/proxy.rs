//! Building, opening and stepping on each shape of tree.

use std::hint::black_box;

use criterion::Criterion;
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_proxy::{Axis, AxisIndex, Candidates, NodeKind, ProxyIndex, Tag};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        group.bench_function("build", |b| b.iter(|| ProxyIndex::build(black_box(tree)).unwrap()));
        let bytes = ProxyIndex::build(tree).unwrap().to_bytes();
        group.bench_function("open", |b| b.iter(|| ProxyIndex::from_bytes(black_box(&bytes)).unwrap()));
        let index = ProxyIndex::from_bytes(&bytes).unwrap();
        let contexts: Vec<u32> = (5..150_000).step_by(1000).collect();
        let named = Candidates::Named(NodeKind::Element, Tag(4));
        for axis in [Axis::Ancestor, Axis::Descendant] {
            group.bench_function(axis.name(), |b| b.iter(|| index.step(black_box(&contexts), axis, named).unwrap()));
        }
        group.finish();
    }
    criterion.final_summary();
}
