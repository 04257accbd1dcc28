//! Building, opening, and a twig with and without the path join, on each shape of tree.

use std::hint::black_box;

use criterion::Criterion;
use twigdex_labeling::internal::shapes::SHAPES;
use twigdex_pathid::{Candidates, Link, NodeKind, PathIndex, Tag, Twig};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, make) in SHAPES {
        let tree = &make(150_000)[..];
        let mut group = criterion.benchmark_group(shape);
        group.bench_function("build", |b| b.iter(|| PathIndex::build(black_box(tree)).unwrap()));
        let bytes = PathIndex::build(tree).unwrap().to_bytes();
        group.bench_function("open", |b| b.iter(|| PathIndex::from_bytes(black_box(&bytes)).unwrap()));
        let index = PathIndex::from_bytes(&bytes).unwrap();
        let tags = match shape {
            "bibliography" => [1, 8, 4],
            "auction" => [8, 20, 43],
            _ => [2, 4, 33],
        };
        let [top, child, descendant] = tags.map(|tag| Candidates::Named(NodeKind::Element, Tag(tag)));
        let mut twig = Twig::new(top);
        twig.add(twig.root(), Link::Child, child).unwrap();
        twig.add(twig.root(), Link::Descendant, descendant).unwrap();
        group.bench_function("path join", |b| b.iter(|| index.path_join(black_box(&twig)).unwrap()));
        group.bench_function("twigstack", |b| b.iter(|| index.twig_stack(black_box(&twig)).unwrap()));
        group.bench_function("both", |b| b.iter(|| index.matches(black_box(&twig)).unwrap()));
        group.finish();
    }
    criterion.final_summary();
}
