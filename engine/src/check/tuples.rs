//! Pairs each node of a dependency's right side with the values that its left side has closest to it.
//!
//! A left path's *anchor* is the node where it parts from the right path. All its values under that anchor go with
//! all the right nodes there. Nodes of one path never nest, so both are spans of columns.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::sorted::codec::put_count;
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_store::{Forest, IntSlice, PathId};

use super::dependency::{Dependency, Path, Step, select};
use super::places::{Labels, count_below};
use super::table::Batch;
use super::values::{Column, Part, Values};

/// The tuples under one anchor may be this many, or else this many times its values, before a check gives up.
const FEW_TUPLES: usize = 1 << 20;
const MOST_GROWTH: usize = 256;

/// What the segments of one run share.
pub(super) struct Run<'a> {
    forest: &'a Forest,
    number: u64,
    labels: &'a Labels,
    /// The values under each anchor that spans segments.
    split: Mutex<HashMap<SplitAnchor, Arc<Values>>>,
}

/// The number of the dependency and of its left path, and the anchor's own segment and row.
type SplitAnchor = ((usize, usize), (usize, u32));

impl<'a> Run<'a> {
    pub(super) fn new(forest: &'a Forest, number: u64, labels: &'a Labels) -> Run<'a> {
        Run { forest, number, labels, split: Mutex::default() }
    }

    pub(super) fn part(&self, number: usize) -> Result<Part<'a>> {
        let segment = self.forest.segment(number)?;
        Ok(Part { forest: self.forest, run: self.number, number, segment, labels: self.labels.of(segment.summary()) })
    }

    /// Adds the tuples of those right nodes that begin in one segment. `number` tells the dependency from others.
    pub(super) fn tuples(
        &self,
        part: &Part<'_>,
        number: usize,
        dependency: &Dependency,
        batch: &mut Batch<'_>,
    ) -> Result<()> {
        let (mut rights, mut maker) = (Values::default(), Maker::default());
        for path in dependency.right.select(part.segment.summary()) {
            let mut right = Column::new(part, path, dependency.right.reading)?;
            let side = |(place, left)| Side::new(part, (number, place), left, &dependency.right, path);
            let mut sides = dependency.left.iter().enumerate().map(side).collect::<Result<Vec<_>>>()?;
            let mut at = right.rows.count_below(part.segment.repeated());
            while at < right.rows.len() {
                let (row, mut end) = (right.rows.get(at), u32::MAX);
                for side in &mut sides {
                    side.move_to(self, part, row)?;
                    end = end.min(side.end);
                }
                at = count_below(right.rows, at + 1, end);
                if sides.iter().all(|side| !side.values().entries.is_empty()) {
                    rights.clear();
                    right.read(row..end, &mut rights)?;
                    rights.merge_repeats();
                    refuse_explosion(dependency, &sides, &rights)?;
                    maker.combine(number, &sides, &rights, &mut right, batch)?;
                }
            }
        }
        Ok(())
    }

    /// The values under an anchor, from all the segments that it spans.
    fn under_split(&self, anchor: SplitAnchor, path: &Path, steps: &[Step]) -> Result<Arc<Values>> {
        // The lock is held throughout, as the other threads are likely to be after the same anchor.
        let mut known = self.split.lock();
        if let Some(values) = known.get(&anchor) {
            return Ok(values.clone());
        }
        let (mut next, mut values) = (Some(anchor.1), Values::default());
        while let Some((number, row)) = next {
            let part = self.part(number)?;
            let (summary, own) = (part.segment.summary(), part.segment.path_of(row)?);
            let anchors = part.segment.column_rows(own)?;
            let rows = row.max(self.forest.ghosts(number))..span(anchors, anchors.count_below(row)).end;
            for target in select(summary, own, steps) {
                Column::new(&part, target, path.reading)?.read(rows.clone(), &mut values)?;
            }
            let depth = summary.path(own).depth;
            next = (self.forest.continued(number).get(depth as usize) == Some(&row)).then_some((number + 1, depth));
        }
        values.merge_repeats();
        Ok(known.entry(anchor).or_insert(Arc::new(values)).clone())
    }
}

