//! On random documents and queries, every way to run a query gives the plain evaluator's answer.

use proptest::prop_assert_eq;
use proptest::test_runner::{TestCaseError, TestCaseResult};
use twigdex::{ErrorKind, Options, Thresholds};

use crate::harness::{Data, Dice, for_seeds, forcing, operators};
use crate::{documents, queries};

const QUERIES_FOR_EACH_COLLECTION: usize = 6;

fn names(kind: &str) -> Vec<&'static str> {
    twigdex::strategies().iter().filter(|strategy| strategy.kind() == kind).map(|strategy| strategy.name()).collect()
}

/// One random collection, and the ways to query it.
struct Case {
    documents: Vec<String>,
    raw: Data,
    indexed: Data,
    chunk: usize,
    segment: usize,
}

impl Case {
    fn new(dice: &mut Dice) -> Case {
        let (words, chunk, segment) = (dice.one_in(2), dice.pick(&[1, 16, 60, 300]), dice.pick(&[1, 80, 400, 100_000]));
        let documents = documents::collection(dice, words);
        let raw = Data::Raw(documents.clone());
        let indexed = raw.indexed(&Options::new().piece_sizes(chunk, segment).with("all").unwrap());
        let Data::Indexed(file, _) = &indexed else { unreachable!() };
        for (name, path) in [("elements", "//*"), ("a", "//a"), ("valued", "//*[@v]")] {
            twigdex::view::add(file, name, path, &Options::new()).unwrap();
        }
        Case { documents, raw, indexed, chunk, segment }
    }

    /// A plan need not report a fault in a value that it never reads, so only answers are compared. Returns whether
    /// there was one.
    fn check(
        &self,
        dice: &mut Dice,
        query: &str,
        dialect: fn(Options) -> Options,
        forced: &[Vec<&str>],
    ) -> Result<bool, TestCaseError> {
        let expected = match self.raw.answer(query, &dialect(forcing(&["plain"]))) {
            Ok(expected) => expected,
            Err(error) if error.kind() == ErrorKind::Query && error.code() != Some("XPST0003") => panic!("{error}"),
            Err(_) => return Ok(false),
        };
        let mut ways = vec![
            (&self.raw, vec![], 1),
            (&self.raw, vec![], 4),
            (&self.indexed, vec![], 1),
            (&self.indexed, vec!["plain"], 1),
        ];
        ways.extend(forced.iter().map(|forced| (&self.indexed, forced.clone(), dice.pick(&[1, 1, 3]))));
        ways.push((&self.raw, forced[dice.below(forced.len())].clone(), dice.pick(&[1, 4])));
        // Each way runs on the real thresholds or on low ones, and the planner's own choices run on both.
        let (low, turn) = ((true, Thresholds::LOW), query.len() % 2);
        let mut ways: Vec<_> = ways
            .into_iter()
            .enumerate()
            .map(|(at, way)| (way, if at < 3 || at % 2 == turn { low } else { (true, Thresholds::default()) }))
            .collect();
        for (data, is_cut) in [(&self.raw, true), (&self.raw, false), (&self.indexed, false)] {
            ways.push(((data, vec![], 4), (is_cut, Thresholds::default())));
        }
        for ((data, forced, threads), (is_cut, thresholds)) in ways {
            let memory = dice.pick(&[1 << 30, 1 << 30, 4096, 1]);
            let options = dialect(forcing(&forced)).threads(threads).memory(memory).thresholds(thresholds);
            let options = if is_cut { options.piece_sizes(self.chunk, self.segment) } else { options };
            let way = format!(
                "indexed: {}, {forced:?}, {threads} threads, memory {memory}, cut: {is_cut}, {thresholds:?}",
                matches!(data, Data::Indexed(..))
            );
            let answer = if dice.one_in(3) { Data::answer_by_items } else { Data::answer };
            let found = answer(data, query, &options).map_err(|error| error.to_string());
            prop_assert_eq!(
                found.as_ref(),
                Ok(&expected),
                "\n{}\n{}, pieces {} and {}\n{:?}",
                query,
                way,
                self.chunk,
                self.segment,
                self.documents
            );
        }
        Ok(true)
    }
}

