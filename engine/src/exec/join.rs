//! Steps by a join or a stored structure, each of which sees one segment. This file makes their axes cross the cuts.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use twigdex_base::Result;
use twigdex_labeling::{Axis, AxisIndex, Candidates, NodeKind, NodeList, Tag, stack_tree, staircase};
use twigdex_planner::logical::Move;
use twigdex_planner::strategy::Strategy;
use twigdex_scan::structures;
use twigdex_store::{PathId, Segment};
use twigdex_syntax::NodeTest;

use super::lists::{SetOp, combine};
use super::paths::Matcher;
use super::set::Part;
use super::{Run, ghosts};

/// The rows of a segment that a move can give, ghosts included.
pub(super) fn candidates(segment: &Segment, to: &Move) -> Result<Vec<u32>> {
    Ok(Part::whole(segment, Matcher::new(segment.summary(), to).candidates()).rows(segment)?.into_owned())
}

/// The one name that passes a move's test, if there is just one.
pub(super) fn only_name(segment: &Segment, to: &Move) -> Option<Candidates<'static>> {
    match (&to.test, Matcher::new(segment.summary(), to).names().as_slice()) {
        (NodeTest::Kind(kind @ (NodeKind::Element | NodeKind::Attribute), _), [name]) => {
            Some(Candidates::Named(*kind, Tag(name.0)))
        }
        _ => None,
    }
}

/// One strategy, ready to run a move within one segment.
struct Local<'a> {
    segment: &'a Segment,
    to: &'a Move,
    strategy: Strategy,
    index: Option<Box<dyn AxisIndex + 'a>>,
    candidates: OnceCell<Vec<u32>>,
    work: Cell<u64>,
}

impl Local<'_> {
    fn candidates(&self, within: &Range<u32>) -> Result<&[u32]> {
        let all = match self.candidates.get() {
            Some(all) => all,
            None => candidates(self.segment, self.to).map(|all| self.candidates.get_or_init(|| all))?,
        };
        Ok(&all[all.partition_point(|&row| row < within.start)..all.partition_point(|&row| row < within.end)])
    }

    fn step(&self, contexts: &[u32], axis: Axis) -> Result<Vec<u32>> {
        self.step_within(contexts, axis, 0..self.segment.rows())
    }

    /// A segment that lacks the strategy's structure gets a staircase join, whose work is not counted as that strategy's.
    fn step_within(&self, contexts: &[u32], axis: Axis, within: Range<u32>) -> Result<Vec<u32>> {
        if contexts.is_empty() {
            return Ok(Vec::new());
        }
        let listed = || -> Result<NodeList<'_>> { Ok(NodeList::new(self.candidates(&within)?)?) };
        let step = match &self.index {
            Some(index) => {
                let named =
                    only_name(self.segment, self.to).filter(|_| within.len() + 1 >= self.segment.rows() as usize);
                index.step(contexts, axis, named.map_or_else(|| listed().map(Candidates::Among), Ok)?)?
            }
            None if self.strategy == Strategy::StackTree => {
                stack_tree(&self.segment.table()?, contexts, axis, listed()?)?
            }
            None => staircase(&self.segment.table()?, contexts, axis, listed()?)?,
        };
        if self.index.is_some() || self.strategy.needs().is_none() {
            self.work.set(self.work.get() + step.work);
        }
        Ok(step.nodes)
    }

    /// `following` or `preceding`, which stay within a document. With `all`, the first or the last document gives
    /// every candidate, as its contexts lie in other segments.
    fn by_document(&self, contexts: &[u32], all: bool) -> Result<Vec<u32>> {
        let (documents, mut found) = (documents(self.segment)?, Vec::new());
        let crossing = if self.to.axis == Axis::Following { 0 } else { documents.len() - 1 };
        for (place, rows) in documents.into_iter().enumerate() {
            let own = &contexts
                [contexts.partition_point(|&row| row < rows.start)..contexts.partition_point(|&row| row < rows.end)];
            if all && place == crossing {
                found.extend(self.candidates(&rows)?);
            } else {
                found.extend(self.step_within(own, self.to.axis, rows)?);
            }
        }
        Ok(found)
    }
}

