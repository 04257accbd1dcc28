//! However a question is spelled, it takes about the same counted work, which grows in step with the data.

use std::cell::RefCell;

use twigdex::Options;

use crate::corpus::Corpus;
use crate::harness::{for_seeds, operators};
use crate::questions::{self, LINEAR, Question};
use crate::speller::{Reach, Spelling};
use crate::subject::{Subject, regular};

const RECORDS: usize = 600;
/// A spelling may take this many times the work of the first, or of one visit to each record if that is more.
const MOST_TIMES_THE_FIRST: u64 = 4;
/// Four times the records must take less than this many times the work.
const MOST_GROWTH: u64 = 6;

fn corpus(records: usize, keys: usize) -> Corpus {
    Corpus::new(vec![regular(records, keys)], &Options::new())
}

fn work(corpus: &Corpus, spelling: &Spelling, is_indexed: bool) -> u64 {
    let (data, text, options) = corpus.bind(spelling, is_indexed, Options::new().threads(1));
    let explanation = data.analyze(&text, &options);
    operators(&explanation.plan).iter().filter_map(|operator| operator.actual).map(|actual| actual.work).sum()
}

/// Lists every spelling that broke its bound, the shortest first.
fn assert_none(faults: RefCell<Vec<String>>) {
    let mut faults = faults.into_inner();
    faults.sort_by(|a, b| a.len().cmp(&b.len()).then(a.cmp(b)));
    faults.dedup();
    assert!(faults.is_empty(), "{} runs broke the bound:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn a_spelling_takes_a_small_multiple_of_the_work_of_the_first() {
    let (corpus, subject, faults) = (corpus(RECORDS, 5), Subject::regular("y", 0), RefCell::new(Vec::new()));
    let kinds: [(Question, Question); 3] = [
        (questions::filter, questions::filter),
        (questions::group, questions::group),
        (questions::group, questions::group_by),
    ];
    for_seeds(16, |dice| {
        for (first, other) in kinds {
            let first = corpus.spell(dice, first, &subject, Reach::First);
            let other = corpus.spell(dice, other, &subject, Reach::Fast);
            for is_indexed in [false, true] {
                let [least, own] = [&first, &other].map(|spelling| work(&corpus, spelling, is_indexed));
                // No work at all means that it was not counted.
                if own == 0 || own > MOST_TIMES_THE_FIRST * least.max(RECORDS as u64) {
                    faults.borrow_mut().push(format!("{own} against {least}, indexed: {is_indexed}, {other:?}"));
                }
            }
        }
        Ok(())
    });
    assert_none(faults);
}

fn assert_linear(cases: u32, reach: Reach) {
    let sizes = [RECORDS / 4, RECORDS];
    let few_and_many_keys = [sizes.map(|size| corpus(size, 5)), sizes.map(|size| corpus(size, size / 4))];
    let faults = RefCell::new(Vec::new());
    for_seeds(cases, |dice| {
        for &question in LINEAR {
            for (corpora, keys) in few_and_many_keys.iter().zip(["few", "many"]) {
                let variant = if reach == Reach::First { 0 } else { dice.below(2) };
                let spelling = corpora[0].spell(dice, question, &Subject::regular("@k", variant), reach);
                for is_indexed in [false, true] {
                    let [small, large] = corpora.each_ref().map(|corpus| work(corpus, &spelling, is_indexed));
                    if large >= MOST_GROWTH * small {
                        let fault = format!("{small} grew to {large}, {keys} keys, indexed: {is_indexed}");
                        faults.borrow_mut().push(format!("{fault}, {spelling:?}"));
                    }
                }
            }
        }
        Ok(())
    });
    assert_none(faults);
}

#[test]
fn look_ups_and_positions_take_linear_work() {
    assert_linear(1, Reach::First);
}

#[test]
fn their_respellings_take_linear_work() {
    assert_linear(3, Reach::Fast);
}
