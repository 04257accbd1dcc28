//! Makes the guess for one choice of a key.

use std::cmp::Reverse;

use twigdex_wrapper::{Condition, Part};

use super::guess::{Guess, Rank, Way};
use super::narrow;
use super::routes::{self, Alignment, Merit};
use super::study::{Spot, Study};

/// How far above a record a class or an id is looked for.
const CONTAINERS: usize = 4;

impl Guess {
    /// Fails with a field that has no route.
    pub(super) fn new(study: &Study<'_>, key: usize, spots: &[Spot]) -> Result<Guess, usize> {
        let lineages = Vec::from_iter(spots.iter().map(|spot| Vec::from_iter(study.sheet.lineage(spot.element))));
        let height = lineages.iter().map(Vec::len).min().unwrap_or(0);
        let levels = Vec::from_iter((0..height).map(|level| lineages.iter().map(|own| own[level]).collect()));
        let own = Way { level: 0, route: Vec::new(), part: spots[0].part.clone(), is_optional: false };
        let ways = vec![own; study.examples.fields.len()];
        let mut guess = Guess { key, levels, chain: Vec::new(), record: 0, ways, rank: Rank::default() };

        let others = Vec::from_iter((0..guess.ways.len()).filter(|&field| field != key));
        let alignments = Vec::from_iter(others.iter().map(|&field| routes::alignments(study, &guess, field)));
        let nearest = others.iter().zip(&alignments).map(|(&field, own)| own.first().ok_or(field));
        guess.build_chain(study, &nearest.collect::<Result<Vec<_>, _>>()?);

        let starts = guess.chain_matches(study);
        let mut merits = vec![Merit::of(study, &guess.ways[key], starts.iter().copied())];
        for (&field, alignments) in others.iter().zip(&alignments) {
            let (merit, way) = routes::best(study, &guess, field, alignments, &starts).ok_or(field)?;
            guess.reach(study, way.level);
            guess.ways[field] = way;
            merits.push(merit);
        }
        narrow::by_overlap(study, &mut guess);
        let has_class = |&node: &u32| study.shared_class(&[node]).is_some();
        let classed = guess.levels.iter().filter(|nodes| nodes.iter().any(has_class));
        // An element that holds two fields of its own is a record, and what several of those share is their heading.
        let is_inside = |&field: &usize| guess.ways[field].level <= guess.record && !guess.ways[field].is_sideways();
        let is_whole = others.iter().zip(&merits[1..]).any(|(field, merit)| is_inside(field) && !merit.is_shared);
        guess.rank = Rank {
            unlike_names: guess.levels.iter().filter(|nodes| study.shared_name(nodes).is_empty()).count(),
            unlike_classes: classed.filter(|nodes| study.shared_class(nodes).is_none()).count(),
            shared_fields: merits.iter().filter(|merit| merit.is_shared && !is_whole).count(),
            records: Reverse(guess.records(study).len()),
            cut_fields: merits.iter().filter(|merit| merit.is_cut).count(),
            depth: Reverse(others.iter().map(|&field| lineages[0].len() - guess.ways[field].level).sum()),
            unseen_fields: guess.ways.iter().filter(|way| matches!(way.part, Part::Attribute(_))).count(),
            key: (study.sheet.span(spots[0].element).len(), spots[0].element),
        };
        Ok(guess)
    }

    /// Below the record's level the chain must single the key out. At that level it says only what kind of element a
    /// record is. Above, it names the list, if nothing below has a class.
    fn build_chain(&mut self, study: &Study<'_>, nearest: &[&Alignment]) {
        let varies = |nodes: &Vec<u32>| nodes.iter().any(|&node| study.position(node) != study.position(nodes[0]));
        let joins = || nearest.iter().map(|own| own.join);
        self.record = match self.levels.iter().position(varies) {
            Some(level) => level.min(joins().max().unwrap_or(level)),
            None => joins().min().unwrap_or(0),
        };
        for (level, nodes) in self.levels.iter().enumerate().take(self.record + 1) {
            let mut test = study.kind_of(nodes);
            let beside = nearest.iter().filter(|own| own.join == level + 1).filter_map(|own| own.paths[0].1.first());
            if level == self.record || takes_turns(study, nodes[0], &test, &Vec::from_iter(beside.copied())) {
                self.record = level;
                self.chain.push(test);
                break;
            }
            study.single_out(nodes, &mut test, false);
            self.chain.push(test);
        }
        self.reach(study, self.record + 1);
        if !self.chain.iter().flatten().any(|condition| matches!(condition, Condition::Class(_))) {
            let above = self.levels.iter().enumerate().skip(self.record + 1).take(CONTAINERS);
            let mut above = above.take_while(|(_, nodes)| study.sheet.name_of(nodes[0]) != "body");
            let naming = |nodes: &[u32]| study.shared(nodes, study.namings(nodes[0])).into_iter().next();
            if let Some((level, mark)) =
                above.find_map(|(at, own)| Some((at, study.shared_class(own).or(naming(own))?)))
            {
                self.reach(study, level);
                self.chain[level].push(mark);
            }
        }
    }

    fn chain_matches(&self, study: &Study<'_>) -> Vec<u32> {
        let mut keys = study.page.passing(&self.chain[0]);
        keys.retain(|&key| {
            let passed = study.sheet.lineage(key).zip(&self.chain).take_while(|(node, test)| study.passes(test, *node));
            passed.count() == self.chain.len() && study.part(key, &self.ways[self.key].part).is_some()
        });
        keys
    }
}

/// Whether elements of the key's kind take turns with those of other fields under one parent, as `dt` does with `dd`.
fn takes_turns(study: &Study<'_>, node: u32, test: &[Condition], beside: &[u32]) -> bool {
    let repeats = |test: &[Condition]| study.sheet.siblings(node).filter(|&own| study.passes(test, own)).count() > 1;
    let differs = |&other: &u32| !study.passes(test, other) && !study.passes(&study.kind_of(&[other]), node);
    repeats(test) && beside.iter().any(|other| differs(other) && repeats(&study.kind_of(&[*other])))
}
