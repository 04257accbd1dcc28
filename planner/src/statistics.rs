//! All that the planner knows of the input.

use twigdex_labeling::NodeKind;
use twigdex_syntax::{NodeTest, QName};

use crate::strategy::Strategy;
use crate::view::StoredView;

/// An **estimate** for one root-to-node path. It may come from a sample, so it only chooses among plans that are right
/// on any data.
#[derive(Clone, Debug)]
pub struct PathStatistics {
    /// The path without its last name. It comes earlier in the list; documents come first, and are their own parent.
    pub parent: usize,
    /// Its last name, as a place in [`Shape::names`].
    pub name: usize,
    /// How many nodes have it.
    pub count: f64,
    /// How many nodes of the parent path have at least one.
    pub holders: f64,
    /// How many paths like it it stands for, where a large summary is sampled. Both counts are for all of them.
    pub copies: f64,
}

/// An **estimate** for the nodes of one kind and name.
#[derive(Clone, Debug)]
pub struct NameStatistics {
    /// Their kind.
    pub kind: NodeKind,
    /// Their name.
    pub name: QName,
    /// How many distinct values they have in a segment.
    pub distinct_each: f64,
    /// How many they have in all.
    pub distinct: f64,
    /// The share of them whose value differs from that of the one before.
    pub changes: f64,
    /// The share of them that are numbers.
    pub numbers: f64,
    /// The bounds of a histogram of those, ascending, with equally many between each and the next.
    pub bounds: Vec<f64>,
}

impl NameStatistics {
    pub(crate) fn passes(&self, test: &NodeTest) -> bool {
        test.passes(self.kind, &self.name.prefix, &self.name.local, &self.name.uri)
    }

    /// The share of them that are numbers below `limit`, or with `inclusive`, not above it.
    pub(crate) fn share_below(&self, limit: f64, inclusive: bool) -> f64 {
        let passed = self.bounds.partition_point(|&bound| bound < limit || (inclusive && bound == limit));
        let Some(&[low, high]) = passed.checked_sub(1).and_then(|last| self.bounds.get(last..last + 2)) else {
            return if passed == 0 { 0.0 } else { self.numbers };
        };
        let within = if high > low { (limit - low) / (high - low) } else { 0.5 };
        self.numbers * ((passed - 1) as f64 + within.clamp(0.02, 0.98)) / (self.bounds.len() - 1) as f64
    }
}

/// An **estimate** of the path summary and its names, linked so that a step need not read all of it.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(crate) paths: Vec<PathStatistics>,
    pub(crate) names: Vec<NameStatistics>,
    /// How many nodes there are.
    pub(crate) rows: f64,
    /// By path.
    pub(crate) links: Vec<Links>,
    /// The paths of each name, ascending.
    pub(crate) named: Vec<Vec<usize>>,
    /// How many nodes have each name.
    named_rows: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Links {
    pub(crate) kind: NodeKind,
    pub(crate) depth: f64,
    /// Ascending.
    pub(crate) children: Vec<usize>,
    /// How many descendants its nodes have in all.
    pub(crate) rows_below: f64,
}

impl Shape {
    /// Links the paths.
    pub fn new(paths: Vec<PathStatistics>, names: Vec<NameStatistics>) -> Shape {
        let (mut links, mut named) = (Vec::<Links>::with_capacity(paths.len()), vec![Vec::new(); names.len()]);
        for (at, path) in paths.iter().enumerate() {
            let depth = links.get_mut(path.parent).map_or(0.0, |parent| {
                parent.children.push(at);
                parent.depth + 1.0
            });
            links.push(Links { kind: names[path.name].kind, depth, children: Vec::new(), rows_below: 0.0 });
            named[path.name].push(at);
        }
        for (at, path) in paths.iter().enumerate().skip(1).rev() {
            links[path.parent].rows_below +=
                if links[at].kind.is_attached() { 0.0 } else { links[at].rows_below + path.count };
        }
        let named_rows = named.iter().map(|own| own.iter().map(|&at| paths[at].count).sum()).collect();
        Shape { rows: paths.iter().map(|path| path.count).sum(), paths, names, links, named, named_rows }
    }

    /// How many nodes pass a test.
    pub(crate) fn rows_passing(&self, test: &NodeTest) -> f64 {
        let passing = self.names.iter().zip(&self.named_rows).filter(|(name, _)| name.passes(test));
        passing.fold(0.0, |sum, (_, rows)| sum + rows)
    }

    /// What is known of each name.
    pub fn names(&self) -> &[NameStatistics] {
        &self.names
    }
}

/// Estimates, and apart from them the **facts** that are true of the whole input. Only a fact may remove work.
pub trait Statistics {
    /// An estimate of the path summary and the names.
    fn shape(&self) -> &Shape;
    /// An estimate of the number of segments.
    fn segments(&self) -> f64;
    /// An estimate of the number of paths in all segments' summaries together.
    fn summary_entries(&self) -> f64;
    /// An estimate of the share of a name's nodes that have this value, from its commonest values.
    fn share_of_value(&self, name: usize, value: &str) -> f64;

    /// A fact: [`shape`](Self::shape) has every path of the input.
    fn has_every_path(&self) -> bool;
    /// A fact: the segments carry the structure that this strategy is named for.
    fn has_structure(&self, strategy: Strategy) -> bool;
    /// A fact: the views that are stored with the input.
    fn views(&self) -> &[StoredView];
    /// A fact: the input is at hand, and can be read again at no cost.
    fn is_stored(&self) -> bool;
    /// A fact: no node that passes `test` has a negative number as its value.
    fn never_negative(&self, test: &NodeTest) -> bool;
}
