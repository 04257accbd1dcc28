//! The queries that speed is judged on keep their operators and their counted work, with nothing forced.

use std::sync::LazyLock;

use twigdex::{Explanation, Options, Thresholds};

use crate::harness::{Data, forcing, operators};

const RECORDS: u64 = 3000;

fn options() -> Options {
    Options::new().piece_sizes(64 << 10, 256 << 10).thresholds(Thresholds::LOW)
}

/// Each record has two authors: one of ten, and one of its own.
static DATA: LazyLock<[Data; 2]> = LazyLock::new(|| {
    let record = |n: u64| {
        let kind = if n.is_multiple_of(2) { "article" } else { "book" };
        let note = if n.is_multiple_of(5) { "<note><list><item><b>x</b><b>y</b></item></list></note>" } else { "" };
        let (often, year, journal, cites) = (n % 10, 2000 + n % 25, n % 7, n % 40);
        format!(
            "<{kind} id='r{n}'><author>A{often}</author><author>B{n}</author><title>On {n}</title><year>{year}</year>\
            <journal>J{journal}</journal><cites>{cites}</cites>{note}</{kind}>"
        )
    };
    let raw = Data::raw(format!("<dblp>{}</dblp>", (0..RECORDS).map(record).collect::<String>()));
    let indexed = raw.indexed(&options());
    [raw, indexed]
});

/// Checks the answer, and that no operator evaluates the records one by one. Returns the work of all operators.
fn work(data: &Data, query: &str) -> (u64, Explanation) {
    assert_eq!(data.answer(query, &options()).unwrap(), data.answer(query, &forcing(&["plain"])).unwrap(), "{query}");
    let explanation = data.analyze(query, &options());
    let mut all = 0;
    for operator in operators(&explanation.plan) {
        let work = operator.actual.map_or(0, |actual| actual.work);
        assert!(operator.strategy != Some("navigate") || work < RECORDS / 4, "{query} walks {}", operator.detail);
        all += work;
    }
    (all, explanation)
}

#[test]
fn key_queries_touch_each_value_that_they_need_a_few_times() {
    // The most work for each record.
    let cases = [
        ("group /dblp/* by year return (count(), sum(cites))", 5.5),
        ("group /dblp/article by journal return (median(cites))", 3.0),
        ("group /dblp/* by author having count() >= 100 return (count() then by year return (sum(cites)))", 16.0),
        ("sum(/dblp/*[year = 2020]/cites)", 2.5),
        ("count(//b/ancestor::item)", 1.0),
        ("/dblp/*[@id = 'r7']/title", 2.5),
        ("count(/dblp/*[contains(title, '99')])", 1.5),
        ("count(/dblp/*[count(author) > 1])", 1.5),
        ("count(/dblp/*[cites/text() >= 30])", 1.5),
        ("for $r in /dblp/* where $r/year = 2020 and empty($r/note) return <r>{$r/title}</r>", 3.5),
    ];
    for (data, (query, most)) in DATA.iter().flat_map(|data| cases.map(|case| (data, case))) {
        let each = work(data, query).0 as f64 / RECORDS as f64;
        assert!(each > 0.0 && each <= most, "{query} does {each} for each record");
    }
}

#[test]
fn a_where_on_the_nodes_of_a_loop_is_tested_before_the_loop() {
    let query =
        "for $r in /dblp/* where some $a in $r/author[. = 'B7'], $n in $r/year satisfies $a << $n return $r/title";
    let (_, explanation) = work(&DATA[1], query);
    assert!(explanation.rewrites.contains(&"push-where"));
    assert_eq!(explanation.plan.inputs[0].actual.unwrap().rows, 1);
    let unpushed = DATA[1].analyze(query, &options().disable("push-where").unwrap());
    assert_eq!(unpushed.plan.inputs[0].actual.unwrap().rows, RECORDS);
}

#[test]
fn a_scan_for_a_key_query_holds_no_more_than_a_record() {
    let (_, explanation) = work(&DATA[0], "group /dblp/* by year return (count(), sum(cites))");
    let scan = operators(&explanation.plan).into_iter().find(|operator| operator.operator == "scan").unwrap();
    assert_eq!(scan.detail, "streams, cutting outside /dblp/*");
}

#[test]
fn groups_that_cannot_be_in_the_answer_are_dropped_before_the_sort() {
    for clause in ["having count() >= 100", "order by count() desc limit 10"] {
        let query = format!("group /dblp/* by author {clause} return (count())");
        work(&DATA[0], &query);
        let finished = |options: Options| {
            DATA[0].analyze(&query, &options.force("group-hash").unwrap().threads(1)).plan.actual.unwrap().work
        };
        let spared = finished(options().disable("prune-having").unwrap()) - finished(options());
        assert_eq!(spared, RECORDS, "{query}");
    }
}

#[test]
fn a_position_inside_a_loop_picks_among_each_parents_children() {
    let data = Data::raw("<r><a x='1' y='2'><b>p<i/>q</b><b>r</b></a><a><b>s</b></a><a/></r>".to_owned());
    for (path, expected) in [
        ("a/b[1]", "pq s"),
        ("a/b[2]", "r"),
        ("a/b[last()]", "r s"),
        ("a/b[0]", ""),
        ("a/b[99999999999999999999]", ""),
        ("a[last()]/b", ""),
        ("a[1]/b[1]/text()[2]", "q"),
        ("a[1]/@*[last()]", "2"),
    ] {
        let query = format!("for $r in /r return '(' || string-join($r/{path}, ' ') || ')'");
        assert_eq!(data.answer(&query, &options()).unwrap(), format!("({expected})\n"), "{path}");
    }
}
