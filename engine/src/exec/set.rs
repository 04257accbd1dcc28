//! Sets of nodes, segment by segment, in path order or in document order.

use std::borrow::Cow;
use std::ops::Range;

use twigdex_base::Result;
use twigdex_store::{Forest, PathId, Segment};
use twigdex_xquery::Item;

use super::lists::{SetOp, combine, seek};

/// Distinct nodes.
#[derive(Clone, Debug)]
pub(crate) enum NodeSet {
    /// Rows of the input, a part for each segment. No ghost is among them.
    Parts(Vec<Part>),
    /// Any nodes, in document order, of which some have no row.
    Items(Vec<Item>),
}

/// Some rows of one segment.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    /// By ascending path. No strand is empty.
    Columns(Vec<Strand>),
    /// Ascending.
    Rows(Vec<u32>),
}

/// Some entries of one column.
#[derive(Clone, Debug)]
pub(crate) struct Strand {
    pub(crate) path: PathId,
    pub(crate) picks: Picks,
}

/// Ascending places in a column.
#[derive(Clone, Debug)]
pub(crate) enum Picks {
    Range(Range<u32>),
    List(Vec<u32>),
}

impl Picks {
    pub(crate) fn len(&self) -> usize {
        match self {
            Picks::Range(range) => range.len(),
            Picks::List(list) => list.len(),
        }
    }

    pub(crate) fn get(&self, at: usize) -> u32 {
        match self {
            Picks::Range(range) => range.start + at as u32,
            Picks::List(list) => list[at],
        }
    }

    pub(crate) fn contains(&self, place: u32) -> bool {
        match self {
            Picks::Range(range) => range.contains(&place),
            Picks::List(list) => list.binary_search(&place).is_ok(),
        }
    }

    #[inline]
    pub(crate) fn for_each(&self, visit: impl FnMut(u32)) {
        match self {
            Picks::Range(range) => range.clone().for_each(visit),
            Picks::List(list) => list.iter().copied().for_each(visit),
        }
    }

    /// Appends the picked entries of a column.
    pub(crate) fn gather(&self, column: twigdex_store::IntSlice<'_>, out: &mut Vec<u32>) {
        match self {
            Picks::Range(range) => column.slice(range.start as usize..range.end as usize).append_to(out),
            Picks::List(list) => out.extend(list.iter().map(|&at| column.get(at as usize))),
        }
    }

    pub(crate) fn slice(&self, within: Range<usize>) -> Picks {
        match self {
            Picks::Range(range) => Picks::Range(range.start + within.start as u32..range.start + within.end as u32),
            Picks::List(list) => Picks::List(list[within].to_vec()),
        }
    }

    fn list(&self) -> Cow<'_, [u32]> {
        match self {
            Picks::Range(range) => Cow::Owned(range.clone().collect()),
            Picks::List(list) => Cow::Borrowed(list),
        }
    }

    pub(crate) fn combine(&self, op: SetOp, other: &Picks) -> Picks {
        match (op, self, other) {
            (SetOp::Union, Picks::Range(a), Picks::Range(b)) if a.start <= b.end && b.start <= a.end => {
                Picks::Range(a.start.min(b.start)..a.end.max(b.end))
            }
            (SetOp::Intersect, Picks::Range(range), Picks::List(list)) => {
                Picks::List(list.iter().copied().filter(|at| range.contains(at)).collect())
            }
            _ => Picks::List(combine(&self.list(), op, &other.list())),
        }
    }
}

impl Part {
    pub(crate) const EMPTY: Part = Part::Rows(Vec::new());

    pub(crate) fn len(&self) -> usize {
        match self {
            Part::Columns(strands) => strands.iter().map(|strand| strand.picks.len()).sum(),
            Part::Rows(rows) => rows.len(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Part::Columns(strands) => strands.is_empty(),
            Part::Rows(rows) => rows.is_empty(),
        }
    }

    /// The whole columns of some paths, ghosts included.
    pub(crate) fn whole(segment: &Segment, paths: impl IntoIterator<Item = PathId>) -> Part {
        Part::Columns(
            paths
                .into_iter()
                .map(|path| Strand { path, picks: Picks::Range(0..segment.summary().path(path).count) })
                .collect(),
        )
    }

    /// In document order.
    pub(crate) fn rows(&self, segment: &Segment) -> Result<Cow<'_, [u32]>> {
        let strands = match self {
            Part::Rows(rows) => return Ok(Cow::Borrowed(rows)),
            Part::Columns(strands) => strands,
        };
        let mut rows = rows_in_path_order(strands, segment)?;
        if strands.len() > 1 {
            super::lists::sort_distinct(&mut rows, segment.rows());
        }
        Ok(Cow::Owned(rows))
    }

