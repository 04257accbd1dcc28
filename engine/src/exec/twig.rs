//! `twigstack` and `pathid`: several steps and their branches as one join in each segment.

use twigdex_base::Result;
use twigdex_labeling::{Axis, Candidates, Step};
use twigdex_pathid::{Link, PathIndex, twig_stack};
use twigdex_planner::logical::Twig;
use twigdex_planner::strategy::Strategy;
use twigdex_scan::structures;
use twigdex_store::Segment;
use twigdex_xquery::{Evaluator, Item};

use super::lists::{SetOp, combine};
use super::set::Part;
use super::{Run, ghosts, join};

impl Run<'_> {
    /// Gives the nodes and the work done.
    pub(super) fn twig(&self, parts: &[Part], twig: &Twig, strategy: Strategy) -> Result<(Vec<Part>, u64)> {
        let (forest, ghosts) = (self.forest, ghosts::in_set(parts, self.forest)?);
        self.each_segment(usize::MAX, |number| {
            if parts[number].is_empty() && ghosts[number].is_empty() {
                return Ok((Part::EMPTY, 0));
            }
            let segment = forest.segment(number)?;
            let index = if strategy == Strategy::PathId { structures::path_index(segment)? } else { None };
            let contexts = [&ghosts[number][..], &parts[number].rows(segment)?].concat();
            let mut lists =
                twig.arcs.iter().map(|(_, to)| join::candidates(segment, to)).collect::<Result<Vec<_>>>()?;
            let Step { nodes: mut found, work, .. } = matches(segment, index.as_ref(), &contexts, twig, &lists)?;

            // A branch of a node that is still open may lie in a later segment.
            lists.truncate(twig.spine);
            let open = combine(forest.continued(number), SetOp::Intersect, &lists[twig.spine - 1]);
            lists[twig.spine - 1] = combine(&open, SetOp::Except, &found);
            lists[twig.spine - 1].retain(|&row| row >= forest.ghosts(number));
            if !twig.absorbed.is_empty() && !lists[twig.spine - 1].is_empty() {
                let (mut evaluator, mut late) = (self.evaluator(), Vec::new());
                for row in matches(segment, None, &contexts, twig, &lists)?.nodes {
                    let node = Item::input(forest.node(number, row)?);
                    if has_branches(&mut evaluator, twig, &node)? {
                        late.push(row);
                    }
                }
                found = combine(&found, SetOp::Union, &late);
            }
            found.retain(|&row| row >= forest.ghosts(number));
            let work = structures::opening_work(segment, strategy) + work;
            Ok((Part::Rows(found), if strategy == Strategy::PathId && index.is_none() { 0 } else { work }))
        })
    }
}

/// Whether a node passes the predicates that a twig's branches stand for.
pub(super) fn has_branches(evaluator: &mut Evaluator<'_>, twig: &Twig, node: &Item) -> Result<bool> {
    twig.absorbed.iter().try_fold(true, |all, branch| Ok(all && evaluator.member_test(branch, node)?))
}

/// Joins as many of the twig's arcs as have a list of candidates.
fn matches(
    segment: &Segment,
    index: Option<&PathIndex<'_>>,
    contexts: &[u32],
    twig: &Twig,
    lists: &[Vec<u32>],
) -> Result<Step> {
    let mut pattern = twigdex_pathid::Twig::new(Candidates::among(contexts)?);
    let mut nodes = vec![pattern.root()];
    for ((from, to), list) in twig.arcs.iter().zip(lists) {
        let link = match to.axis {
            Axis::Child => Link::Child,
            Axis::Attribute => Link::Attribute,
            _ => Link::Descendant,
        };
        let named = index.and_then(|_| join::only_name(segment, to));
        nodes.push(pattern.add(nodes[*from], link, named.map_or_else(|| Candidates::among(list), Ok)?)?);
    }
    pattern.set_output(nodes[twig.spine])?;
    Ok(match index {
        Some(index) => index.matches(&pattern)?,
        None => twig_stack(&segment.table()?, &pattern)?,
    })
}
