//! Reads a field for a batch of members from columns alone.
//!
//! The summary says which paths the field's moves up (the anchors) and then down (the targets) lead to. A member's
//! entries in a target's column are then one span: those under its anchor. An anchor that other segments have a part
//! of is searched from on its own instead, once for the whole run.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use twigdex_base::{Error, ListArray, Result, Value};
use twigdex_labeling::NodeKind;
use twigdex_planner::logical::Field;
use twigdex_store::{Node, PathId, Segment};
use twigdex_xquery::{Item, is_nil_name};

use super::column::{Column, Values};
use super::lists::bounds_below;
use super::navigate::walk_all;
use super::paths::{Matcher, places_above, spans_below};
use super::run::Run;
use super::set::{NodeSet, Part, Picks, Strand};

/// A field in one segment.
pub(super) struct FieldReader<'a> {
    run: &'a Run<'a>,
    number: usize,
    segment: &'a Segment,
    field: &'a Field,
    up: Vec<Matcher<'a>>,
    down: Vec<Matcher<'a>>,
    /// The paths of the rows that continue in the next segment, ascending.
    open_paths: Vec<PathId>,
    /// The nodes that the field finds from some anchors, of which one is split.
    walked: HashMap<Vec<u32>, Arc<Vec<Node>>>,
}

/// Where the entries of one strand's members lie.
struct Layout {
    targets: Vec<(PathId, Spans)>,
    /// The members that have a split anchor, ascending, and their nodes.
    walked: Vec<(usize, Arc<Vec<Node>>)>,
}

enum Spans {
    /// Each member has the one entry at this place. Places may repeat.
    One(Picks),
    Many(Vec<Range<u32>>),
    /// Each member's entries begin where the last one's end. There is one more bound than members.
    Adjacent(Vec<u32>),
}

impl Spans {
    #[inline]
    fn of(&self, member: usize) -> Range<u32> {
        match self {
            Spans::One(picks) => picks.get(member)..picks.get(member) + 1,
            Spans::Many(spans) => spans[member].clone(),
            Spans::Adjacent(bounds) => bounds[member]..bounds[member + 1],
        }
    }

    fn members(&self) -> usize {
        match self {
            Spans::One(picks) => picks.len(),
            Spans::Many(spans) => spans.len(),
            Spans::Adjacent(bounds) => bounds.len() - 1,
        }
    }
}

