//! `wrapper`: child and sibling steps as one pattern. Siblings and branches reach across the cuts, so each stretch of
//! segments that share documents is laid out as one tree.

use std::ops::Range;

use twigdex_base::{Error, ErrorKind, Result, parallel};
use twigdex_labeling::{Axis, Candidates, NodeKind, Tag, Tree, TreeEvent};
use twigdex_planner::logical::{Chain, Move, Tie};
use twigdex_store::{Forest, NodeTable};
use twigdex_syntax::{NameTest, NodeTest};
use twigdex_wrapper::{Condition, Link, Page, Pattern, Vertex};

use super::set::Part;
use super::{Run, join};

/// The rows of some segments but for their ghosts, numbered from 1 under one root.
struct Stretch<'a> {
    /// Each segment's table, and its first row that is no ghost.
    tables: Vec<(NodeTable<'a>, u32)>,
    /// The number of each of those rows, and then the count of all nodes.
    starts: Vec<u32>,
}

impl<'a> Stretch<'a> {
    fn new(forest: &'a Forest, segments: Range<usize>) -> Result<Stretch<'a>> {
        let mut stretch = Stretch { tables: Vec::new(), starts: vec![1] };
        for (place, number) in segments.enumerate() {
            let (table, first) = (forest.segment(number)?.table()?, forest.ghosts(number).max(1));
            let end = stretch.starts[place].checked_add(table.rows() - first);
            stretch.starts.push(end.ok_or_else(|| failure("a document has too many nodes"))?);
            stretch.tables.push((table, first));
        }
        Ok(stretch)
    }

    /// From a list of rows for each segment.
    fn numbers(&self, rows: &[Vec<u32>]) -> Vec<u32> {
        let mut all = Vec::new();
        for ((rows, &(_, first)), start) in rows.iter().zip(&self.tables).zip(&self.starts) {
            all.extend(rows.iter().filter(|&&row| row >= first).map(|row| row - first + start));
        }
        all
    }

    /// Back to a part for each segment.
    fn parts(&self, mut numbers: &[u32]) -> Vec<Part> {
        let part = |(&(_, first), bounds): (&(NodeTable<'_>, u32), &[u32])| {
            let own = numbers.split_off(..numbers.partition_point(|&node| node < bounds[1])).unwrap_or_default();
            Part::Rows(own.iter().map(|node| node - bounds[0] + first).collect())
        };
        self.tables.iter().zip(self.starts.windows(2)).map(part).collect()
    }
}

/// Names are tested through lists of candidates, since each segment numbers its own.
impl Tree for Stretch<'_> {
    fn events(&self) -> impl Iterator<Item = TreeEvent> {
        let own = self.tables.iter().flat_map(|(table, first)| (*first..table.rows()).map(|row| table.entry(row)));
        let mut nodes =
            [(0, NodeKind::Document)].into_iter().chain(own.map(|entry| (entry.depth, entry.kind))).peekable();
        let mut open = 0;
        std::iter::from_fn(move || match nodes.next_if(|&(depth, _)| depth == open) {
            Some((_, kind)) => {
                open += 1;
                Some(TreeEvent::Open(kind, Tag(0)))
            }
            None => {
                open = open.checked_sub(1)?;
                Some(TreeEvent::Close)
            }
        })
    }
}

impl Run<'_> {
    /// Gives the nodes and the work done. None if it would start sideways from a comment or the like, since the
    /// matcher knows only the siblings of elements.
    pub(super) fn wrapper(&self, parts: &[Part], chain: &Chain) -> Result<Option<(Vec<Part>, u64)>> {
        let (forest, contexts) = (self.forest, self.rows_of(parts)?);
        for (number, rows) in
            contexts.iter().enumerate().filter(|(_, rows)| chain.starts_sideways() && !rows.is_empty())
        {
            let table = forest.segment(number)?.table()?;
            let has_siblings = |kind: NodeKind| kind != NodeKind::Element && !kind.is_attached();
            if rows.iter().any(|&row| has_siblings(table.entry(row).kind)) {
                return Ok(None);
            }
        }
        let (pattern, vertices) = pattern(chain).map_err(failure)?;
        let cuts: Vec<usize> = (0..=parts.len()).filter(|&at| at == parts.len() || forest.ghosts(at) <= 1).collect();
        let found = parallel::map(self.threads(), cuts.len() - 1, |place| {
            let segments = cuts[place]..cuts[place + 1];
            if parts[segments.clone()].iter().all(Part::is_empty) {
                return Ok((vec![Part::EMPTY; segments.len()], 0));
            }
            let stretch = Stretch::new(forest, segments.clone())?;
            let mut lists = vec![(vertices[0], stretch.numbers(&contexts[segments.clone()]))];
            for (own, &vertex) in chain.vertices.iter().zip(&vertices) {
                for name in &own.names {
                    lists.push((vertex, stretch.numbers(&named(forest, segments.clone(), name)?)));
                }
            }
            let limits = lists.iter().map(|(vertex, list)| Ok((*vertex, Candidates::among(list)?)));
            let (limits, page) = (limits.collect::<Result<Vec<_>>>()?, Page::new(&stretch).map_err(failure)?);
            let step = pattern.select(&page, &limits, vertices[chain.output]).map_err(failure)?;
            Ok((stretch.parts(&step.nodes), step.work))
        })?;
        let work = found.iter().map(|(_, work)| work).sum();
        Ok(Some((found.into_iter().flat_map(|(parts, _)| parts).collect(), work)))
    }
}

/// For each segment, the rows of the elements whose name passes.
fn named(forest: &Forest, segments: Range<usize>, name: &NameTest) -> Result<Vec<Vec<u32>>> {
    let to =
        Move { axis: Axis::Descendant, test: NodeTest::Kind(NodeKind::Element, name.clone()), ignores_text: false };
    segments.map(|number| join::candidates(forest.segment(number)?, &to)).collect()
}

/// The pattern, and what each of the chain's vertices is in it.
fn pattern(chain: &Chain) -> twigdex_wrapper::Result<(Pattern, Vec<Vertex>)> {
    let (mut pattern, mut vertices) = (Pattern::new(), Vec::new());
    for own in &chain.vertices {
        let ends = [own.is_first.then_some(Condition::First), own.is_last.then_some(Condition::Last)];
        let vertex = pattern.add_vertex(ends.into_iter().flatten());
        match own.from {
            Some((from, Tie::Child)) => pattern.add_arc(vertices[from], Link::Child, vertex)?,
            Some((from, Tie::Next)) => pattern.add_arc(vertices[from], Link::Next, vertex)?,
            Some((from, Tie::Previous)) => pattern.add_arc(vertex, Link::Next, vertices[from])?,
            None => {}
        }
        vertices.push(vertex);
    }
    Ok((pattern, vertices))
}

fn failure(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Run, format!("the wrapper strategy cannot run: {why}; use --disable wrapper"))
}
