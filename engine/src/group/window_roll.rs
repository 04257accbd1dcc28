//! `window-roll`: each entry is added to the sliding totals at its first window and taken off after its last.
//!
//! An entry stands for the members that have one set of values, and that set's windows are made into ranges that do
//! not overlap, so a member with two values in one window counts once.

use std::collections::BTreeMap;

use twigdex_base::sorted::{Merger, RunWriter, Runs, Sorter, key};
use twigdex_base::{Budget, Result};

use super::payload;
use super::window_pass::{Pass, rekey};

/// Gives the entries keyed by windows, and how many it has added or taken off.
pub(super) fn fill(mut entries: Merger, mut pass: Pass<'_>, budget: &Budget) -> Result<(Merger, u64)> {
    let (mut changes, mut key, mut negated, mut work) =
        (Sorter::new(budget, payload::combine), Vec::new(), Vec::new(), 0);
    while let Some((entry, payload)) = entries.current() {
        if let Some(at) = pass.place(entry) {
            negated.clear();
            payload::negate(payload, &mut negated);
            for range in pass.ranges(&entry[at..at + key::length(&entry[at..])]) {
                for (window, change) in [(*range.start(), payload), (range.end() + 1, &negated)] {
                    rekey(&mut key, entry, at, window);
                    changes.push(&key, change)?;
                }
                work += 2;
            }
        } else {
            changes.push(entry, payload)?;
        }
        entries.advance()?;
    }
    drop(entries);
    let mut runs = Runs::new(budget, payload::combine);
    runs.add(slide(changes.finish()?, &pass, runs.writer(1))?)?;
    Ok((runs.merge()?, work))
}

/// All that enters under one outer group leaves again, so the totals are empty whenever another begins.
fn slide(mut changes: Merger, pass: &Pass<'_>, mut out: RunWriter) -> Result<RunWriter> {
    // What is in the current window, by the part of its key that comes after the window's number.
    let (mut inside, mut current) = (BTreeMap::<Vec<u8>, Vec<u8>>::new(), 0);
    let (mut key, mut sum) = (Vec::new(), Vec::new());
    while let Some((entry, change)) = changes.current() {
        if let Some((at, window)) = pass.place(entry).and_then(|at| Some((at, key::ordinal(&entry[at..])?))) {
            let (head, rest) = entry.split_at(at + key::length(&entry[at..]));
            for finished in (current..window).take_while(|_| !inside.is_empty()) {
                for (rest, payload) in &inside {
                    rekey(&mut key, head, at, finished);
                    key.extend_from_slice(rest);
                    out.push(&key, payload)?;
                }
            }
            current = window;
            sum.clear();
            match inside.get(rest) {
                Some(before) => payload::combine(before, change, &mut sum),
                None => sum.extend_from_slice(change),
            }
            if payload::weight(&sum) == 0 {
                inside.remove(rest)
            } else {
                inside.insert(rest.to_vec(), sum.clone())
            };
        } else {
            out.push(entry, change)?;
        }
        changes.advance()?;
    }
    Ok(out)
}
