//! Tells the planner what a forest's summaries and profiles know.

use std::sync::Arc;

use twigdex_base::value::trim;
use twigdex_base::{Decimal, Result};
use twigdex_planner::statistics::{Shape, Statistics};
use twigdex_planner::strategy::Strategy;
use twigdex_planner::view::StoredView;
use twigdex_scan::structures;
use twigdex_store::{Forest, Number, PathId, Profile, Segment};
use twigdex_syntax::NodeTest;

use super::survey::Survey;
use crate::view;

/// Past this many entries of summaries, or this many segments, those read so far stand for the rest.
const MOST_ENTRIES: usize = 20_000;
const MOST_SEGMENTS: usize = 64;
/// How many segments' profiles are read.
const MOST_PROFILED: usize = 8;

pub(super) struct ForestStatistics<'a> {
    forest: &'a Forest,
    is_stored: bool,
    sample: Arc<Sample>,
    views: Vec<StoredView>,
}

/// What some of the segments say of all.
struct Sample {
    has_every_path: bool,
    segments: f64,
    summary_entries: f64,
    shape: Shape,
    /// By name.
    profiles: Vec<Vec<Profile>>,
    structures: Vec<Strategy>,
}

impl Sample {
    fn new(forest: &Forest, share: f64) -> Result<Sample> {
        let (count, mut survey) = (forest.segment_count(), Survey::default());
        let (mut read, mut entries, mut found) = (0, 0, Vec::new());
        // Reversing the bits of a count visits the segments evenly, however early it stops.
        let bits = count.next_power_of_two().ilog2();
        let order = (0..1usize << bits).map(|at| at.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0));
        for number in order.filter(|&number| number < count).take(MOST_SEGMENTS) {
            let segment = forest.segment(number)?;
            survey.add(
                segment,
                forest.ghosts(number),
                if read < MOST_PROFILED { segment.profiles()? } else { Vec::new() },
            );
            found.extend(structures::STORED.iter().filter(|&&structure| structures::is_attached(segment, structure)));
            (read, entries) = (read + 1, entries + segment.summary().paths().len());
            if entries > MOST_ENTRIES {
                break;
            }
        }
        let (scale, has_every_path) =
            (count as f64 / read.max(1) as f64 / share, read == count && survey.has_every_path());
        let (paths, names, profiles) = survey.finish(scale);
        let (segments, summary_entries) = ((count as f64 / share).max(1.0), entries as f64 * scale);
        Ok(Sample {
            has_every_path,
            segments,
            summary_entries,
            shape: Shape::new(paths, names),
            profiles,
            structures: found,
        })
    }
}

impl<'a> ForestStatistics<'a> {
    /// `share` is how much of the input the forest holds; if it is stored, that is all.
    pub(super) fn new(forest: &'a Forest, is_stored: bool, share: f64) -> Result<ForestStatistics<'a>> {
        let take = || Sample::new(forest, share);
        let (sample, views) = if is_stored {
            (forest.remembered(take)?, view::for_planner(forest))
        } else {
            (Arc::new(take()?), Vec::new())
        };
        Ok(ForestStatistics { forest, is_stored, sample, views })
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

impl Statistics for ForestStatistics<'_> {
    fn shape(&self) -> &Shape {
        &self.sample.shape
    }

    fn segments(&self) -> f64 {
        self.sample.segments
    }

    fn summary_entries(&self) -> f64 {
        self.sample.summary_entries
    }

    fn share_of_value(&self, name: usize, value: &str) -> f64 {
        let (hash, distinct) = (Profile::hash(value.as_bytes()), self.shape().names()[name].distinct);
        let share = |profile: &Profile| {
            let common = || profile.common.iter().filter(|&&(_, count)| count > 0);
            let others = f64::from(profile.leaves) - common().map(|&(_, count)| f64::from(count)).sum::<f64>();
            let own = common().find(|&&(own, _)| own == hash).map(|&(_, count)| f64::from(count));
            own.unwrap_or(others.max(0.0) / (distinct - common().count() as f64).max(1.0)) / f64::from(profile.leaves)
        };
        match self.sample.profiles[name].as_slice() {
            [] => 1.0 / distinct.max(1.0),
            profiles => (profiles.iter().map(share).sum::<f64>() / profiles.len() as f64).min(1.0),
        }
    }

    fn has_every_path(&self) -> bool {
        self.is_stored && self.sample.has_every_path
    }

    fn has_structure(&self, strategy: Strategy) -> bool {
        self.sample.structures.contains(&strategy)
    }

    fn views(&self) -> &[StoredView] {
        &self.views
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
