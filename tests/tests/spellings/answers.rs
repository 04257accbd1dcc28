//! However a question is spelled and run, it gets the reference interpreter's answer.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use twigdex::{Error, Options, Thresholds};

use crate::corpus::Corpus;
use crate::harness::{Dice, for_seeds, forcing};
use crate::speller::{Reach, Spelling};
use crate::subject::{Subject, regular};
use crate::{documents, questions};

const STORIES_TOLD: usize = 5;

/// A way to run a query.
#[derive(Clone, Copy, Debug, Default)]
struct Way {
    is_plain: bool,
    is_strict: bool,
    is_indexed: bool,
    takes_items: bool,
    has_low_thresholds: bool,
    piece_sizes: Option<(usize, usize)>,
    threads: usize,
    memory: Option<u64>,
}

impl Way {
    fn reference(is_strict: bool) -> Way {
        Way { is_plain: true, is_strict, threads: 1, ..Way::default() }
    }

    /// Raw and indexed: each as a user would run it, and twice with sizes that cut, share out and spill small data.
    fn several(dice: &mut Dice, is_strict: bool) -> Vec<Way> {
        let way = |number: usize| {
            let (threads, takes_items) = (dice.pick(&[1, 3]), dice.one_in(2));
            let usual = Way { is_strict, is_indexed: number % 2 == 1, threads, takes_items, ..Way::default() };
            if number < 2 {
                return usual;
            }
            Way {
                has_low_thresholds: number < 4 || dice.one_in(2),
                piece_sizes: Some((dice.pick(&[1, 16, 60, 300]), dice.pick(&[1, 80, 400, 100_000]))),
                memory: dice.pick(&[None, None, Some(1), Some(300), Some(4000), Some(100_000)]),
                ..usual
            }
        };
        (0..6).map(way).collect()
    }

    fn answer(self, corpus: &Corpus, spelling: &Spelling) -> Result<String, Error> {
        let mut options = forcing(if self.is_plain { &["plain"] } else { &[] }).threads(self.threads);
        if self.is_strict {
            options = options.strict();
        }
        if self.has_low_thresholds {
            options = options.thresholds(Thresholds::LOW);
        }
        if let Some((chunk, segment)) = self.piece_sizes {
            options = options.piece_sizes(chunk, segment);
        }
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        let (data, text, options) = corpus.bind(spelling, self.is_indexed, options);
        if self.takes_items { data.answer_by_items(&text, &options) } else { data.answer(&text, &options) }
    }
}

/// A corpus, and the words that say how it was indexed.
fn indexed_at_random(dice: &mut Dice, documents: Vec<String>) -> (Corpus, String) {
    let (chunk, segment, has_all) = (dice.pick(&[16, 300]), dice.pick(&[1, 80, 400, 100_000]), dice.one_in(2));
    let options = Options::new().piece_sizes(chunk, segment);
    let options = if has_all { options.with("all").unwrap() } else { options };
    (Corpus::new(documents, &options), format!("pieces of {chunk} and {segment}, with all structures: {has_all}"))
}

/// The queries that went wrong, each with its whole story.
#[derive(Default)]
struct Faults(RefCell<Vec<(String, String)>>);

impl Faults {
    fn check(&self, (corpus, index): &(Corpus, String), spelling: &Spelling, ways: &[Way], expected: &str) {
        let fault = |way: &Way| {
            let found = match catch_unwind(AssertUnwindSafe(|| way.answer(corpus, spelling))) {
                Ok(Ok(found)) if found == expected => return None,
                Ok(Ok(found)) => found,
                Ok(Err(error)) => format!("the error {error}"),
                Err(_) => "a panic".to_owned(),
            };
            let (Spelling { text, variables }, documents) = (spelling, corpus.documents.join("\n\n"));
            let story = format!(
                "query: {text}\nvariables: {variables:?}\n{way:?}\nindex: {index}\n\
                 expected:\n{expected}\nfound:\n{found}\ndocuments:\n{documents}\n"
            );
            Some((text.clone(), story))
        };
        self.0.borrow_mut().extend(ways.iter().find_map(fault));
    }

    /// Lists them all, and tells the shortest stories.
    fn assert_none(self) {
        let mut faults = self.0.into_inner();
        faults.sort_by_key(|(_, story)| story.len());
        let (queries, stories): (Vec<_>, Vec<_>) = faults.into_iter().unzip();
        let told = stories[..stories.len().min(STORIES_TOLD)].join("\n");
        assert!(queries.is_empty(), "{} queries went wrong:\n{}\n\n{told}", queries.len(), queries.join("\n"));
    }
}

/// A plan need not report a fault in a value that it never reads, so only answers are compared.
#[test]
fn on_random_documents_every_way_gives_the_reference_answer() {
    let (asked, answered, faults) = (Cell::new(0), Cell::new(0), Faults::default());
    for_seeds(12, |dice| {
        let words = dice.one_in(3);
        let documents = documents::collection(dice, words);
        let case = indexed_at_random(dice, documents);
        for question in questions::all() {
            let subject = Subject::random(dice);
            let spelling = case.0.spell(dice, question, &subject, Reach::All);
            let is_strict = dice.one_in(4);
            asked.set(asked.get() + 1);
            match Way::reference(is_strict).answer(&case.0, &spelling) {
                Ok(expected) => {
                    answered.set(answered.get() + 1);
                    faults.check(&case, &spelling, &Way::several(dice, is_strict), &expected);
                }
                Err(error) => {
                    let is_static = error.code().is_some_and(|code| code.get(2..4) == Some("ST"));
                    assert!(!is_static, "{}\n{error}", spelling.text);
                }
            }
        }
        Ok(())
    });
    faults.assert_none();
    assert!(answered.get() * 2 > asked.get(), "only {answered:?} of {asked:?} queries had an answer to compare");
}

/// Here no spelling may fail, or change the answer.
#[test]
fn on_a_regular_document_every_spelling_gives_the_answer_of_the_first() {
    let faults = Faults::default();
    for_seeds(6, |dice| {
        let document = regular(12 + dice.below(20), dice.pick(&[3, 9]));
        let case = indexed_at_random(dice, vec![document]);
        for question in questions::all() {
            let subject = Subject::regular(dice.pick(&["y", "@k"]), dice.below(1 << 20));
            let [first, other] = [Reach::First, Reach::All].map(|reach| case.0.spell(dice, question, &subject, reach));
            let reference = Way::reference(false);
            let expected = reference.answer(&case.0, &first).unwrap_or_else(|error| panic!("{}\n{error}", first.text));
            faults.check(&case, &other, &[reference], &expected);
            faults.check(&case, &other, &Way::several(dice, false), &expected);
        }
        Ok(())
    });
    faults.assert_none();
}