fn agree(cases: u32, query: fn(&mut Dice) -> String, dialect: fn(Options) -> Options, forced: &[Vec<&str>]) {
    let (tried, answered) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(cases, |dice| -> TestCaseResult {
        let case = Case::new(dice);
        for _ in 0..QUERIES_FOR_EACH_COLLECTION {
            let query = query(dice);
            answered.set(answered.get() + u32::from(case.check(dice, &query, dialect, forced)?));
            tried.set(tried.get() + 1);
        }
        Ok(())
    });
    assert!(answered.get() * 2 > tried.get(), "only {} of {} queries had an answer", answered.get(), tried.get());
}

fn each_axis_strategy() -> Vec<Vec<&'static str>> {
    names("axis").into_iter().chain(["reverse-to-forward", "join-upward"]).map(|name| vec![name]).collect()
}

#[test]
fn paths_agree_under_every_axis_strategy() {
    agree(16, queries::expression, |options| options, &each_axis_strategy());
}

#[test]
fn child_and_sibling_paths_agree_and_the_wrapper_matcher_runs_them() {
    let (tried, matched) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(10, |dice| -> TestCaseResult {
        let case = Case::new(dice);
        for _ in 0..QUERIES_FOR_EACH_COLLECTION {
            let query = queries::chain(dice);
            prop_assert_eq!(case.check(dice, &query, |options| options, &[vec!["wrapper"]])?, true, "{}", query);
            let analysis = case.indexed.analyze(&query, &forcing(&["wrapper"]));
            let has_found = |own: &&twigdex::Operator| own.strategy == Some("wrapper") && own.actual.unwrap().rows > 0;
            matched.set(matched.get() + u32::from(operators(&analysis.plan).iter().any(has_found)));
            tried.set(tried.get() + 1);
        }
        Ok(())
    });
    println!("the matcher found nodes for {} of {} queries", matched.get(), tried.get());
    assert!(matched.get() * 3 > tried.get());
}

#[test]
fn paths_agree_by_the_rules_of_xpath_1() {
    agree(4, queries::expression, Options::xpath1, &each_axis_strategy());
}

#[test]
fn groups_and_rows_agree_under_every_grouping_and_window_strategy() {
    let windows = names("window").into_iter().cycle();
    let mut forced: Vec<Vec<&str>> = names("grouping")
        .into_iter()
        .zip(windows)
        .map(|(grouping, window)| vec![grouping, window, "summary"])
        .collect();
    forced.extend([vec!["navigate"], vec!["window-roll", "group-dense"], vec!["value"], vec!["view"], vec!["wrapper"]]);
    agree(16, queries::records, Options::skip_bad_numbers, &forced);
}

#[test]
fn pruning_changes_no_failure_into_an_answer() {
    let failed = std::cell::Cell::new(0);
    for_seeds(8, |dice| -> TestCaseResult {
        let case = Case::new(dice);
        let options = Options::new().piece_sizes(case.chunk, case.segment).thresholds(Thresholds::LOW);
        let unpruned = options.clone().disable("prune-having").unwrap();
        for query in (0..40).map(|_| queries::records(dice)).filter(|query| query.contains("having")) {
            for data in [&case.raw, &case.indexed] {
                let expected = data.answer(&query, &unpruned).ok();
                failed.set(failed.get() + u32::from(expected.is_none()));
                prop_assert_eq!(data.answer(&query, &options).ok(), expected, "\n{}\n{:?}", query, case.documents);
            }
        }
        Ok(())
    });
    assert!(failed.get() > 10, "{failed:?}");
}

/// The random documents are too small to cross any real threshold, so this one is large enough to cross them all.
#[test]
fn a_large_document_agrees_on_the_real_sizes() {
    let record = |n: usize| format!("<e k='{}'><t>{n:0>150}</t><c>{}</c></e>", n % 7, n % 97);
    let records = Thresholds::default().nodes_worth_threads * 5 / 4;
    let raw = Data::raw(format!("<r>{}</r>", (0..records).map(record).collect::<String>()));
    let indexed = raw.indexed(&Options::new());
    let Data::Indexed(file, _) = &indexed else { unreachable!() };
    assert!(twigdex_store::Forest::open(file).unwrap().segment_count() > 1);
    let queries = [
        "//e[c > 90]/@k/string()",
        "group //e by @k return (count(), median(c))",
        "for $e in //e[c = 3] return <n>{$e/t, $e/c}</n>",
        "for $e in /r/e[c = 5][t < 700], $n in 1 to 4000 return $e",
    ];
    for query in queries {
        let expected = raw.answer(query, &forcing(&["plain"])).unwrap();
        for data in [&raw, &indexed] {
            assert!(data.answer(query, &Options::new().threads(3)).unwrap() == expected, "{query}");
        }
    }
}