impl<'a> FieldReader<'a> {
    pub(super) fn new(run: &'a Run<'a>, number: usize, field: &'a Field) -> Result<FieldReader<'a>> {
        let segment = run.forest.segment(number)?;
        let [up, down] =
            [&field.up, &field.down].map(|moves| moves.iter().map(|to| Matcher::new(segment.summary(), to)).collect());
        // A field that only goes up finds whole nodes, however they are split.
        let open = if field.down.is_empty() { &[] } else { run.forest.continued(number) };
        let open_paths = open.iter().map(|&row| segment.path_of(row)).collect::<Result<_, _>>()?;
        Ok(FieldReader { run, number, segment, field, up, down, open_paths, walked: HashMap::new() })
    }

    fn layout(&mut self, strand: &Strand) -> Result<Layout> {
        let (segment, summary) = (self.segment, self.segment.summary());
        let mut anchors = Vec::new();
        for anchor in self.up.iter().fold(vec![strand.path], |paths, matcher| matcher.from(&paths)) {
            let places = if summary.lines_up(anchor, strand.path) {
                strand.picks.clone()
            } else {
                Picks::List(places_above(
                    segment.column_rows(strand.path)?,
                    &strand.picks,
                    segment.column_rows(anchor)?,
                ))
            };
            anchors.push((anchor, places));
        }
        // The highest anchor comes first, and its span of a target holds those of the others.
        let (mut targets, mut seen) = (Vec::new(), hashbrown::HashSet::new());
        for (anchor, places) in &anchors {
            for target in self.down.iter().fold(vec![*anchor], |paths, matcher| matcher.from(&paths)) {
                if anchors.len() > 1 && !seen.insert(target) {
                    continue;
                }
                let spans = if summary.lines_up(*anchor, target) {
                    Spans::One(places.clone())
                } else if let Picks::Range(places) = places {
                    Spans::Adjacent(bounds_below(segment.column_rows(*anchor)?, places, segment.column_rows(target)?))
                } else {
                    let mut spans = Vec::with_capacity(places.len());
                    spans_below(segment.column_rows(*anchor)?, places, segment.column_rows(target)?, |span| {
                        spans.push(span)
                    });
                    Spans::Many(spans)
                };
                targets.push((target, spans));
            }
        }
        Ok(Layout { targets, walked: self.walk_split(&anchors, strand.picks.len())? })
    }

    fn walk_split(&mut self, anchors: &[(PathId, Picks)], members: usize) -> Result<Vec<(usize, Arc<Vec<Node>>)>> {
        let (summary, mut walked) = (self.segment.summary(), Vec::new());
        let ghosts = if self.field.down.is_empty() { 0 } else { self.run.forest.ghosts(self.number) };
        // A ghost is the first of its column and an open row the last, so split anchors lie at a strand's two ends.
        let is_split = |member: usize| {
            anchors.iter().any(|(path, places)| match places.get(member) {
                0 if path.0 < ghosts => true,
                place => place + 1 == summary.path(*path).count && self.open_paths.binary_search(path).is_ok(),
            })
        };
        let head = (0..members).take_while(|&member| is_split(member)).count();
        let tail = (head..members).rev().take_while(|&member| is_split(member)).count();
        let mut rows = Vec::new();
        for member in (0..head).chain(members - tail..members) {
            rows.clear();
            for (path, places) in anchors {
                rows.push(self.segment.column_rows(*path)?.get(places.get(member) as usize));
            }
            if !self.walked.contains_key(&rows) {
                self.walked.insert(rows.clone(), self.walk_from(&rows)?);
            }
            walked.push((member, self.walked[&rows].clone()));
        }
        Ok(walked)
    }

    fn walk_from(&self, anchors: &[u32]) -> Result<Arc<Vec<Node>>> {
        let (forest, mut each) = (self.run.forest, Vec::new());
        for &row in anchors {
            let anchor = forest.node(self.number, row)?;
            let walk = || {
                self.field
                    .down
                    .iter()
                    .try_fold(vec![anchor], |nodes, to| Ok::<_, Error>(walk_all(forest, &nodes, to)?.0))
            };
            // A split anchor may be the root, with far too much below it to walk.
            let search = || {
                let mut parts = vec![Part::EMPTY; forest.segment_count()];
                parts[anchor.segment()] = Part::Rows(vec![anchor.nearest_row()]);
                let found = self
                    .field
                    .down
                    .iter()
                    .try_fold(parts, |parts, to| self.run.summary_step(&parts, to).map(|(found, _)| found))?;
                Ok(NodeSet::Parts(found).items(forest)?.iter().filter_map(Item::as_input).collect())
            };
            each.push(if forest.is_split(self.number, row) {
                self.run.remembered(self.field, anchor, search)?
            } else {
                Arc::new(walk()?)
            });
        }
        each.retain(|nodes| !nodes.is_empty());
        if each.len() == 1 {
            return Ok(each.swap_remove(0));
        }
        let mut all: Vec<Node> = each.iter().flat_map(|nodes| nodes.iter().copied()).collect();
        all.sort();
        all.dedup();
        Ok(Arc::new(all))
    }

    /// How many nodes each member has.
    pub(super) fn counts(&mut self, strands: &[Strand]) -> Result<Vec<u32>> {
        let mut counts = Vec::new();
        for strand in strands {
            let (first, layout) = (counts.len(), self.layout(strand)?);
            counts.resize(first + strand.picks.len(), 0);
            for (_, spans) in &layout.targets {
                counts[first..]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(member, count)| *count += spans.of(member).len() as u32);
            }
            layout.walked.iter().for_each(|(member, nodes)| counts[first + member] = nodes.len() as u32);
        }
        Ok(counts)
    }

    /// The values of each member's nodes.
    pub(super) fn column(&mut self, strands: &[Strand]) -> Result<Column<'a>> {
        self.code(strands, Values::default(), None)
    }

    /// Whether some element in the segment has `xsi:nil`, so that its empty text may be no value.
    pub(super) fn may_find_nil(&self) -> bool {
        let summary = self.segment.summary();
        let spans_segments = self.run.forest.segment_count() > 1;
        let is_flag = |name| summary.kind(name) == NodeKind::Attribute && is_nil_name(summary.name(name).into());
        summary.name_ids().any(is_flag) || (spans_segments && !self.walked.is_empty())
    }

    /// The same, but null for each node whose value no dictionary holds, such as an element with children.
    pub(super) fn leaves(&mut self, strands: &[Strand]) -> Result<Column<'a>> {
        let mut values = Values::default();
        let null = values.extra(Value::Null);
        self.code(strands, values, Some(null))
    }

    fn code(&mut self, strands: &[Strand], values: Values<'a>, unread: Option<u32>) -> Result<Column<'a>> {
        let mut coder = Coder { reader: self, codes: ListArray::default(), values, extras: HashMap::new(), unread };
        for strand in strands {
            let layout = coder.reader.layout(strand)?;
            match layout.targets.as_slice() {
                [(target, spans)] if layout.walked.is_empty() => coder.one_target(*target, spans)?,
                _ => coder.any_targets(&layout, strand.picks.len())?,
            }
        }
        Ok(Column::new(coder.codes, coder.values))
    }
}

