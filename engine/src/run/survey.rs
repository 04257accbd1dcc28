//! Merges the summaries and profiles of some segments into one estimate of the whole input.

use hashbrown::HashMap;
use twigdex_labeling::NodeKind;
use twigdex_planner::statistics::{NameStatistics, PathStatistics};
use twigdex_store::{Name, Profile, Segment};
use twigdex_syntax::QName;

/// A summary with more paths is sampled, so that planning stays quick on deeply recursive data.
const MOST_PATHS: usize = 1500;

#[derive(Default)]
pub(super) struct Survey<'a> {
    paths: Vec<PathStatistics>,
    path_numbers: HashMap<(usize, usize), usize>,
    names: Vec<Surveyed<'a>>,
    name_numbers: HashMap<(NodeKind, &'a str, &'a str), usize>,
    is_sampled: bool,
}

struct Surveyed<'a> {
    kind: NodeKind,
    name: Name<'a>,
    /// Its distinct values in each segment that has it, added up, and the number of those.
    distinct: f64,
    segments: f64,
    /// Its nodes in those segments.
    nodes: f64,
    profiles: Vec<Profile>,
}

impl<'a> Survey<'a> {
    pub(super) fn has_every_path(&self) -> bool {
        !self.is_sampled
    }

    pub(super) fn add(&mut self, segment: &'a Segment, ghosts: u32, profiles: Vec<Profile>) {
        let summary = segment.summary();
        let number = |id| {
            let (kind, name) = (summary.kind(id), summary.name(id));
            let number = *self.name_numbers.entry((kind, name.qualified(), name.uri())).or_insert_with(|| {
                self.names.push(Surveyed {
                    kind,
                    name,
                    distinct: 0.0,
                    segments: 0.0,
                    nodes: 0.0,
                    profiles: Vec::new(),
                });
                self.names.len() - 1
            });
            self.names[number].distinct += summary.distinct_values(id) as f64;
            self.names[number].segments += 1.0;
            number
        };
        let names: Vec<usize> = summary.name_ids().map(number).collect();
        profiles.into_iter().for_each(|profile| self.names[names[profile.name.0 as usize]].profiles.push(profile));
        summary
            .paths()
            .iter()
            .for_each(|entry| self.names[names[entry.name.0 as usize]].nodes += f64::from(entry.count));
        self.add_paths(segment, ghosts, &names);
    }

    /// Of the small subtrees of a large summary it takes one in so many, and lets each stand for that many.
    fn add_paths(&mut self, segment: &Segment, ghosts: u32, names: &[usize]) {
        let entries = segment.summary().paths();
        let stride = entries.len().div_ceil(MOST_PATHS) as u32;
        let is_small =
            |path: usize| stride > 1 && entries[path].below < stride * 4 && entries[path].count < segment.rows() / 200;
        // For each depth, the number and the copies of the last path taken there.
        let (mut above, mut path, mut small) = (vec![(0, 1.0)], 1, 0u32);
        while let Some(entry) = entries.get(path) {
            above.truncate(entry.depth as usize);
            let (parent, mut copies) = above[above.len() - 1];
            if copies == 1.0 && is_small(path) && entry.depth > 2 {
                (small, copies, self.is_sampled) = (small + 1, f64::from(stride), true);
                if small.wrapping_mul(0x9E37_79B9) > u32::MAX / stride {
                    path += entry.below as usize + 1;
                    continue;
                }
            }
            let (name, known) = (names[entry.name.0 as usize], self.paths.len());
            let number = *self.path_numbers.entry((parent, name)).or_insert_with(|| {
                self.paths.push(PathStatistics { parent, name, count: 0.0, holders: 0.0, copies });
                known
            });
            // Ghosts are built first, so the one at depth `d` has path `d`. What a ghost holds may be counted already.
            let (is_ghost, under_ghost) = ((path as u32) < ghosts, entry.parent.0 < ghosts && number != known);
            self.paths[number].count += f64::from(entry.count.saturating_sub(is_ghost.into())) * copies;
            self.paths[number].holders += f64::from(entry.holders.saturating_sub(under_ghost.into())) * copies;
            above.push((number, copies));
            path += 1;
        }
    }

    /// Scales the sampled paths so that each name has as many nodes as the whole summaries gave it.
    fn mend_sample(&mut self) {
        let mut counts = vec![[0.0; 2]; self.names.len()];
        self.paths.iter().for_each(|path| counts[path.name][usize::from(path.copies > 1.0)] += path.count);
        for path in self.paths.iter_mut().filter(|path| path.copies > 1.0) {
            let [exact, sampled] = counts[path.name];
            let factor = (self.names[path.name].nodes - exact).max(1.0) / sampled.max(1.0);
            (path.count, path.holders) = (path.count * factor, path.holders * factor);
        }
    }

    /// The estimate for an input that is `scale` times what was surveyed.
    pub(super) fn finish(mut self, scale: f64) -> (Vec<PathStatistics>, Vec<NameStatistics>, Vec<Vec<Profile>>) {
        self.mend_sample();
        let mut leaves = vec![0.0; self.names.len()];
        for at in 0..self.paths.len() {
            // A path that holds one node near the top, as a root does, holds one however long the input is.
            let (parent, is_top) = (self.paths[self.paths[at].parent].count, self.paths[at].parent == at);
            let path = &mut self.paths[at];
            path.count = if path.count <= 1.0 && (is_top || parent <= 1.0) { 1.0 } else { path.count.max(1.0) * scale };
            path.holders =
                if is_top || parent <= 1.0 { path.copies } else { path.holders.max(1.0) * scale }.min(path.count);
            leaves[path.name] += path.count;
        }
        let (names, profiles) =
            self.names.into_iter().zip(leaves).map(|(name, leaves)| (name.statistics(leaves), name.profiles)).unzip();
        (self.paths, names, profiles)
    }
}

impl Surveyed<'_> {
    fn statistics(&self, nodes: f64) -> NameStatistics {
        let mean = |count: fn(&Profile) -> u32| {
            self.profiles.iter().map(|profile| f64::from(count(profile))).sum::<f64>()
                / self.profiles.len().max(1) as f64
        };
        let (distinct_each, leaves, once) =
            (self.distinct / self.segments, mean(|profile| profile.leaves), mean(|profile| profile.once));
        // The values that one segment has not seen, by Chao's estimator; but the others cannot add them faster than it did.
        let unseen = (once * once / (2.0 * mean(|profile| profile.twice)).max(f64::MIN_POSITIVE))
            .min(once * (nodes / leaves.max(1.0) - 1.0).max(0.0));
        let mut bounds: Vec<f64> =
            self.profiles.iter().filter(|profile| profile.numbers > 0).flat_map(|profile| profile.bounds).collect();
        bounds.sort_by(f64::total_cmp);
        NameStatistics {
            kind: self.kind,
            name: QName {
                prefix: self.name.prefix().to_owned(),
                local: self.name.local().to_owned(),
                uri: self.name.uri().to_owned(),
            },
            distinct_each,
            distinct: if leaves > 0.0 { distinct_each + unseen } else { self.distinct },
            changes: if leaves > 0.0 { mean(|profile| profile.changes) / leaves } else { 1.0 },
            numbers: (mean(|profile| profile.numbers) / leaves.max(1.0)).min(1.0),
            bounds,
        }
    }
}
