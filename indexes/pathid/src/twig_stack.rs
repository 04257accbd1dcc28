//! TwigStack, the holistic twig join of Bruno, Koudas and Srivastava.
//!
//! The first phase reads all streams together, and stacks a node only if it has a match for every branch below it and a
//! stacked ancestor. The second phase merges what was stacked. Only one twig node's matches are wanted, so it does that
//! with semi-joins, and never lists the combinations, which can be exponentially many.

use petgraph::graph::NodeIndex;
use twigdex_labeling::internal::end_of;
use twigdex_labeling::{Axis, Candidates, Error, NodeList, NodeTable, Result, Role, Step, stack_tree};

use crate::{Link, Twig};

/// The matches of a twig's output node in any table, ascending. O(twig nodes × all their candidates).
///
/// # Errors
/// If a candidate is not in the table, or a twig node asks for a name, which a table does not know: list its nodes, or
/// use [`PathIndex::twig_stack`](crate::PathIndex::twig_stack).
pub fn twig_stack<T: NodeTable + ?Sized>(table: &T, twig: &Twig) -> Result<Step> {
    run(table, twig, |candidates| match candidates {
        Candidates::Any => Ok(NodeList::all(table.node_count())),
        Candidates::Among(list) => list.within(table.node_count()),
        Candidates::Named(..) => Err(Error::Invalid("a node table knows no names; list each twig node's candidates")),
    })
}

pub(crate) fn run<'a, T: NodeTable + ?Sized>(
    table: &T,
    twig: &Twig<'a>,
    resolve: impl Fn(Candidates<'a>) -> Result<NodeList<'a>>,
) -> Result<Step> {
    let stream =
        |&candidates| resolve(candidates).map(|list| Stream { list, at: 0, stack: Vec::new(), kept: Vec::new() });
    let streams = twig.graph.node_weights().map(stream).collect::<Result<_>>()?;
    let mut join = Join { table, twig, streams, work: 0 };
    while let Some(node) = join.next(twig.root()) {
        join.take(node);
    }
    join.merge()
}

/// Stands for the head of a stream that has ended.
const ENDED: u32 = u32::MAX;

struct Stream<'a> {
    list: NodeList<'a>,
    at: usize,
    /// Where each stacked node ends, innermost last.
    stack: Vec<u32>,
    /// Every node that was ever stacked.
    kept: Vec<u32>,
}

impl Stream<'_> {
    #[inline]
    fn head(&self) -> u32 {
        self.list.get(self.at).unwrap_or(ENDED)
    }

    /// Pops what does not enclose `node`, and tells whether anything does.
    fn encloses(&mut self, node: u32) -> bool {
        while self.stack.pop_if(|end| *end <= node).is_some() {}
        !self.stack.is_empty()
    }
}

struct Join<'a, T: ?Sized> {
    table: &'a T,
    twig: &'a Twig<'a>,
    streams: Vec<Stream<'a>>,
    work: u64,
}

impl<T: NodeTable + ?Sized> Join<'_, T> {
    /// A twig node at or below `node` whose head has a match for all branches below it, and comes before the heads of
    /// its siblings. None once every leaf below `node` has ended.
    fn next(&mut self, node: NodeIndex) -> Option<NodeIndex> {
        let (mut first, mut last) = (None::<(u32, NodeIndex)>, None);
        for child in self.twig.graph.neighbors(node) {
            let found = self.next(child);
            if found.is_some_and(|found| found != child) {
                return found;
            }
            let head = found.map_or(ENDED, |_| self.streams[child.index()].head());
            first = first.into_iter().chain(found.map(|_| (head, child))).min();
            last = last.max(Some(head));
        }
        let stream = &mut self.streams[node.index()];
        let Some(last) = last else { return (stream.head() != ENDED).then_some(node) };
        if last == ENDED {
            stream.at = stream.list.len();
        }
        while stream.head() != ENDED && end_of(self.table, stream.head()) <= last {
            stream.at += 1;
            self.work += 1;
        }
        first.map(|(head, child)| if stream.head() < head { node } else { child })
    }

    /// Stacks the head of `node` if a stacked node of its parent encloses it, and moves on.
    fn take(&mut self, node: NodeIndex) {
        self.work += 1;
        let (head, up) = (self.streams[node.index()].head(), self.twig.up(node));
        if let Some(parent) = up.map(|(parent, _)| &mut self.streams[parent.index()])
            && !parent.encloses(head)
        {
            let (resume, stream) = (parent.head(), &mut self.streams[node.index()]);
            stream.at = stream.list.seek(stream.at + 1, resume, &mut self.work);
            return;
        }
        let stream = &mut self.streams[node.index()];
        stream.at += 1;
        if up.is_none_or(|(_, link)| Role::from(self.table.kind(head)) == link.role()) {
            stream.encloses(head);
            stream.stack.push(end_of(self.table, head));
            stream.kept.push(head);
        }
    }

    /// The first phase treats every link as a descendant one; the direct ones are checked here.
    fn merge(self) -> Result<Step> {
        let Join { table, twig, streams, mut work } = self;
        let mut kept: Vec<Vec<u32>> = streams.into_iter().map(|stream| stream.kept).collect();
        for (parent, link, child) in twig.arcs().rev() {
            let axis = if link.is_direct() { Axis::Parent } else { Axis::Ancestor };
            let step = stack_tree(table, &kept[child], axis, NodeList::new(&kept[parent])?)?;
            (kept[parent], work) = (step.nodes, work + step.work);
        }
        let spine: Vec<_> = std::iter::successors(Some(twig.output), |&node| Some(twig.up(node)?.0)).collect();
        let mut matches = std::mem::take(&mut kept[twig.root().index()]);
        for &node in spine.iter().rev() {
            if let Some((_, link)) = twig.up(node) {
                work += (matches.len() + kept[node.index()].len()) as u64;
                matches = under(table, &matches, link, &kept[node.index()])?;
            }
        }
        Ok(Step::new(matches, work))
    }
}

/// Those of `lowers` that lie under one of `uppers` as `link` asks.
fn under<T: NodeTable + ?Sized>(table: &T, uppers: &[u32], link: Link, lowers: &[u32]) -> Result<Vec<u32>> {
    if link.is_direct() {
        let axis = if link == Link::Child { Axis::Child } else { Axis::Attribute };
        return Ok(stack_tree(table, uppers, axis, NodeList::new(lowers)?)?.nodes);
    }
    let (mut uppers, mut covered) = (uppers.iter().peekable(), 0);
    let is_under = |&lower: &u32| {
        while let Some(&upper) = uppers.next_if(|&&upper| upper < lower) {
            covered = end_of(table, upper).max(covered);
        }
        lower < covered
    };
    Ok(lowers.iter().copied().filter(is_under).collect())
}
