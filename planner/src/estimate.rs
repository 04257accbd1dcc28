//! Follows steps over the path summary, to estimate how many nodes they find.

use twigdex_labeling::{Axis, NodeKind};

use crate::logical::{Comparison, Condition, Move, PositionRange, Step};
use crate::statistics::{PathStatistics, Statistics};
use crate::syntax::{CompareOp, NodeTest};

/// The share of nodes that pass a predicate of which nothing is known.
const UNKNOWN_SHARE: f64 = 1.0 / 3.0;

/// A set of nodes, as the share that it holds of each path.
#[derive(Clone)]
pub(crate) struct Estimate<'a> {
    statistics: &'a dyn Statistics,
    shares: Vec<f64>,
}

fn either(a: f64, b: f64) -> f64 {
    a + b - a * b
}

impl<'a> Estimate<'a> {
    pub(crate) fn documents(statistics: &'a dyn Statistics) -> Estimate<'a> {
        Estimate { statistics, shares: (0..statistics.paths().len()).map(|path| f64::from(path == 0)).collect() }
    }

    /// Every node that passes a test.
    pub(crate) fn all(statistics: &'a dyn Statistics, test: &NodeTest) -> Estimate<'a> {
        Estimate { statistics, shares: vec![1.0; statistics.paths().len()] }.passing(test)
    }

    fn entries(&self) -> impl Iterator<Item = (&'a PathStatistics, f64)> {
        self.statistics.paths().iter().zip(self.shares.iter().copied()).filter(|&(_, share)| share > 0.0)
    }

    /// How many nodes it holds.
    pub(crate) fn rows(&self) -> f64 {
        self.entries().map(|(path, share)| path.count * share).fold(0.0, |sum, rows| sum + rows)
    }

    /// How many nodes the columns hold that it has any part of.
    pub(crate) fn column_rows(&self) -> f64 {
        self.entries().map(|(path, _)| path.count).sum()
    }

    /// How many paths it has any part of.
    pub(crate) fn paths(&self) -> f64 {
        self.entries().count() as f64
    }

    /// How many distinct values its nodes have in one segment.
    pub(crate) fn distinct(&self) -> f64 {
        let mut names: Vec<usize> = self.entries().map(|(path, _)| path.name).collect();
        names.sort_unstable();
        names.dedup();
        names.iter().map(|&name| self.statistics.names()[name].distinct).sum::<f64>().max(1.0)
    }

    /// The mean depth of its nodes.
    pub(crate) fn depth(&self) -> f64 {
        let paths = self.statistics.paths();
        let (mut depths, mut total) = (vec![0.0; paths.len()], 0.0);
        for at in 1..paths.len() {
            depths[at] = depths[paths[at].parent] + 1.0;
            total += depths[at] * paths[at].count * self.shares[at];
        }
        (total / self.rows().max(f64::MIN_POSITIVE)).max(1.0)
    }

    pub(crate) fn scaled(mut self, share: f64) -> Estimate<'a> {
        self.shares.iter_mut().for_each(|own| *own *= share.clamp(0.0, 1.0));
        self
    }

    pub(crate) fn united(mut self, other: &Estimate<'_>) -> Estimate<'a> {
        self.shares.iter_mut().zip(&other.shares).for_each(|(own, other)| *own = either(*own, *other));
        self
    }

    fn passing(mut self, test: &NodeTest) -> Estimate<'a> {
        let passes: Vec<bool> = self.statistics.names().iter().map(|name| name.passes(test)).collect();
        let paths = self.statistics.paths();
        self.shares.iter_mut().zip(paths).filter(|(_, path)| !passes[path.name]).for_each(|(share, _)| *share = 0.0);
        self
    }

    fn kind(&self, path: usize) -> NodeKind {
        self.statistics.names()[self.statistics.paths()[path].name].kind
    }

    /// All the nodes on an axis.
    pub(crate) fn along(&self, axis: Axis) -> Estimate<'a> {
        let mut shares = match axis {
            Axis::Itself => vec![0.0; self.shares.len()],
            Axis::Child | Axis::Attribute | Axis::Namespace => self.down(&self.shares, axis, false),
            Axis::Descendant | Axis::DescendantOrSelf => self.down(&self.shares, Axis::Child, true),
            Axis::Parent => self.up(false),
            Axis::Ancestor | Axis::AncestorOrSelf => self.up(true),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let parents = self.up(false);
                let each = self.rows() / Estimate { shares: parents.clone(), ..*self }.rows().max(f64::MIN_POSITIVE);
                self.down(&parents, Axis::Child, false).iter().map(|share| share * each / (each + 1.0)).collect()
            }
            Axis::Following | Axis::Preceding => {
                let share = self.rows() / (self.rows() + 1.0);
                (0..self.shares.len())
                    .map(|path| if path == 0 || self.kind(path).is_attached() { 0.0 } else { share })
                    .collect()
            }
        };
        if matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf) {
            shares.iter_mut().zip(&self.shares).for_each(|(share, own)| *share = either(*share, *own));
        }
        Estimate { shares, ..*self }
    }

    fn down(&self, from: &[f64], axis: Axis, deep: bool) -> Vec<f64> {
        let mut shares = vec![0.0; from.len()];
        for (at, path) in self.statistics.paths().iter().enumerate().skip(1) {
            let reached = match self.kind(at) {
                NodeKind::Attribute => Axis::Attribute,
                NodeKind::Namespace => Axis::Namespace,
                _ => Axis::Child,
            };
            if reached == axis {
                shares[at] = either(from[path.parent], if deep { shares[path.parent] } else { 0.0 });
            }
        }
        shares
    }

    fn up(&self, deep: bool) -> Vec<f64> {
        let paths = self.statistics.paths();
        let mut shares = vec![0.0; paths.len()];
        for (at, path) in paths.iter().enumerate().skip(1).rev() {
            let share = either(self.shares[at], if deep { shares[at] } else { 0.0 });
            if share > 0.0 {
                let some_child = 1.0 - (1.0 - share).powf(path.count / path.holders);
                let holders = (path.holders / paths[path.parent].count).min(1.0);
                shares[path.parent] = either(shares[path.parent], holders * some_child);
            }
        }
        shares
    }

    pub(crate) fn moved(&self, to: &Move) -> Estimate<'a> {
        // Text has mostly no path of its own, so the elements that hold it stand in for it.
        match to.test {
            NodeTest::Kind(NodeKind::Text, _) if to.axis == Axis::Child => self.clone(),
            NodeTest::Kind(NodeKind::Text, _) => self.along(to.axis),
            _ => self.along(to.axis).passing(&to.test),
        }
    }

    /// How many nodes a move finds from each node on its own, added up.
    pub(crate) fn pairs(&self, to: &Move) -> f64 {
        let (contexts, found) = (self.rows(), self.moved(to).rows());
        match to.axis {
            Axis::Following | Axis::Preceding => contexts * found / 2.0,
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                contexts * found / 2.0 / self.along(Axis::Parent).rows().max(1.0)
            }
            Axis::Parent => contexts,
            Axis::Ancestor | Axis::AncestorOrSelf => contexts * self.depth(),
            _ => found,
        }
    }

    /// How many paths a move along the tree leads to from each of its paths, on average.
    pub(crate) fn related_paths(&self, to: &Move) -> f64 {
        let (found, paths) = (self.moved(to), self.statistics.paths());
        let (upper, lower) = if to.is_downward() { (self, &found) } else { (&found, self) };
        let deep = !matches!(to.axis, Axis::Itself | Axis::Child | Axis::Attribute | Axis::Parent);
        let (mut above, mut pairs) = (vec![0.0; paths.len()], 0.0);
        for (at, path) in paths.iter().enumerate().skip(1) {
            above[at] = f64::from(upper.shares[path.parent] > 0.0) + if deep { above[path.parent] } else { 0.0 };
            pairs += if lower.shares[at] > 0.0 { above[at].max(1.0) } else { 0.0 };
        }
        pairs / self.paths().max(1.0)
    }

    /// The nodes of a step before its conditions.
    pub(crate) fn positioned(&self, step: &Step) -> Estimate<'a> {
        let found = self.moved(&step.to);
        match step.positional.as_ref().map(|positional| &positional.simple) {
            None => found,
            Some(None) => found.scaled(0.5),
            Some(Some((before, PositionRange { first, last, .. }))) => {
                let found = found.filtered(before);
                let each = f64::from(last.saturating_sub(first - 1));
                let share = self.rows() * each / found.rows().max(f64::MIN_POSITIVE);
                found.scaled(share)
            }
        }
    }

    pub(crate) fn filtered(self, conditions: &[Condition]) -> Estimate<'a> {
        let share = conditions.iter().map(|condition| self.share(condition)).product();
        self.scaled(share)
    }

    pub(crate) fn followed(&self, steps: &[Step]) -> Estimate<'a> {
        steps.iter().fold(self.clone(), |at, step| at.positioned(step).filtered(&step.conditions))
    }

    /// The share of its nodes that pass a condition.
    pub(crate) fn share(&self, condition: &Condition) -> f64 {
        match condition {
            Condition::All(all) => all.iter().map(|part| self.share(part)).product(),
            Condition::Any(any) => any.iter().map(|part| self.share(part)).fold(0.0, either),
            Condition::Not(inner) => 1.0 - self.share(inner),
            Condition::Test(test) => {
                let Some(steps) = &test.path else { return UNKNOWN_SHARE };
                let found = self.followed(steps);
                let passing = test.comparison.as_ref().map_or(1.0, |comparison| found.compared(comparison));
                if steps.iter().all(|step| step.to.is_downward()) {
                    (found.rows() * passing / self.rows().max(f64::MIN_POSITIVE)).min(1.0)
                } else {
                    passing * found.rows().min(1.0)
                }
            }
        }
    }

    /// The share of its nodes whose value passes a comparison.
    pub(crate) fn compared(&self, comparison: &Comparison) -> f64 {
        match comparison.op {
            CompareOp::Eq => 1.0 / self.distinct(),
            CompareOp::Ne => 1.0 - 1.0 / self.distinct(),
            _ => UNKNOWN_SHARE,
        }
    }
}
