//! Narrows a guess until it leaves out what it should, and tells what else it leaves out.

use std::cmp::Reverse;

use hashbrown::HashSet;
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_wrapper::{Condition, Hop};

use super::features::{Trust, not};
use super::guess::Guess;
use super::search::occurrences;
use super::study::Study;
use crate::wrap::examples::shown;
use crate::wrap::spell;
use crate::wrap::words::counted;

type Nodes = Vec<Option<u32>>;

/// A sibling that holds a field of an example is no record itself, as when a record takes two rows of a table.
pub(super) fn by_overlap(study: &Study<'_>, guess: &mut Guess) {
    let mut taken = Vec::new();
    for way in guess.ways.iter().filter(|way| way.is_sideways()) {
        let ends = study.page.follow(&way.route);
        let found = guess.levels[way.level].iter().filter_map(|&start| ends[start as usize].zip(Some(start)));
        let top =
            |(end, start)| study.sheet.lineage(end).find(|&own| study.sheet.parent(own) == study.sheet.parent(start));
        taken.extend(found.filter_map(top));
    }
    if !taken.is_empty() {
        let mut keys = Vec::from_iter(guess.records(study).iter().map(|record| guess.key_of(study, record)));
        keys.retain(|key| taken.iter().any(|&top| study.sheet.span(top).contains(key)));
        exclude(study, guess, keys, Trust::Structure);
    }
}

/// Gives hints on what looks like a record and is not taken.
pub(super) fn by_counter_examples(study: &Study<'_>, guess: &mut Guess) -> Result<Vec<String>> {
    let unwanted = &study.examples.unwanted;
    let places =
        |row: &Vec<String>| Vec::from_iter(row.iter().map(|value| occurrences(study.sheet, &study.page, value)));
    let places = Vec::from_iter(unwanted.iter().map(places));
    let named_by = |record: &Nodes| {
        let fits =
            |(nodes, own): (&Vec<u32>, &Option<u32>)| nodes.is_empty() || own.is_some_and(|n| nodes.contains(&n));
        places.iter().position(|row| row.iter().zip(record).all(fits))
    };
    let (wide, before) = (guess.clone(), guess.records(study));
    let named = before.iter().filter(|record| named_by(record).is_some());
    if let Some(stuck) = exclude(study, guess, named.map(|record| wide.key_of(study, record)).collect(), Trust::Chance)
    {
        let record = before.iter().find(|record| wide.key_of(study, record) == stuck);
        let row = record.and_then(named_by).unwrap_or(0);
        let why =
            if wide.levels[0].contains(&stuck) { "is an example too" } else { "differs in nothing from the examples" };
        return Err(Error::new(ErrorKind::Run, format!("counter-example {} {} {why}", row + 1, shown(&unwanted[row]))));
    }

    let mut seen: HashSet<u32> = guess.records(study).iter().map(|record| guess.key_of(study, record)).collect();
    let mut hints = Vec::new();
    let mut hint = |mut records: Vec<Nodes>, why: String| {
        records.retain(|record| named_by(record).is_none() && seen.insert(wide.key_of(study, record)));
        if let Some(first) = records.first() {
            let text = |node: &Option<u32>| node.map_or_else(String::new, |node| study.sheet.reading(node));
            let (count, first) =
                (counted(records.len(), "possible record"), shown(&Vec::from_iter(first.iter().map(text))));
            hints
                .push(format!("left out {count} {why}, such as {first}; to take such records, give one as an example"));
        }
    };
    hint(before.clone(), "like a counter-example".to_owned());
    for (field, name) in study.examples.fields.iter().enumerate() {
        if field != guess.key && !guess.ways[field].is_optional {
            let mut looser = guess.clone();
            looser.ways[field].is_optional = true;
            hint(looser.records(study), format!("with no `{name}` in the usual place"));
        }
    }
    for (level, test) in wide.chain.iter().enumerate() {
        for mark in test.iter().filter(|own| matches!(own, Condition::Class(_) | Condition::Attribute(..))) {
            let mut looser = guess.clone();
            looser.chain[level].retain(|own| own != mark);
            hint(looser.records(study), format!("not marked {}", spell::condition(mark)));
        }
    }
    Ok(hints)
}

/// Adds conditions that all examples pass, until the records with these keys fail. Each is the one that rules out most
/// of them, is most to be trusted, and spares most other records. Gives a key that none rules out.
fn exclude(study: &Study<'_>, guess: &mut Guess, mut keys: Vec<u32>, least: Trust) -> Option<u32> {
    while let Some(&key) = keys.first() {
        let all = Vec::from_iter(guess.records(study).iter().map(|record| guess.key_of(study, record)));
        let passes = |key: u32, level: usize, condition: &Condition| {
            study.sheet.lineage(key).nth(level).is_some_and(|node| study.holds(condition, node))
        };
        let options = differences(study, guess, key).into_iter().filter(|(trust, ..)| *trust <= least);
        let best = options.min_by_key(|(trust, level, condition)| {
            let count = |keys: &[u32]| keys.iter().filter(|&&key| passes(key, *level, condition)).count();
            (count(&keys), *trust, Reverse(count(&all)))
        });
        let Some((_, level, condition)) = best else { return Some(key) };
        keys.retain(|&key| passes(key, level, &condition));
        guess.reach(study, level);
        guess.chain[level].push(condition);
    }
    None
}

/// The conditions that every example passes at some level, and the record with this key does not.
fn differences(study: &Study<'_>, guess: &Guess, key: u32) -> Vec<(Trust, usize, Condition)> {
    let mut found = Vec::new();
    for (level, (other, nodes)) in study.sheet.lineage(key).zip(&guess.levels).enumerate() {
        if nodes.contains(&other) {
            break;
        }
        let features = |node: u32| {
            let mut all = study.features(node);
            for way in guess.ways.iter().filter(|way| way.level == level && way.is_sideways()) {
                let end = study.page.follow(&way.route)[node as usize];
                let there = end.into_iter().flat_map(|end| study.features(end));
                all.extend(there.map(|(trust, feature)| (trust, at_end(&way.route, feature))));
            }
            all
        };
        // The words and the place that the examples share say nothing of other records, nor does a list's wording.
        let is_list = level > guess.record;
        let ours = features(nodes[0]).into_iter().filter(|(trust, _)| is_list || *trust == Trust::Structure);
        let all = ours.chain(features(other).into_iter().map(|(trust, own)| (trust, not(own))));
        for (trust, condition) in all.filter(|(trust, _)| !is_list || !matches!(trust, Trust::Wording | Trust::Figures))
        {
            if !study.holds(&condition, other) && nodes.iter().all(|&node| study.holds(&condition, node)) {
                found.push((trust, level, condition));
            }
        }
    }
    found
}

fn at_end(route: &[Hop], feature: Condition) -> Condition {
    let mut route = route.to_vec();
    if let Some(last) = route.last_mut().filter(|last| !last.conditions.contains(&feature)) {
        last.conditions.push(feature);
    }
    Condition::Has(route)
}