    /// In path order.
    pub(crate) fn strands(&self, segment: &Segment) -> Result<Cow<'_, [Strand]>> {
        let rows = match self {
            Part::Columns(strands) => return Ok(Cow::Borrowed(strands)),
            Part::Rows(rows) => rows,
        };
        let mut by_path: hashbrown::HashMap<PathId, Vec<u32>> = Default::default();
        for &row in rows {
            by_path.entry(segment.path_of(row)?).or_default().push(row);
        }
        let mut strands = Vec::with_capacity(by_path.len());
        for (path, mut rows) in by_path {
            let (column, mut at) = (segment.column_rows(path)?, 0);
            for row in &mut rows {
                at = seek(column, at, *row);
                segment.require((at as usize) < column.len() && column.get(at as usize) == *row)?;
                *row = at;
            }
            strands.push(Strand { path, picks: Picks::List(rows) });
        }
        strands.sort_unstable_by_key(|strand| strand.path);
        Ok(Cow::Owned(strands))
    }

    /// The result keeps the form of `self`.
    pub(crate) fn combine(&self, op: SetOp, other: &Part, segment: &Segment) -> Result<Part> {
        let own = match self {
            _ if other.is_empty() => return Ok(if op == SetOp::Intersect { Part::EMPTY } else { self.clone() }),
            Part::Rows(rows) => return Ok(Part::Rows(combine(rows, op, &other.rows(segment)?))),
            Part::Columns(strands) => strands,
        };
        let other = other.strands(segment)?;
        let find = |strands: &[Strand], path| strands.binary_search_by_key(&path, |strand| strand.path).ok();
        let combined = own.iter().filter_map(|strand| match find(&other, strand.path) {
            Some(at) => Some(Strand { path: strand.path, picks: strand.picks.combine(op, &other[at].picks) }),
            None => (op != SetOp::Intersect).then(|| strand.clone()),
        });
        let added = other.iter().filter(|strand| op == SetOp::Union && find(own, strand.path).is_none()).cloned();
        let mut strands: Vec<Strand> = combined.chain(added).filter(|strand| strand.picks.len() > 0).collect();
        strands.sort_by_key(|strand| strand.path);
        Ok(Part::Columns(strands))
    }

    /// Takes out the rows below `end`, which can only be the first of their columns, and returns them.
    pub(crate) fn take_below(&mut self, end: u32, segment: &Segment) -> Result<Vec<u32>> {
        let strands = match self {
            _ if end <= 1 && matches!(self, Part::Columns(_)) => return Ok(Vec::new()),
            Part::Rows(rows) => {
                return Ok(rows.drain(..rows.partition_point(|&row| row < end)).filter(|&row| row != 0).collect());
            }
            Part::Columns(strands) => strands,
        };
        // The first rows are built first, and each has a path of its own, so their paths come first too.
        let mut taken = Vec::new();
        for strand in strands.iter_mut().filter(|strand| strand.path.0 < end && strand.picks.get(0) == 0) {
            let row = segment.column_rows(strand.path)?.get(0);
            if row < end {
                taken.push(row);
                strand.picks = strand.picks.slice(1..strand.picks.len());
            }
        }
        strands.retain(|strand| strand.picks.len() > 0);
        Ok(taken)
    }

    /// Whether it holds a row that is open at the segment's end, and so the last of its column.
    pub(crate) fn holds_open(&self, row: u32, segment: &Segment) -> Result<bool> {
        Ok(match self {
            Part::Rows(rows) => rows.binary_search(&row).is_ok(),
            Part::Columns(strands) if strands.is_empty() => false,
            Part::Columns(strands) => {
                let path = segment.path_of(row)?;
                let strand =
                    strands.binary_search_by_key(&path, |strand| strand.path).ok().map(|at| &strands[at].picks);
                strand.is_some_and(|picks| picks.get(picks.len() - 1) + 1 == segment.summary().path(path).count)
            }
        })
    }
}

pub(crate) fn rows_in_path_order(strands: &[Strand], segment: &Segment) -> Result<Vec<u32>> {
    let mut rows = Vec::with_capacity(strands.iter().map(|strand| strand.picks.len()).sum());
    for strand in strands {
        strand.picks.gather(segment.column_rows(strand.path)?, &mut rows);
    }
    Ok(rows)
}

impl NodeSet {
    /// From distinct nodes in document order.
    pub(crate) fn of_items(items: Vec<Item>, forest: &Forest) -> NodeSet {
        let mut rows = vec![Vec::new(); forest.segment_count()];
        for item in &items {
            match item.as_input().and_then(|node| Some((node.segment(), node.row()?))) {
                Some((segment, row)) => rows[segment].push(row),
                None => return NodeSet::Items(items),
            }
        }
        NodeSet::Parts(rows.into_iter().map(Part::Rows).collect())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            NodeSet::Parts(parts) => parts.iter().map(Part::len).sum(),
            NodeSet::Items(items) => items.len(),
        }
    }

    /// In document order.
    pub(crate) fn items(&self, forest: &Forest) -> Result<Cow<'_, [Item]>> {
        let parts = match self {
            NodeSet::Items(items) => return Ok(Cow::Borrowed(items)),
            NodeSet::Parts(parts) => parts,
        };
        let mut items = Vec::with_capacity(self.len());
        for (number, part) in parts.iter().enumerate().filter(|(_, part)| !part.is_empty()) {
            for &row in part.rows(forest.segment(number)?)?.iter() {
                items.push(Item::input(forest.node(number, row)?));
            }
        }
        Ok(Cow::Owned(items))
    }

    /// Leaves out what an earlier run of the scan has given already.
    pub(crate) fn without_repeats(mut self, forest: &Forest) -> Result<NodeSet> {
        let Some(first) = (forest.segment_count() > 0).then(|| forest.segment(0)).transpose()? else { return Ok(self) };
        match &mut self {
            NodeSet::Parts(parts) => drop(parts[0].take_below(first.repeated(), first)?),
            NodeSet::Items(items) => {
                items.retain(|item| {
                    !item.as_input().is_some_and(|node| node.segment() == 0 && node.nearest_row() < first.repeated())
                });
            }
        }
        Ok(self)
    }
}
