//! A forced strategy does the work itself, and the planner's shortcuts spare the work that they should.

use twigdex::Options;

use crate::harness::{Data, forcing, operators, work_of};

/// Sixty books on six shelves, in several segments.
pub fn library() -> Data {
    let book = |n: usize| {
        let review = if n.is_multiple_of(3) { "<review><stars>4</stars></review>" } else { "" };
        format!(
            "<book n='{n}'><by>A{}</by><by>B</by><year>{}</year><price>{}.5</price>{review}</book>",
            n % 4,
            2000 + n % 10,
            n
        )
    };
    let shelf =
        |s: usize| format!("<shelf room='{}'>{}</shelf>", s / 2, (10 * s..10 * s + 10).map(book).collect::<String>());
    Data::raw(format!("<library>{}</library>", (0..6).map(shelf).collect::<String>()))
}

fn indexed() -> Data {
    library().indexed(&Options::new().piece_sizes(500, 1500).with("all").unwrap())
}

#[test]
fn each_forced_axis_strategy_does_the_work() {
    let (data, mut covered) = (indexed(), Vec::new());
    let Data::Indexed(file, _) = &data else { unreachable!() };
    twigdex::view::add(file, "praised", "//book[review/stars > 3]", &Options::new()).unwrap();
    let cases = [
        (
            "count(//stars/ancestor::shelf)",
            "6",
            &["navigate", "summary", "staircase", "stack-tree", "ritree", "proxy", "prelevel", "bird", "dewey"][..],
        ),
        ("count(//book/following-sibling::book)", "54", &["staircase", "ritree", "prelevel", "bird", "dewey"]),
        ("count(//shelf/book[review/stars][year])", "20", &["twigstack", "pathid"]),
        ("count(//book/by[last()])", "60", &["positional"]),
        (
            "count(/library/shelf/*[1]/following-sibling::*[1][year/following-sibling::*[1][self::price]])",
            "6",
            &["wrapper"],
        ),
        ("count(/*/shelf[not(following-sibling::*)]/book[review]/*[last()])", "3", &["wrapper"]),
        ("count(//book[review/stars > 3])", "20", &["view"]),
        ("count(//book[year = 2003])", "6", &["value"]),
        ("count(//book[price < 10])", "10", &["value"]),
    ];
    for (query, answer, strategies) in cases {
        for &strategy in strategies {
            assert_eq!(data.answer(query, &forcing(&[strategy])).unwrap().trim(), answer, "{strategy}: {query}");
            let explanation = data.analyze(query, &forcing(&[strategy]));
            assert!(work_of(&explanation, strategy) > 0, "{strategy} did nothing for {query}");
            let others = operators(&explanation.plan)
                .into_iter()
                .filter(|operator| operator.strategy.is_some_and(|other| other != strategy));
            assert!(
                matches!(strategy, "positional" | "value") || others.count() == 0,
                "{strategy} had help with {query}"
            );
            covered.push(strategy);
        }
    }
    let all = twigdex::strategies();
    let missed: Vec<_> =
        all.iter().filter(|strategy| strategy.kind() == "axis" && !covered.contains(&strategy.name())).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn each_forced_grouping_and_window_strategy_does_the_work() {
    let data = indexed();
    for strategy in twigdex::strategies().iter().filter(|strategy| matches!(strategy.kind(), "grouping" | "window")) {
        let (query, answer) = match strategy.kind() {
            "grouping" => (
                "group //book by by limit 2 return (count() then by year limit 1 return (count()))",
                "by count\n\"A0\" 15 (\"2000\" 3)\n\"A1\" 15 (\"2001\" 3)\n",
            ),
            _ => (
                "group //book by year window(6, 4) return (count())",
                "year_from year_before count\n2000 2006 36\n2004 2010 36\n2008 2014 12\n",
            ),
        };
        let options = forcing(&[strategy.name()]);
        assert_eq!(data.answer(query, &options).unwrap(), answer, "{}", strategy.name());
        assert!(work_of(&data.analyze(query, &options), strategy.name()) >= 10, "{} did nothing", strategy.name());
    }
}

#[test]
fn a_strategy_whose_structure_was_not_built_says_so_and_does_nothing() {
    let explanation = library().indexed(&Options::new()).analyze("count(//stars/ancestor::shelf)", &forcing(&["bird"]));
    assert_eq!(work_of(&explanation, "bird"), 0);
    assert_eq!(explanation.warnings, ["bird is forced but applies nowhere: needs an index built --with bird"]);
}

#[test]
fn a_rolling_window_takes_each_value_twice_however_many_windows_hold_it() {
    let (data, query) = (indexed(), "group //book by price window(30, 1) return (sum(year))");
    let [roll, repeat] =
        ["window-roll", "window-repeat"].map(|strategy| work_of(&data.analyze(query, &forcing(&[strategy])), strategy));
    assert_eq!((roll, repeat), (2 * 60, 30 * 31 / 2 + 30 * 30));
}

#[test]
fn the_value_index_is_checked_whole_and_then_only_its_matches_are_tested() {
    const VALUE: u32 = 6;
    let data = library().indexed(&Options::new().with("value").unwrap());
    let Data::Indexed(file, _) = &data else { unreachable!() };
    let forest = twigdex_store::Forest::open(file).unwrap();
    let segment = forest.segment(0).unwrap();
    let fixed = (segment.attachment(VALUE).unwrap().len() + segment.summary().paths().len()) as u64;
    let work = |test: &str| work_of(&data.analyze(&format!("count(//book[{test}])"), &forcing(&["value"])), "value");
    assert_eq!(work("year = '1999'"), fixed);
    // The matches are found, are followed up through their books, shelves and library, and have their books tested.
    assert_eq!(work("price = '3.5'"), fixed + 1 + (1 + 1 + 1 + 1) + 1);
    assert_eq!(work("year = '2003'"), fixed + 6 + (6 + 6 + 6 + 1) + 6);
}

/// The members that reach the inner level of a query, and whether `prune-having` fired.
fn inner_work(data: &Data, query: &str, options: Options) -> (u64, bool) {
    let options = options.threads(1);
    assert_eq!(data.answer(query, &options).unwrap(), data.answer(query, &forcing(&["plain"])).unwrap());
    let explanation = data.analyze(query, &options);
    let inner = operators(&explanation.plan).into_iter().find(|operator| operator.detail == "by year").unwrap();
    (inner.actual.unwrap().work, explanation.rewrites.contains(&"prune-having"))
}

#[test]
fn pruning_fills_inner_levels_only_for_groups_that_pass() {
    let (data, query) =
        (indexed(), "group //book by by having count() > 20 return (count() then by year return (median(price)))");
    assert_eq!(inner_work(&data, query, Options::new()), (60, true));
    assert_eq!(inner_work(&data, query, Options::new().disable("prune-having").unwrap()), (120, false));
}

#[test]
fn a_group_that_can_no_longer_pass_is_dropped_at_once() {
    let query = "group //book by by having count() < 20 return (count() then by year return (count()))";
    assert_eq!(inner_work(&library(), query, Options::new()), (60, true));
}

#[test]
fn a_sum_dooms_a_group_only_where_no_value_is_negative() {
    let query = "group //e by @k having sum(@v) < 5 return (count() then by @year return (count()))";
    let document = |last: i32| {
        Data::raw(format!("<r>{}<e k='a' v='{last}' year='1'/></r>", "<e k='a' v='9' year='1'/>".repeat(50)))
    };
    let tiny = || Options::new().piece_sizes(100, 200);
    assert_eq!(inner_work(&document(0).indexed(&tiny()), query, tiny()).0, 0);
    for data in [document(-450).indexed(&tiny()), document(-450)] {
        assert_eq!(inner_work(&data, query, tiny()).0, 51);
        assert_eq!(data.answer(query, &tiny()).unwrap(), "k count\n\"a\" 51 (\"1\" 51)\n");
    }
}

#[test]
fn pruning_hides_no_bad_number() {
    let many = "<e k='a' v='1'/>".repeat(50);
    let raw = Data::raw(format!("<r><e k='b' v='1'/>{many}<e k='a' v='x'/>{many}<e k='a' v='y'/></r>"));
    let tiny = || Options::new().piece_sizes(100, 200);
    for data in [&raw.indexed(&tiny()), &raw] {
        for having in ["count() < 2", "count() = 1", "count() = 0"] {
            for items in ["median(@v)", "sum(distinct(@v))", "count() then by @k return (sum(@v))"] {
                let query = format!("group //e by @k having {having} return ({items})");
                let error = data.answer(&query, &tiny()).expect_err(&query).to_string();
                assert!(error.contains("\"x\" is not a number"), "{query}: {error}");
                let warnings = data.analyze(&query, &tiny().skip_bad_numbers()).warnings;
                assert!(warnings.len() == 1 && warnings[0].contains("2 values"), "{query}: {warnings:?}");
            }
        }
    }
}

#[test]
fn a_long_column_is_not_read_again_for_each_short_one_below_it() {
    let record = |n: usize| format!("<a{}><p{n}><b/></p{n}></a>", if n.is_multiple_of(2) { " on=''" } else { "" });
    let data = Data::raw(format!("<r>{}</r>", (0..400).map(record).collect::<String>())).indexed(&Options::new());
    let explanation = data.analyze("count(//a[@on]//b)", &forcing(&["summary"]));
    let step = operators(&explanation.plan)
        .into_iter()
        .find(|operator| operator.detail == "descendant::b")
        .unwrap()
        .actual
        .unwrap();
    assert_eq!(step.rows, 200);
    assert!(step.work < 2000, "{}", step.work);
}
