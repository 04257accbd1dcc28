//! Learns a wrapper: finds the examples' values, guesses a pattern for each way to read them, and narrows the best.

mod features;
mod guess;
mod guessing;
mod narrow;
mod routes;
mod search;
mod study;

use std::ops::ControlFlow;

use twigdex_base::{Error, ErrorKind, Names, Record, Result};
use twigdex_scan::Input;

use self::guess::Guess;
use self::study::Study;
use super::examples::shown;
use super::pages::Pages;
use super::sheet::Sheet;
use super::words::mistake;
use super::{Examples, Wrapper};
use crate::{Collection, Options};

/// How many records [`Learned`] shows.
const FIRST: usize = 5;

/// A new wrapper, and what it finds in the pages that it was learned from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learned {
    /// The wrapper.
    pub wrapper: Wrapper,
    /// How many pages there were.
    pub pages: u64,
    /// How many records it finds in them.
    pub records: u64,
    /// The first few of those.
    pub first: Vec<Record>,
    /// What it leaves out that looks like a record, and how to take that too.
    pub hints: Vec<String>,
    /// As [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

impl Wrapper {
    /// Finds the examples in the pages, and generalises from them. It fails if a value is on no page, if no pattern fits
    /// all the examples, or if nothing tells a counter-example from them.
    pub fn learn(pages: impl IntoIterator<Item = Input>, examples: &Examples, options: &Options) -> Result<Learned> {
        let inputs = Vec::from_iter(pages);
        examples.check()?;
        let pages = Pages::new(options);
        if inputs.is_empty() {
            return Err(mistake("there is no page to learn from: name one"));
        }
        let all = Collection::open(inputs, &pages.options)?;
        let lesson = search::lesson(&pages, &all, examples).and_then(|sheet| generalise(&sheet, examples, options));
        let (wrapper, hints) = lesson.map_err(|error| error.with_warnings(all.warnings().to_vec()))?;
        let (mut count, mut records, mut first) = (0, 0, Vec::new());
        let names = Names::of(&wrapper.schema());
        let unmatched = pages.records(&wrapper, [all.input()], |_, found| {
            count += 1;
            for values in found {
                records += 1;
                first.extend((first.len() < FIRST).then(|| Record::flat(values).named(&names)));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Learned { wrapper, pages: count, records, first, hints, warnings: [all.warnings(), &unmatched].concat() })
    }
}

fn generalise(sheet: &Sheet, examples: &Examples, options: &Options) -> Result<(Wrapper, Vec<String>)> {
    let study = Study::new(sheet, examples);
    let (mut best, mut stuck) = (None::<Guess>, None);
    for (key, spots) in study.keyings() {
        options.settings.progress.check()?;
        match Guess::new(&study, key, &spots) {
            Ok(guess) if best.as_ref().is_none_or(|best| guess.rank < best.rank) => best = Some(guess),
            Ok(_) => {}
            Err(field) => stuck = stuck.or(Some(field)),
        }
    }
    let mut guess = best.ok_or_else(|| misfit(examples, stuck))?;
    let hints = narrow::by_counter_examples(&study, &mut guess)?;
    Ok((Wrapper::of(&guess.pattern(examples))?, hints))
}

fn misfit(examples: &Examples, field: Option<usize>) -> Error {
    let cause = match field {
        Some(field) => {
            let values = examples.wanted.iter().map(|row| row[field].clone()).collect::<Vec<_>>();
            let gaps =
                if values.iter().any(String::is_empty) { ", or is there where its value is left empty" } else { "" };
            format!("`{}` {} does not stand in the same place in each{gaps}", examples.fields[field], shown(&values))
        }
        None => "they do not stand in separate places of one kind".to_owned(),
    };
    let remedy = "check that each row is one record, and that all are from lists of one layout";
    Error::new(ErrorKind::Run, format!("no pattern fits all the examples: {cause}\n  help: {remedy}"))
}
