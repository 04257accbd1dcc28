//! Follows steps over the path summary, to estimate how many nodes they find.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{CompareOp, NodeTest};

use crate::logical::{Comparison, Condition, Field, Move, PositionRange, Step, inverse};
use crate::statistics::{NameStatistics, PathStatistics, Shape, Statistics};

/// The share of nodes that pass a predicate of which nothing is known.
pub(crate) const UNKNOWN_SHARE: f64 = 1.0 / 3.0;

/// A set of nodes, as the share that it holds of each path.
#[derive(Clone)]
pub(crate) struct Estimate<'a> {
    statistics: &'a dyn Statistics,
    shape: &'a Shape,
    /// By ascending path. It leaves out those that it has no part of.
    shares: Vec<(usize, f64)>,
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
        let shape = statistics.shape();
        Estimate { statistics, shape, shares: shape.paths.first().map(|_| (0, 1.0)).into_iter().collect() }
    }

    /// Every node that passes a test.
    pub(crate) fn all(statistics: &'a dyn Statistics, test: &NodeTest) -> Estimate<'a> {
        let (shape, any) = (statistics.shape(), Estimate::documents(statistics));
        if *test == NodeTest::Any {
            return any.with((0..shape.paths.len()).map(|at| (at, 1.0)));
        }
        let mut named = shape.names.iter().zip(&shape.named).filter(|(name, _)| name.passes(test));
        match (named.next(), named.next()) {
            (only, None) => any.with(only.into_iter().flat_map(|(_, paths)| paths).map(|&at| (at, 1.0))),
            _ => Estimate::all(statistics, &NodeTest::Any).passing(test),
        }
    }

    /// Another set, from shares by ascending path.
    fn with(&self, shares: impl IntoIterator<Item = (usize, f64)>) -> Estimate<'a> {
        Estimate { shares: shares.into_iter().filter(|&(_, share)| share > 0.0).collect(), ..*self }
    }

    /// The same from shares in any order, of which several may be for one path.
    fn merging(&self, mut shares: Vec<(usize, f64)>) -> Estimate<'a> {
        shares.sort_by_key(|&(at, _)| at);
        shares.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 = if is_same { either(kept.1, next.1) } else { kept.1 };
            is_same
        });
        self.with(shares)
    }

    /// The set with a new share of each of its paths.
    fn changed(mut self, mut share: impl FnMut(usize, f64) -> f64) -> Estimate<'a> {
        self.shares.retain_mut(|(at, own)| {
            *own = share(*at, *own);
            *own > 0.0
        });
        self
    }

    /// Gives its share of each path that it is asked for, in ascending order.
    fn cursor(&self) -> impl FnMut(usize) -> f64 {
        let mut rest = self.shares.as_slice();
        move |at| {
            rest = &rest[rest.iter().take_while(|&&(own, _)| own < at).count()..];
            rest.first().filter(|&&(own, _)| own == at).map_or(0.0, |&(_, share)| share)
        }
    }

    /// Its share of every path.
    fn dense(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.shape.paths.len()];
        self.shares.iter().for_each(|&(at, share)| shares[at] = share);
        shares
    }

    fn entries(&self) -> impl Iterator<Item = (&'a PathStatistics, f64)> {
        self.shares.iter().map(|&(at, share)| (&self.shape.paths[at], share))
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
        let mut rows = vec![0.0; self.shape.names.len()];
        self.entries().for_each(|(path, share)| rows[path.name] += path.count * share);
        self.shape.names.iter().zip(rows).filter(|&(_, rows)| rows > 0.0)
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
            at = at.moved(&step.to).changed(|_, _| 1.0);
            at.shares.is_empty()
        })
    }

    /// The mean depth of its nodes.
    pub(crate) fn depth(&self) -> f64 {
        let Shape { paths, links, .. } = self.shape;
        let total: f64 = self.shares.iter().map(|&(at, share)| links[at].depth * paths[at].count * share).sum();
        (total / self.rows().max(f64::MIN_POSITIVE)).max(1.0)
    }

    /// How many of its nodes lie above a node that lies below any, on average.
    fn nesting(&self) -> f64 {
        if self.shares.len() <= 1 {
            return 1.0;
        }
        let pairs: f64 = self.shares.iter().map(|&(at, share)| self.shape.links[at].rows_below * share).sum();
        (pairs / self.along(Axis::Descendant).rows().max(f64::MIN_POSITIVE)).max(1.0)
    }

    pub(crate) fn scaled(self, share: f64) -> Estimate<'a> {
        self.changed(|_, own| own * share.clamp(0.0, 1.0))
    }

    pub(crate) fn united(mut self, other: &Estimate<'_>) -> Estimate<'a> {
        let mut shares = std::mem::take(&mut self.shares);
        shares.extend(&other.shares);
        self.merging(shares)
    }

    fn passing(self, test: &NodeTest) -> Estimate<'a> {
        if *test == NodeTest::Any {
            return self;
        }
        let (Shape { paths, names, .. }, mut known) = (self.shape, vec![None; self.shape.names.len()]);
        self.changed(|at, share| {
            let name = paths[at].name;
            if *known[name].get_or_insert_with(|| names[name].passes(test)) { share } else { 0.0 }
        })
    }

    /// All the nodes on an axis.
    pub(crate) fn along(&self, axis: Axis) -> Estimate<'a> {
        match axis {
            Axis::Itself => self.clone(),
            Axis::Child | Axis::Attribute | Axis::Namespace => self.down(axis, &NodeTest::Any),
            Axis::Descendant => self.below(),
            Axis::DescendantOrSelf => self.below().united(self),
            Axis::Parent => self.parents(),
            Axis::Ancestor => self.above(),
            Axis::AncestorOrSelf => self.above().united(self),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let parents = self.parents();
                let each = self.rows() / parents.rows().max(f64::MIN_POSITIVE);
                parents.along(Axis::Child).scaled(each / (each + 1.0))
            }
            Axis::Following | Axis::Preceding => {
                let (share, links) = (self.rows() / (self.rows() + 1.0), &self.shape.links);
                self.with((1..links.len()).filter(|&at| !links[at].kind.is_attached()).map(|at| (at, share)))
            }
        }
    }

    fn down(&self, axis: Axis, test: &NodeTest) -> Estimate<'a> {
        let (links, mut shares) = (&self.shape.links, Vec::new());
        let is_reached = |child: &&usize| match links[**child].kind {
            NodeKind::Attribute => axis == Axis::Attribute,
            NodeKind::Namespace => axis == Axis::Namespace,
            _ => axis == Axis::Child,
        };
        for &(at, share) in &self.shares {
            shares.extend(links[at].children.iter().filter(is_reached).map(|&child| (child, share)));
        }
        // Few mostly pass, and only those need sorting.
        self.merging(Estimate { shares, ..*self }.passing(test).shares)
    }

    fn below(&self) -> Estimate<'a> {
        // Each path's share of the nodes that are in the set or below it.
        let (Shape { paths, links, .. }, mut within, mut shares) = (self.shape, self.dense(), Vec::new());
        for at in self.shares.first().map_or(paths.len(), |&(first, _)| first + 1)..paths.len() {
            let share = within[paths[at].parent];
            if share > 0.0 && !links[at].kind.is_attached() {
                within[at] = either(within[at], share);
                shares.push((at, share));
            }
        }
        Estimate { shares, ..*self }
    }

    /// The share of its parent path that is above a share of a path.
    fn lifted(&self, at: usize, share: f64) -> (usize, f64) {
        let path = &self.shape.paths[at];
        let (parent, some_child) = (&self.shape.paths[path.parent], any_of(share, path.count / path.holders));
        let copies = path.copies / parent.copies;
        (path.parent, any_of((path.holders / copies / parent.count).min(1.0) * some_child, copies))
    }

    fn parents(&self) -> Estimate<'a> {
        self.merging(self.shares.iter().filter(|&&(at, _)| at > 0).map(|&(at, share)| self.lifted(at, share)).collect())
    }

    fn above(&self) -> Estimate<'a> {
        let own = self.dense();
        let mut shares = vec![0.0; self.shares.last().map_or(0, |&(last, _)| last + 1)];
        for at in (1..shares.len()).rev() {
            let share = either(own[at], shares[at]);
            if share > 0.0 {
                let (parent, share) = self.lifted(at, share);
                shares[parent] = either(shares[parent], share);
            }
        }
        self.with(shares.into_iter().enumerate())
    }

    pub(crate) fn moved(&self, to: &Move) -> Estimate<'a> {
        // Text has mostly no path of its own, so the elements that hold it stand in for it.
        match to.test {
            NodeTest::Kind(NodeKind::Text, _) if to.axis == Axis::Child => self.clone(),
            NodeTest::Kind(NodeKind::Text, _) => self.along(to.axis),
            _ if matches!(to.axis, Axis::Child | Axis::Attribute) => self.down(to.axis, &to.test),
            _ => self.along(to.axis).passing(&to.test),
        }
    }

    /// The nodes that a field leads to.
    pub(crate) fn through(self, field: &Field) -> Estimate<'a> {
        field.up.iter().chain(&field.down).fold(self, |at, to| at.moved(to))
    }

    /// How many nodes a move finds from each node on its own, added up.
    pub(crate) fn pairs(&self, to: &Move) -> f64 {
        self.pairs_with(to, self.moved(to).rows())
    }

    /// The same, where the move is known to find this many nodes.
    pub(crate) fn pairs_with(&self, to: &Move, found: f64) -> f64 {
        let contexts = self.rows();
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
        self.related_paths_with(to, &self.moved(to))
    }

    /// The same, where the move is known to find these nodes.
    pub(crate) fn related_paths_with(&self, to: &Move, found: &Estimate<'a>) -> f64 {
        let paths = &self.shape.paths;
        let (upper, lower) = if to.is_downward() { (self, found) } else { (found, self) };
        let lower = lower.shares.iter().filter(|&&(at, _)| at > 0).map(|&(at, _)| &paths[at]);
        let pairs: f64 = if to.is_deep() {
            // How many of the upper paths each path is, or is below.
            let mut within = upper.clone().changed(|_, _| 1.0).dense();
            (1..paths.len()).for_each(|at| within[at] += within[paths[at].parent]);
            lower.map(|path| within[path.parent] * path.copies).sum()
        } else {
            let is_under =
                |path: &&PathStatistics| upper.shares.binary_search_by_key(&path.parent, |&(at, _)| at).is_ok();
            lower.filter(is_under).map(|path| path.copies).sum()
        };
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
                found.changed(|at, share| {
                    let another = 1.0 - self.shape.paths[at].holders / self.shape.paths[at].count;
                    share * (another.powf(f64::from(range.first - 1)) - another.powf(f64::from(range.last)))
                })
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
        conditions.iter().fold(self, |left, condition| left.times(&left.satisfying(condition)))
    }

    pub(crate) fn followed(&self, steps: &[Step]) -> Estimate<'a> {
        steps.iter().fold(self.clone(), |at, step| at.positioned(step).filtered(&step.conditions))
    }

    /// Those of its nodes that are also in a set that they were found from.
    pub(crate) fn within(self, origin: &Estimate<'_>) -> Estimate<'a> {
        let mut origin = origin.cursor();
        self.changed(|at, own| own.min(origin(at)))
    }

    fn times(&self, other: &Estimate<'_>) -> Estimate<'a> {
        let mut other = other.cursor();
        self.clone().changed(|at, own| own * other(at))
    }

    /// All nodes that pass a condition, on its own paths at least. A path is followed backwards, from the nodes that it
    /// could end at.
    fn satisfying(&self, condition: &Condition) -> Estimate<'a> {
        let all = self.clone().changed(|_, _| 1.0);
        match condition {
            Condition::All(parts) => all.filtered(parts),
            Condition::Any(parts) => parts.iter().fold(self.with([]), |any, next| any.united(&self.satisfying(next))),
            Condition::Not(inner) => {
                let passing = self.satisfying(inner);
                let mut passing = passing.cursor();
                all.changed(|at, _| 1.0 - passing(at))
            }
            Condition::Test(test) => {
                let Some(steps) = test.path.as_ref().filter(|steps| steps.iter().all(|step| !step.to.leaves_rows()))
                else {
                    return all.scaled(UNKNOWN_SHARE);
                };
                let last = steps.last().map_or(all, |step| Estimate::all(self.statistics, &step.to.test));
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
        let mut known = vec![None; self.shape.names.len()];
        self.clone().changed(|at, share| {
            let name = self.shape.paths[at].name;
            share * *known[name].get_or_insert_with(|| self.share_of_name(name, comparison))
        })
    }

    fn share_of_name(&self, name: usize, comparison: &Comparison) -> f64 {
        let (own, equal) = (&self.shape.names[name], || self.statistics.share_of_value(name, &comparison.spelling));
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
