//! Tells the planner what a forest's summaries know.

use std::collections::HashMap;

use twigdex_labeling::NodeKind;
use twigdex_planner::statistics::{NameStatistics, PathStatistics, Statistics};
use twigdex_planner::strategy::Strategy;
use twigdex_planner::syntax::{NodeTest, QName};
use twigdex_store::{Forest, Number, PathId, Segment};

use crate::value::trim;
use crate::{Decimal, Result, structures};

/// Past this many entries of summaries, the segments read so far stand for the rest.
const MOST_ENTRIES: usize = 30_000;
const MOST_SEGMENTS: usize = 256;

pub(super) struct ForestStatistics<'a> {
    forest: &'a Forest,
    is_stored: bool,
    segments: f64,
    paths: Vec<PathStatistics>,
    names: Vec<NameStatistics>,
    structures: Vec<Strategy>,
}

#[derive(Default)]
struct Merger {
    paths: Vec<PathStatistics>,
    path_numbers: HashMap<(usize, usize), usize>,
    /// With the number of segments that have each.
    names: Vec<(NameStatistics, f64)>,
    name_numbers: HashMap<(NodeKind, QName), usize>,
}

impl<'a> ForestStatistics<'a> {
    /// `share` is how much of the input the forest holds; if it is stored, that is all.
    pub(super) fn new(forest: &'a Forest, is_stored: bool, share: f64) -> Result<ForestStatistics<'a>> {
        let (count, mut merger) = (forest.segment_count(), Merger::default());
        let (mut read, mut entries, mut found) = (0, 0, Vec::new());
        // Reversing the bits of a count visits the segments evenly, however early it stops.
        let bits = count.next_power_of_two().ilog2();
        let order = (0..1usize << bits).map(|at| at.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0));
        for number in order.filter(|&number| number < count).take(MOST_SEGMENTS) {
            let segment = forest.segment(number)?;
            merger.add(segment, forest.ghosts(number))?;
            found.extend(structures::STORED.iter().filter(|&&structure| structures::is_attached(segment, structure)));
            (read, entries) = (read + 1, entries + segment.summary().paths().len());
            if entries > MOST_ENTRIES {
                break;
            }
        }
        let scale = count as f64 / f64::from(read.max(1)) / share;
        let Merger { mut paths, names, .. } = merger;
        for path in &mut paths {
            // A path that the sample has only as a ghost stands for one node.
            path.count = if path.count > 1.0 { path.count * scale } else { 1.0 };
            path.holders = if path.holders > 1.0 { path.holders * scale } else { 1.0 }.min(path.count);
        }
        let names = names
            .into_iter()
            .map(|(name, segments)| NameStatistics { distinct: name.distinct / segments, ..name })
            .collect();
        Ok(ForestStatistics {
            forest,
            is_stored,
            segments: (count as f64 / share).max(1.0),
            paths,
            names,
            structures: found,
        })
    }

    fn has_negative(segment: &Segment, test: &NodeTest) -> Result<bool> {
        let summary = segment.summary();
        for (entry, path) in summary.paths().iter().zip((0..).map(PathId)) {
            let name = summary.name(entry.name);
            if !test.passes(entry.kind, name.prefix(), name.local(), name.uri()) {
                continue;
            }
            let dictionary = segment.dictionary(entry.name)?;
            // An element with children has no stored value, and could have any.
            let may_be_negative = |code| {
                code == 0
                    || match dictionary.number(code) {
                        Number::Scaled { mantissa, .. } => mantissa < 0,
                        _ => Decimal::parse(trim(dictionary.text(code))).is_some_and(|number| number.is_negative()),
                    }
            };
            if segment.column_codes(path)?.to_vec().into_iter().any(may_be_negative) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Merger {
    fn add(&mut self, segment: &Segment, ghosts: u32) -> Result<()> {
        let summary = segment.summary();
        let names: Vec<usize> = summary
            .name_ids()
            .map(|id| {
                let (kind, name) = (summary.kind(id), summary.name(id));
                let name = QName {
                    prefix: name.prefix().to_owned(),
                    local: name.local().to_owned(),
                    uri: name.uri().to_owned(),
                };
                let number = *self.name_numbers.entry((kind, name)).or_insert_with_key(|(_, name)| {
                    self.names.push((NameStatistics { kind, name: name.clone(), distinct: 0.0 }, 0.0));
                    self.names.len() - 1
                });
                self.names[number].0.distinct += summary.distinct_values(id) as f64;
                self.names[number].1 += 1.0;
                number
            })
            .collect();
        let mut numbers = vec![0; summary.paths().len()];
        for (path, entry) in summary.paths().iter().enumerate().skip(1) {
            let (parent, name) = (numbers[entry.parent.0 as usize], names[entry.name.0 as usize]);
            let known = self.paths.len();
            numbers[path] = *self.path_numbers.entry((parent, name)).or_insert_with(|| {
                self.paths.push(PathStatistics { parent, name, count: 0.0, holders: 0.0 });
                known
            });
            // Ghosts are built first, so the one at depth `d` has path `d`. What a ghost holds may be counted already.
            let (is_ghost, under_ghost) = ((path as u32) < ghosts, entry.parent.0 < ghosts && numbers[path] != known);
            self.paths[numbers[path]].count += f64::from(entry.count - u32::from(is_ghost));
            self.paths[numbers[path]].holders += f64::from(entry.holders - u32::from(under_ghost));
        }
        Ok(())
    }
}

impl Statistics for ForestStatistics<'_> {
    fn paths(&self) -> &[PathStatistics] {
        &self.paths
    }

    fn names(&self) -> &[NameStatistics] {
        &self.names
    }

    fn segments(&self) -> f64 {
        self.segments
    }

    fn has_structure(&self, strategy: Strategy) -> bool {
        self.structures.contains(&strategy)
    }

    fn is_stored(&self) -> bool {
        self.is_stored
    }

    fn never_negative(&self, test: &NodeTest) -> bool {
        let is_clean = |number| {
            self.forest.segment(number).is_ok_and(|segment| matches!(Self::has_negative(segment, test), Ok(false)))
        };
        self.is_stored && (0..self.forest.segment_count()).all(is_clean)
    }
}