/// The rows of each document that a segment has a part of.
fn documents(segment: &Segment) -> Result<Vec<Range<u32>>> {
    let mut starts = Part::whole(segment, segment.summary().children(PathId::ROOT)).rows(segment)?.into_owned();
    starts.push(segment.rows());
    Ok(starts.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

impl Run<'_> {
    /// Gives the nodes and the work done.
    pub(super) fn join_step(&self, parts: &[Part], to: &Move, strategy: Strategy) -> Result<(Vec<Part>, u64)> {
        let (forest, mut contexts) = (self.forest, self.rows_of(parts)?);
        if matches!(to.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf | Axis::Following) {
            contexts
                .iter_mut()
                .zip(ghosts::in_set(parts, forest)?)
                .for_each(|(own, ghosts)| drop(own.splice(..0, ghosts)));
        }
        let parents = self.sibling_parents(&mut contexts, to.axis)?;
        let all = self.whole_documents(&contexts, to.axis)?;
        let (found, work) = self.each_segment(usize::MAX, |number| {
            if contexts[number].is_empty() && parents[number].is_empty() && !all[number] {
                return Ok((Part::EMPTY, 0));
            }
            let segment = forest.segment(number)?;
            let index = structures::axis_index(segment, strategy)?;
            let local = Local { segment, to, strategy, index, candidates: OnceCell::new(), work: Cell::new(0) };
            let mut found = match to.axis {
                Axis::Following | Axis::Preceding => local.by_document(&contexts[number], all[number])?,
                axis => local.step(&contexts[number], axis)?,
            };
            if !parents[number].is_empty() {
                found = combine(&found, SetOp::Union, &local.step(&parents[number], Axis::Child)?);
            }
            if all[number] && to.axis == Axis::Preceding {
                // What is still open may be an ancestor of the contexts. If not, a later segment finds its ghost.
                found = combine(&found, SetOp::Except, forest.continued(number));
            }
            let mut found = Part::Rows(found);
            if !to.axis.is_reverse() {
                found.take_below(forest.ghosts(number).max(1), segment)?;
            }
            Ok((found, structures::opening_work(segment, strategy) + local.work.get()))
        })?;
        Ok((ghosts::settle(found, forest)?, work))
    }

    /// For a sibling axis, the rows of each segment all of whose children there are on the axis of a context in another
    /// segment. It takes documents out of the contexts, since row 0 is no real parent.
    fn sibling_parents(&self, contexts: &mut [Vec<u32>], axis: Axis) -> Result<Vec<Vec<u32>>> {
        let (forest, count) = (self.forest, contexts.len());
        let mut parents = vec![Vec::new(); count];
        if !matches!(axis, Axis::FollowingSibling | Axis::PrecedingSibling) {
            return Ok(parents);
        }
        let mut split = vec![Vec::new(); count];
        for (number, rows) in contexts.iter_mut().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            let table = forest.segment(number)?.table()?;
            rows.retain(|&row| table.entry(row).depth > 1 && !table.entry(row).kind.is_attached());
            split[number] =
                rows.iter().map(|&row| table.parent(row)).filter(|&parent| forest.is_split(number, parent)).collect();
            split[number].sort_unstable();
            split[number].dedup();
        }
        for cut in 1..count {
            let (from, to) =
                if axis == Axis::FollowingSibling { (cut - 1, cut) } else { (count - cut, count - cut - 1) };
            let (known, continued) =
                (combine(&split[from], SetOp::Union, &parents[from]), forest.continued(from.min(to)));
            let across = |row: &u32| match axis {
                Axis::FollowingSibling => continued.binary_search(row).ok().map(|depth| depth as u32),
                _ => continued.get(*row as usize).copied(),
            };
            parents[to] = known.iter().filter_map(across).collect();
        }
        Ok(parents)
    }

    /// For `following`, whether each segment's first document has a context that ended in an earlier segment. For
    /// `preceding`, whether its last document has a context in a later one.
    fn whole_documents(&self, contexts: &[Vec<u32>], axis: Axis) -> Result<Vec<bool>> {
        let (forest, count) = (self.forest, contexts.len());
        let mut all = vec![false; count];
        for cut in 1..count {
            let (from, to) = match axis {
                Axis::Following => (cut - 1, cut),
                Axis::Preceding => (count - cut, count - cut - 1),
                _ => break,
            };
            let continued = forest.continued(from.min(to));
            let Some(&document) = continued.get(1) else { continue };
            let documents = documents(forest.segment(from)?)?;
            let has_context = match axis {
                Axis::Following => contexts[from]
                    .iter()
                    .rev()
                    .take_while(|&&row| row > document)
                    .any(|row| continued.binary_search(row).is_err()),
                _ => contexts[from].first().is_some_and(|row| documents[0].contains(row)),
            };
            all[to] = has_context || (all[from] && documents.len() == 1);
        }
        Ok(all)
    }
}
