//! Follows steps over the path summary, to estimate how many nodes they find.

use twigdex_labeling::{Axis, NodeKind};

use crate::logical::{Comparison, Condition, Field, Move, PositionRange, Step, inverse};
use crate::statistics::{NameStatistics, PathStatistics, Statistics};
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

/// The chance that any of `tries` succeeds.
fn any_of(chance: f64, tries: f64) -> f64 {
    if tries == 1.0 || chance >= 1.0 { chance } else { -((-chance).ln_1p() * tries).exp_m1() }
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
    fn paths(&self) -> f64 {
        self.entries().map(|(path, _)| path.copies).sum()
    }

    /// How many columns it has any part of, counted in each segment.
    pub(crate) fn strands(&self) -> f64 {
        let segments = self.statistics.segments();
        self.entries().map(|(path, share)| (path.copies * segments).min(path.count * share)).sum()
    }

    /// What is known of each of its names, with the number of its nodes that have it.
    fn names(&self) -> impl Iterator<Item = (&'a NameStatistics, f64)> {
        let mut rows = vec![0.0; self.statistics.names().len()];
        self.entries().for_each(|(path, share)| rows[path.name] += path.count * share);
        self.statistics.names().iter().zip(rows).filter(|&(_, rows)| rows > 0.0)
    }

    /// How many distinct values its nodes have in one segment, and in all.
    pub(crate) fn distinct(&self) -> (f64, f64) {
        let segments = self.statistics.segments();
        let own =
            |(name, rows): (&NameStatistics, f64)| (name.distinct_each.min(rows / segments), name.distinct.min(rows));
        let (each, all) = self.names().map(own).fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        (each.max(1.0), all.max(1.0))
    }

    /// The share of its nodes whose value differs from that of the one before.
    pub(crate) fn changes(&self) -> f64 {
        self.names().map(|(name, rows)| name.changes * rows).sum::<f64>() / self.rows().max(f64::MIN_POSITIVE)
    }

    /// Whether the summary shows that these steps find nothing, whatever their predicates.
    pub(crate) fn leads_nowhere(&self, steps: &[Step]) -> bool {
        let mut at = self.clone();
        steps.iter().take_while(|step| !step.to.leaves_rows()).any(|step| {
            at = at.moved(&step.to);
            at.shares.iter_mut().for_each(|share| *share = f64::from(*share > 0.0));
            at.entries().next().is_none()
        })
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

    /// How many of its nodes lie above a node that lies below any, on average.
    fn nesting(&self) -> f64 {
        let paths = self.statistics.paths();
        let (mut above, mut pairs) = (vec![0.0; paths.len()], 0.0);
        for (at, path) in paths.iter().enumerate().skip(1).filter(|&(at, _)| !self.kind(at).is_attached()) {
            above[at] = above[path.parent] + self.shares[path.parent];
            pairs += above[at] * path.count;
        }
        (pairs / self.along(Axis::Descendant).rows().max(f64::MIN_POSITIVE)).max(1.0)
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
                let some_child = any_of(share, path.count / path.holders);
                let copies = path.copies / paths[path.parent].copies;
                let one_copy = (path.holders / copies / paths[path.parent].count).min(1.0) * some_child;
                shares[path.parent] = either(shares[path.parent], any_of(one_copy, copies));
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

    /// The nodes that a field leads to.
    pub(crate) fn through(self, field: &Field) -> Estimate<'a> {
        field.up.iter().chain(&field.down).fold(self, |at, to| at.moved(to))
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
            Axis::Ancestor | Axis::AncestorOrSelf => {
                contexts * self.depth() * found / self.along(to.axis).rows().max(1.0)
            }
            Axis::Descendant | Axis::DescendantOrSelf => found * self.nesting(),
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
            pairs += if lower.shares[at] > 0.0 { above[at] * path.copies } else { 0.0 };
        }
        pairs / self.paths().max(1.0)
    }

    /// The nodes of a step before its conditions.
    pub(crate) fn positioned(&self, step: &Step) -> Estimate<'a> {
        let found = self.moved(&step.to);
        match step.positional.as_ref().map(|positional| &positional.simple) {
            None => found,
            Some(None) => found.scaled(0.5),
            Some(Some((before, range))) if before.is_empty() && step.to.axis == Axis::Child && step.to.is_named() => {
                // It takes each child to be followed by another with the same chance.
                let mut found = found;
                for (share, path) in found.shares.iter_mut().zip(self.statistics.paths()) {
                    let another = 1.0 - path.holders / path.count;
                    *share *= (another.powf(f64::from(range.first - 1)) - another.powf(f64::from(range.last))).max(0.0);
                }
                found
            }
            Some(Some((before, PositionRange { first, last, .. }))) => {
                let found = found.filtered(before);
                let each = f64::from(last.saturating_sub(first - 1));
                let share = self.rows() * each / found.rows().max(f64::MIN_POSITIVE);
                found.scaled(share)
            }
        }
    }

    pub(crate) fn filtered(self, conditions: &[Condition]) -> Estimate<'a> {
        conditions.iter().fold(self, |left, condition| left.times(&Estimate::satisfying(left.statistics, condition)))
    }

    pub(crate) fn followed(&self, steps: &[Step]) -> Estimate<'a> {
        steps.iter().fold(self.clone(), |at, step| at.positioned(step).filtered(&step.conditions))
    }

    /// Those of its nodes that are also in a set that they were found from.
    pub(crate) fn within(mut self, origin: &Estimate<'_>) -> Estimate<'a> {
        self.shares.iter_mut().zip(&origin.shares).for_each(|(own, origin)| *own = own.min(*origin));
        self
    }

    fn times(&self, other: &Estimate<'_>) -> Estimate<'a> {
        Estimate { shares: self.shares.iter().zip(&other.shares).map(|(own, other)| own * other).collect(), ..*self }
    }

    /// All nodes that pass a condition. A path is followed backwards, from the nodes that it could end at.
    fn satisfying(statistics: &'a dyn Statistics, condition: &Condition) -> Estimate<'a> {
        let (all, part) = (Estimate::all(statistics, &NodeTest::Any), |part| Estimate::satisfying(statistics, part));
        match condition {
            Condition::All(parts) => all.filtered(parts),
            Condition::Any(parts) => parts.iter().fold(all.scaled(0.0), |any, next| any.united(&part(next))),
            Condition::Not(inner) => {
                Estimate { statistics, shares: part(inner).shares.iter().map(|share| 1.0 - share).collect() }
            }
            Condition::Test(test) => {
                let Some(steps) = test.path.as_ref().filter(|steps| steps.iter().all(|step| !step.to.leaves_rows()))
                else {
                    return all.scaled(UNKNOWN_SHARE);
                };
                let last = steps.last().map_or(all.clone(), |step| all.passing(&step.to.test));
                let ends = test.comparison.as_ref().map(|comparison| last.compared(comparison)).unwrap_or(last);
                steps.iter().rev().fold(ends, |found, step| {
                    let found = found.passing(&step.to.test).filtered(&step.conditions);
                    let contexts = found.along(inverse(step.to.axis));
                    let contexts = if step.to.is_upward() {
                        contexts.clone().united(&found.attributes_under(&contexts))
                    } else {
                        contexts
                    };
                    contexts.scaled(if step.positional.is_some() { 0.6 } else { 1.0 })
                })
            }
        }
    }

    /// The attributes of its own nodes and of `others`.
    fn attributes_under(&self, others: &Estimate<'_>) -> Estimate<'a> {
        self.clone().united(others).along(Axis::Attribute)
    }

    /// Those of its nodes whose value passes a comparison.
    pub(crate) fn compared(&self, comparison: &Comparison) -> Estimate<'a> {
        let (mut passing, paths) = (self.clone(), self.statistics.paths());
        let mut known = vec![None; self.statistics.names().len()];
        for (share, path) in passing.shares.iter_mut().zip(paths).filter(|(share, _)| **share > 0.0) {
            *share *= *known[path.name].get_or_insert_with(|| self.share_of_name(path.name, comparison));
        }
        passing
    }

    fn share_of_name(&self, name: usize, comparison: &Comparison) -> f64 {
        let (own, equal) =
            (&self.statistics.names()[name], || self.statistics.share_of_value(name, &comparison.spelling));
        let limit = comparison.spelling.parse::<f64>().ok().filter(|_| comparison.is_number && !own.bounds.is_empty());
        // A histogram's sample misses rare ends, so a range is never taken to be empty.
        let at_least_a_few = |share: f64| share.max(own.numbers / 400.0);
        match (comparison.op, limit) {
            (CompareOp::Eq, _) => equal(),
            (CompareOp::Ne, _) => 1.0 - equal(),
            (_, None) => UNKNOWN_SHARE,
            (CompareOp::Lt | CompareOp::Le, Some(limit)) => {
                at_least_a_few(own.share_below(limit, comparison.op == CompareOp::Le))
            }
            (op, Some(limit)) => at_least_a_few(own.numbers - own.share_below(limit, op == CompareOp::Gt)),
        }
    }
}