/// Turns the places of entries into codes.
struct Coder<'r, 'a> {
    reader: &'r mut FieldReader<'a>,
    codes: ListArray<u32>,
    values: Values<'a>,
    extras: HashMap<Node, u32>,
    /// The one code for all extras, if they are not to be read.
    unread: Option<u32>,
}

impl Coder<'_, '_> {
    fn extra(&mut self, node: Node) -> Result<u32> {
        if let Some(code) = self.unread.or_else(|| self.extras.get(&node).copied()) {
            return Ok(code);
        }
        let code = self.values.extra(Value::Text(self.reader.run.forest.string_value(node)?.into_owned()));
        self.extras.insert(node, code);
        Ok(code)
    }

    /// The code of an entry whose own is `stored`. A document's stored value is its name, and no leaf has code 0.
    #[inline]
    fn code(&mut self, target: PathId, place: u32, stored: u32, base: u32) -> Result<u32> {
        let FieldReader { run, number, segment, .. } = *self.reader;
        if stored != 0 && segment.summary().path(target).depth > 1 {
            return Ok(base + stored);
        }
        self.extra(run.forest.node(number, segment.column_rows(target)?.get(place as usize))?)
    }

    fn one_target(&mut self, target: PathId, spans: &Spans) -> Result<()> {
        let (segment, first) = (self.reader.segment, self.codes.entries.len());
        let (column, base) =
            (segment.column_codes(target)?, self.values.base(segment, segment.summary().path(target).name)?);
        match spans {
            Spans::One(picks) => {
                picks.gather(column, &mut self.codes.entries);
                self.codes.end_singles(picks.len());
            }
            Spans::Adjacent(bounds) => {
                Picks::Range(bounds[0]..bounds[bounds.len() - 1]).gather(column, &mut self.codes.entries);
                self.codes.end_members(bounds);
            }
            Spans::Many(spans) => {
                for span in spans {
                    self.codes.entries.extend(span.clone().map(|place| column.get(place as usize)));
                    self.codes.end_member(span.len());
                }
            }
        }
        if segment.summary().path(target).depth > 1 && !self.codes.entries[first..].contains(&0) {
            if base != 0 {
                self.codes.entries[first..].iter_mut().for_each(|code| *code += base);
            }
            return Ok(());
        }
        for (entry, place) in (first..).zip((0..spans.members()).flat_map(|member| spans.of(member))) {
            self.codes.entries[entry] = self.code(target, place, self.codes.entries[entry], base)?;
        }
        Ok(())
    }

    fn any_targets(&mut self, layout: &Layout, members: usize) -> Result<()> {
        let (segment, mut columns) = (self.reader.segment, Vec::new());
        for (target, spans) in &layout.targets {
            let base = self.values.base(segment, segment.summary().path(*target).name)?;
            columns.push((*target, spans, segment.column_rows(*target)?, segment.column_codes(*target)?, base));
        }
        let (mut walked, mut own) = (layout.walked.iter().peekable(), Vec::new());
        for member in 0..members {
            own.clear();
            if let Some((_, nodes)) = walked.next_if(|(split, _)| *split == member) {
                nodes.iter().try_for_each(|&node| self.extra(node).map(|code| own.push((0, code))))?;
            } else {
                for &(target, spans, rows, codes, base) in &columns {
                    for place in spans.of(member) {
                        own.push((
                            rows.get(place as usize),
                            self.code(target, place, codes.get(place as usize), base)?,
                        ));
                    }
                }
                own.sort_unstable();
            }
            self.codes.entries.extend(own.iter().map(|&(_, code)| code));
            self.codes.end_member(own.len());
        }
        Ok(())
    }
}

/// The node itself.
pub(super) static ITSELF: Field = Field { up: Vec::new(), down: Vec::new() };
