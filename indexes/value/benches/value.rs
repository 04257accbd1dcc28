//! Building, opening and look-ups among 1,000 distinct numbers, on each shape of tree.

use std::hint::black_box;

use criterion::Criterion;
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_value::{NodeKind, RoaringBitmap, Tag, ValueIndex};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        let texts: Vec<_> = (0..150_000u32).map(|node| Some((node * 7919 % 1000).to_string())).collect();
        group.bench_function("build", |b| b.iter(|| ValueIndex::build(black_box(tree), &texts[..]).unwrap()));
        let bytes = ValueIndex::build(tree, &texts[..]).unwrap().to_bytes();
        group.bench_function("open", |b| b.iter(|| ValueIndex::from_bytes(black_box(&bytes)).unwrap()));
        let index = ValueIndex::from_bytes(&bytes).unwrap();
        let column = index.column(NodeKind::Text, Tag(0));
        let members: RoaringBitmap = (0..150_000).step_by(7).collect();
        group.bench_function("equal", |b| b.iter(|| column.equal(black_box("500")).unwrap()));
        group.bench_function("range", |b| b.iter(|| column.range(black_box(100.0..200.0)).unwrap()));
        group.bench_function("split", |b| b.iter(|| column.split(black_box(&members)).count()));
        group.finish();
    }
    criterion.final_summary();
}
