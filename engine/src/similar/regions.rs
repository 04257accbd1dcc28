//! Builds fragments from marks, merges neighbours into regions, and keeps the best.
//!
//! A *fragment* is an outermost node that fits the pattern, with the fitting nodes below it. Two neighbours merge under
//! their nearest common ancestor if that scores more than either. The deepest ancestor has the first try, so that a
//! record's own fragments find each other before one of them is drawn to the next record.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::marks::{Mark, Marks};
use super::measure::{Measure, Vertex, similarity};
use super::names::Fit;
use super::pattern::Pattern;
use super::ranking::{Pair, Region};
use crate::check::places::{Carry, Label, Labels};

/// What is looked for, and which of the regions found are kept.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub(super) pattern: Pattern,
    pub(super) measure: Measure,
    pub(super) top: usize,
    pub(super) min_score: f64,
}

/// A node that is no longer open keeps its way up for as long as a region needs it.
struct Place {
    parent: Option<Arc<Place>>,
    depth: usize,
    label: Label,
    position: u64,
    file: Option<Box<str>>,
}

/// A long chain would overflow the stack if each link dropped the next.
impl Drop for Place {
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

/// A fragment or a region.
struct Candidate {
    root: Arc<Place>,
    /// How many fragments came before its first.
    order: u64,
    vertices: Vec<Vertex>,
    /// That of each vertex that fits.
    labels: Vec<Option<Label>>,
    score: f64,
    mapping: Vec<Option<usize>>,
}

impl Candidate {
    fn new(root: Arc<Place>, order: u64) -> Candidate {
        Candidate { root, order, vertices: Vec::new(), labels: Vec::new(), score: 0.0, mapping: Vec::new() }
    }

    fn push(&mut self, level: u64, fit: Fit, label: Option<Label>) {
        self.vertices.push(Vertex { level, fit });
        self.labels.push(label);
    }

    /// Adds a part that lies at or below its root, and the nodes on the way down to that.
    fn graft(&mut self, part: &Candidate) {
        let drop = (part.root.depth - self.root.depth) as u64;
        let first = if self.vertices.is_empty() { 1 } else { 2 };
        (first..=drop).for_each(|level| self.push(level, Fit::default(), None));
        self.vertices.extend(part.vertices.iter().map(|vertex| Vertex { level: vertex.level + drop, ..*vertex }));
        self.labels.extend(&part.labels);
    }
}

/// An open element or document outside any fragment. Only the outer two of its candidates can still merge.
struct Frame {
    place: Arc<Place>,
    first: Option<Candidate>,
    last: Option<Candidate>,
}

pub(super) struct Regions<'a> {
    goal: &'a Goal,
    carry: Carry,
    frames: Vec<Frame>,
    /// The open fragment, and the depths of its open nodes.
    fragment: Option<Candidate>,
    open: Vec<usize>,
    fragments: u64,
    /// The bits of a positive number order as it does.
    best: BTreeMap<(Reverse<u64>, u64), Candidate>,
}

impl<'a> Regions<'a> {
    pub(super) fn new(goal: &'a Goal) -> Regions<'a> {
        let (carry, best) = (Carry::default(), BTreeMap::new());
        Regions { goal, carry, frames: Vec::new(), fragment: None, open: Vec::new(), fragments: 0, best }
    }

    /// Takes the segments in order.
    pub(super) fn add(&mut self, segment: Marks) {
        segment.marks.into_iter().for_each(|mark| self.open(mark));
        self.carry.advance(segment.edge);
    }

    fn open(&mut self, mark: Mark) {
        self.close_from(mark.depth);
        let Mark { depth, label, fit, file, .. } = mark;
        if self.fragment.is_none() {
            let before = if mark.parent_is_repeated { self.carry.children(depth - 1, label) } else { 0 };
            let parent = self.frames.last().map(|frame| frame.place.clone());
            let place = Arc::new(Place { parent, depth, label, position: before + mark.position, file });
            if fit.like == 0 {
                return self.frames.push(Frame { place, first: None, last: None });
            }
            self.fragment = Some(Candidate::new(place, self.fragments));
            self.fragments += 1;
        }
        if let Some(fragment) = self.fragment.as_mut().filter(|_| fit.like != 0) {
            self.open.push(depth);
            fragment.push(self.open.len() as u64, fit, Some(label));
        }
    }

    /// Closes all that is open at this depth or below.
    fn close_from(&mut self, depth: usize) {
        self.open.truncate(self.open.partition_point(|&open| open < depth));
        if let Some(fragment) = self.fragment.take_if(|_| self.open.is_empty()) {
            self.meet(self.scored(fragment));
        }
        while let Some(Frame { first, last, .. }) = self.frames.pop_if(|frame| frame.place.depth >= depth) {
            let mut both = first.into_iter().chain(last);
            both.next().into_iter().for_each(|first| self.meet(first));
            both.for_each(|last| self.follow(last));
        }
    }

    fn scored(&self, candidate: Candidate) -> Candidate {
        let (score, mapping) = similarity(&self.goal.pattern, &candidate.vertices, self.goal.measure);
        Candidate { score, mapping, ..candidate }
    }

    /// Takes the first candidate from a child of the innermost frame.
    fn meet(&mut self, next: Candidate) {
        let merged = self.frames.last().and_then(|frame| self.merge(&frame.place, frame.last.as_ref()?, &next));
        match (merged, self.frames.last_mut()) {
            (Some(merged), Some(frame)) => frame.last = Some(merged),
            _ => self.follow(next),
        }
    }

    fn merge(&self, root: &Arc<Place>, left: &Candidate, right: &Candidate) -> Option<Candidate> {
        let (bar, size) = (left.score.max(right.score), left.vertices.len() + right.vertices.len());
        if self.goal.pattern.0.len() as f64 / size as f64 <= bar {
            return None;
        }
        let mut merged = Candidate::new(root.clone(), left.order);
        merged.graft(left);
        merged.graft(right);
        Some(self.scored(merged)).filter(|merged| merged.score > bar)
    }

    /// Makes a candidate the last of the innermost frame.
    fn follow(&mut self, next: Candidate) {
        let settled = match self.frames.last_mut() {
            Some(frame) if frame.first.is_none() => return frame.first = frame.last.replace(next),
            Some(frame) => frame.last.replace(next),
            None => Some(next),
        };
        if let Some(settled) = settled.filter(|settled| settled.score >= self.goal.min_score) {
            self.best.insert((Reverse(settled.score.to_bits()), settled.order), settled);
            if self.best.len() > self.goal.top {
                self.best.pop_last();
            }
        }
    }

    pub(super) fn finish(mut self, labels: &Labels) -> Vec<Region> {
        self.close_from(0);
        self.best.into_values().map(|candidate| region(self.goal, &candidate, labels)).collect()
    }
}

fn region(goal: &Goal, candidate: &Candidate, labels: &Labels) -> Region {
    let mut line: Vec<&Place> =
        std::iter::successors(Some(&*candidate.root), |place| place.parent.as_deref()).collect();
    let (file, mut path) = (line.pop().and_then(|document| document.file.as_deref()).unwrap_or(""), String::new());
    line.iter().rev().for_each(|place| labels.put_step(&mut path, place.label, place.position));
    let pairs = goal.pattern.0.iter().zip(&candidate.mapping).map(|(node, vertex)| Pair {
        wanted: node.written.clone(),
        found: vertex.and_then(|vertex| candidate.labels[vertex]).map(|label| labels.written(label).to_string()),
    });
    Region { score: candidate.score, file: file.to_owned(), path, pairs: pairs.collect() }
}
