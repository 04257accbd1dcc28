//! `summary`: a step up or down as a match on the path summary, and merges of the columns that it relates.

use std::collections::BTreeMap;

use twigdex_base::Result;
use twigdex_labeling::Axis;
use twigdex_planner::logical::Move;
use twigdex_store::{PathId, Segment};

use super::lists::{SetOp, sort_distinct};
use super::paths::{Matcher, places_above, spans_below};
use super::set::{Part, Picks, Strand};
use super::{Run, ghosts};

impl Run<'_> {
    /// Gives the nodes and the work done.
    pub(super) fn summary_step(&self, parts: &[Part], to: &Move) -> Result<(Vec<Part>, u64)> {
        let goes_down = matches!(to.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
        let ghosts = if goes_down { ghosts::in_set(parts, self.forest)? } else { vec![Vec::new(); parts.len()] };
        let is_idle = |number: usize| parts[number].is_empty() && ghosts[number].is_empty();
        let mut entries = 0;
        for number in (0..parts.len()).filter(|&number| !is_idle(number)) {
            entries += entries_read(self.forest.segment(number)?, to);
        }
        let (found, work) = self.each_segment(merge_work(parts, to) + entries, |number| {
            if is_idle(number) {
                return Ok((Part::EMPTY, 0));
            }
            let segment = self.forest.segment(number)?;
            // The ghost at depth `d` is the first node of path `d`.
            let ghosts = Part::Columns(
                ghosts[number].iter().map(|&depth| Strand { path: PathId(depth), picks: Picks::Range(0..1) }).collect(),
            );
            let own = parts[number].strands(segment)?;
            let with_ghosts = (!ghosts.is_empty())
                .then(|| Part::Columns(own.to_vec()).combine(SetOp::Union, &ghosts, segment))
                .transpose()?;
            let (mut found, work) =
                step(segment, &with_ghosts.as_ref().map_or(Ok(own), |all| all.strands(segment))?, to)?;
            if goes_down {
                found.take_below(self.forest.ghosts(number), segment)?;
            }
            Ok((found, work))
        })?;
        Ok((if goes_down { found } else { ghosts::settle(found, self.forest)? }, work))
    }
}

/// How much of a summary a step reads: every name, or on a long axis every path.
fn entries_read(segment: &Segment, to: &Move) -> usize {
    if to.is_deep() { segment.summary().paths().len() } else { segment.summary().name_ids().count() }
}

/// Going down from whole columns merges nothing.
fn merge_work(parts: &[Part], to: &Move) -> usize {
    let is_whole = |part: &Part| matches!(part, Part::Columns(strands) if strands.iter().all(|strand| matches!(strand.picks, Picks::Range(_))));
    parts.iter().filter(|part| !(to.is_downward() && is_whole(part))).map(Part::len).sum()
}

/// The step within one segment, on contexts and results that may be ghosts.
pub(super) fn step(segment: &Segment, from: &[Strand], to: &Move) -> Result<(Part, u64)> {
    let matcher = Matcher::new(segment.summary(), to);
    let (mut found, mut work) = (Vec::new(), entries_read(segment, to) as u64);
    for strand in from.iter().filter(|strand| matcher.includes_self() && matcher.passes(strand.path)) {
        found.push(strand.clone());
    }
    let mut add = |path, picks: Picks, touched: usize| {
        work += touched as u64;
        found.extend((picks.len() > 0).then_some(Strand { path, picks }));
    };
    match to.axis {
        Axis::Itself => {}
        Axis::Child | Axis::Attribute => {
            for upper in from {
                for path in segment.summary().children(upper.path).filter(|&path| matcher.reaches(path)) {
                    below(segment, upper, path, &mut add)?;
                }
            }
        }
        _ if to.is_downward() => descendants(segment, from, &matcher, &mut add)?,
        _ => up(segment, from, &matcher, to.is_deep(), &mut add)?,
    }
    found.sort_by_key(|strand| strand.path);
    let (mut strands, mut found) = (Vec::with_capacity(found.len()), found.into_iter().peekable());
    while let Some(Strand { path, mut picks }) = found.next() {
        let mut more: Vec<Picks> =
            std::iter::from_fn(|| found.next_if(|next| next.path == path)).map(|next| next.picks).collect();
        if !more.is_empty() {
            more.push(picks);
            picks = unite(more, segment.summary().path(path).count);
        }
        strands.push(Strand { path, picks });
    }
    Ok((Part::Columns(strands), work))
}