/// The rows from one entry of a column up to the next.
#[inline]
fn span(rows: IntSlice<'_>, place: usize) -> Range<u32> {
    rows.get(place)..if place + 1 < rows.len() { rows.get(place + 1) } else { u32::MAX }
}

/// A left path, at the anchor of the current right node.
struct Side<'a> {
    number: (usize, usize),
    path: &'a Path,
    below: &'a [Step],
    anchors: IntSlice<'a>,
    targets: Vec<Column<'a>>,
    /// How many anchors have begun, and the row where the next does.
    begun: usize,
    end: u32,
    own: Values,
    split: Option<Arc<Values>>,
}

impl<'a> Side<'a> {
    fn new(part: &'a Part<'a>, number: (usize, usize), path: &'a Path, right: &Path, at: PathId) -> Result<Side<'a>> {
        let (summary, shared) = (part.segment.summary(), path.shared(right));
        let anchor = right.steps[shared..].iter().fold(at, |path, _| summary.path(path).parent);
        let below = &path.steps[shared..];
        let targets = select(summary, anchor, below).into_iter().map(|target| Column::new(part, target, path.reading));
        let (anchors, targets) = (part.segment.column_rows(anchor)?, targets.collect::<Result<_>>()?);
        Ok(Side { number, path, below, anchors, targets, begun: 0, end: 0, own: Values::default(), split: None })
    }

    #[inline]
    fn move_to(&mut self, run: &Run<'_>, part: &Part<'_>, row: u32) -> Result<()> {
        if row < self.end {
            return Ok(());
        }
        self.begun = count_below(self.anchors, self.begun, row + 1);
        let rows = span(self.anchors, self.begun - 1);
        (self.end, self.split) = (rows.end, None);
        if run.forest.is_split(part.number, rows.start) {
            let anchor = (self.number, run.forest.origin(part.number, rows.start));
            self.split = Some(run.under_split(anchor, self.path, self.below)?);
            return Ok(());
        }
        self.own.clear();
        self.targets.iter_mut().try_for_each(|target| target.read(rows.clone(), &mut self.own))?;
        self.own.merge_repeats();
        Ok(())
    }

    #[inline]
    fn values(&self) -> &Values {
        self.split.as_deref().unwrap_or(&self.own)
    }
}

/// Two long lists under one anchor pair each with each. That is nearly always a slip, and would fill the disk.
#[inline]
fn refuse_explosion(dependency: &Dependency, sides: &[Side<'_>], rights: &Values) -> Result<()> {
    let sizes = || sides.iter().map(Side::values).chain([rights]).map(|values| values.entries.len());
    let tuples = sizes().fold(1, usize::saturating_mul);
    if tuples <= FEW_TUPLES || tuples / MOST_GROWTH <= sizes().sum() {
        return Ok(());
    }
    let message = format!(
        "`{}` pairs each value of one long list with each of another, over {FEW_TUPLES} times under one element; \
         start all its paths with the same steps, down to the record that they describe",
        dependency.written
    );
    Err(Error::new(ErrorKind::Run, message))
}

/// The buffers in which tuples are put together.
#[derive(Default)]
struct Maker {
    picks: Vec<usize>,
    key: Vec<u8>,
    place: Vec<u8>,
}

impl Maker {
    /// Makes a tuple of each right value with each choice of one value from every side.
    #[inline]
    fn combine(
        &mut self,
        number: usize,
        sides: &[Side<'_>],
        rights: &Values,
        right: &mut Column<'_>,
        batch: &mut Batch<'_>,
    ) -> Result<()> {
        self.picks.resize(sides.len(), 0);
        for (value, entry) in rights.entries.iter().enumerate() {
            self.place.clear();
            right.trail.put(&mut self.place, entry.row);
            loop {
                self.key.clear();
                put_count(&mut self.key, number as u64);
                for (side, &pick) in sides.iter().zip(&self.picks) {
                    self.key.extend_from_slice(side.values().get(pick));
                }
                batch.push(&self.key, rights.get(value), &self.place, entry.count)?;
                let turns_over = |(side, pick): (&Side<'_>, &mut usize)| {
                    *pick = if *pick + 1 == side.values().entries.len() { 0 } else { *pick + 1 };
                    *pick == 0
                };
                if sides.iter().zip(&mut self.picks).all(turns_over) {
                    break;
                }
            }
        }
        Ok(())
    }
}