fn descendants(
    segment: &Segment,
    from: &[Strand],
    matcher: &Matcher<'_>,
    add: &mut impl FnMut(PathId, Picks, usize),
) -> Result<()> {
    let summary = segment.summary();
    // For each path, the strand of the nearest path at or above it.
    let mut nearest: Vec<Option<&Strand>> = vec![None; summary.paths().len()];
    from.iter().for_each(|strand| nearest[strand.path.0 as usize] = Some(strand));
    for (entry, path) in summary.paths().iter().zip((0..).map(PathId)).skip(1) {
        let mut above = nearest[entry.parent.0 as usize];
        nearest[path.0 as usize] = nearest[path.0 as usize].or(above);
        while let Some(upper) = above.filter(|_| matcher.reaches(path))
            && !below(segment, upper, path, add)?
        {
            above = nearest[summary.path(upper.path).parent.0 as usize];
        }
    }
    Ok(())
}

/// Adds the nodes of `path` that lie below those of `upper`. True if that must be all of them.
fn below(segment: &Segment, upper: &Strand, path: PathId, add: &mut impl FnMut(PathId, Picks, usize)) -> Result<bool> {
    let (summary, count) = (segment.summary(), segment.summary().path(path).count);
    let is_whole = upper.picks.len() == summary.path(upper.path).count as usize;
    if is_whole {
        add(path, Picks::Range(0..count), 1);
    } else if summary.lines_up(upper.path, path) {
        add(path, upper.picks.clone(), upper.picks.len());
    } else if (count as usize) < upper.picks.len() {
        // The shorter list leads, or one long column would be read again for each of the many paths below it.
        let above = places_above(segment.column_rows(path)?, &Picks::Range(0..count), segment.column_rows(upper.path)?);
        let picks = (0..).zip(above).filter(|&(_, place)| upper.picks.contains(place)).map(|(pick, _)| pick).collect();
        add(path, Picks::List(picks), count as usize);
    } else {
        let mut picks = Vec::new();
        spans_below(segment.column_rows(upper.path)?, &upper.picks, segment.column_rows(path)?, |span| {
            picks.extend(span)
        });
        let touched = upper.picks.len() + picks.len();
        add(path, Picks::List(picks), touched);
    }
    Ok(is_whole)
}

/// Goes from the deepest path up, and passes each path's finds on to the next one above that is wanted.
fn up(
    segment: &Segment,
    from: &[Strand],
    matcher: &Matcher<'_>,
    deep: bool,
    add: &mut impl FnMut(PathId, Picks, usize),
) -> Result<()> {
    let summary = segment.summary();
    let mut waiting: BTreeMap<PathId, Vec<Picks>> =
        from.iter().map(|strand| (strand.path, vec![strand.picks.clone()])).collect();
    while let Some((path, all)) = waiting.pop_last() {
        let Some(upper) =
            summary.ancestors(path).take(if deep { usize::MAX } else { 1 }).find(|&upper| matcher.reaches(upper))
        else {
            continue;
        };
        let picks = unite(all, summary.path(path).count);
        let touched = picks.len();
        let found = if summary.lines_up(upper, path) {
            picks
        } else {
            let mut places = places_above(segment.column_rows(path)?, &picks, segment.column_rows(upper)?);
            places.dedup();
            Picks::List(places)
        };
        if deep {
            waiting.entry(upper).or_default().push(found.clone());
        }
        add(upper, found, touched);
    }
    Ok(())
}

/// The union of some picks of a column that has `count` entries.
fn unite(mut all: Vec<Picks>, count: u32) -> Picks {
    if let Some(only) = all.iter().position(|picks| all.len() == 1 || picks.len() == count as usize) {
        return all.swap_remove(only);
    }
    let mut list = Vec::new();
    all.iter().for_each(|picks| picks.for_each(|pick| list.push(pick)));
    sort_distinct(&mut list, count);
    Picks::List(list)
}
