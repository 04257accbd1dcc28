//! Folds, kernels and streamed bodies: their answers at every size of morsel, and that the input does stream.

use twigdex::{Options, Query, Thresholds};

use crate::harness::{Data, forcing, operators};

const SHOP: &str = "<t><r id='a' k='x'><y>1</y><v>2</v><v>3.5</v></r><r id='b' k=' x '><y>2</y><v>10</v></r><h/>\
    <r id='c' k='x'><v>4</v><y>1</y></r><r id='d'><y>3</y><v>1<!-- -->2</v></r></t>";

fn scan(data: &Data, query: &str, options: &Options) -> String {
    let explanation = data.analyze(query, options);
    operators(&explanation.plan).iter().find(|own| own.operator == "scan").unwrap().detail.clone()
}

/// Holds each query to its answer, whose lines are parted by `|`, and to whether it streams.
#[track_caller]
fn check(xml: &str, streams: bool, cases: &[(&str, &str)]) {
    let raw = Data::raw(xml);
    let small = |size| Options::new().piece_sizes(size, size).thresholds(Thresholds::LOW).memory(1);
    let indexed = raw.indexed(&small(40));
    let mut ways = vec![(&raw, forcing(&["plain"])), (&raw, Options::new()), (&indexed, small(40))];
    ways.extend([8, 20, 50].map(|size| (&raw, small(size))));
    for (query, expected) in cases {
        for (number, (data, options)) in ways.iter().enumerate() {
            for answer in [data.answer(query, options), data.answer_by_items(query, options)] {
                let answer = answer.unwrap_or_else(|error| error.code().unwrap_or("error").to_owned());
                assert_eq!(answer.trim_end().replace('\n', "|"), *expected, "{query}, in way {number}");
            }
        }
        if !expected.starts_with("FO") && !expected.starts_with("XP") {
            let scan = scan(&raw, query, &Options::new());
            assert_eq!(scan.starts_with("streams"), streams, "{query}: {scan}");
        }
    }
}

#[test]
fn aggregates_and_groups_stream() {
    check(
        SHOP,
        true,
        &[
            ("sum(/t/r[y eq '1']/v)", "9.5"),
            ("sum(/t/r[number(y) = (1, 2)]/v/number())", "19.5"),
            ("let $y := 3 return sum(//*[y = $y]/v/text())", "3"),
            ("max(for $r in //r let $n := count($r/v) where $r/@k return $n * 2)", "4"),
            ("distinct-values(//r/@k) ! concat('[', ., ']')", "[x]|[ x ]"),
            (
                "for $r in //r group by $k := $r/@k return concat($k, ':', count($r), ':', sum($r/v))",
                "x:2:9.5| x :1:10|:1:12",
            ),
            (
                "for $r in /t/r group by $y := number($r/y), $has := exists($r/@k) return string-join($r/@id, '')",
                "ac|b|d",
            ),
            ("for $y in distinct-values(//y) let $r := /t/r[y = $y] return count($r) + sum($r/v)", "11.5|11|13"),
            ("for $y in ('1', '9') return (avg(/t/r[y = $y]/y), empty(/t/r[y = $y]))", "1|false|true"),
            ("for $r in //r group by $v := $r/v return $v", "XPTY0004"),
        ],
    );
}

#[test]
fn an_aggregate_of_a_group_fails_only_if_it_is_asked_for() {
    let xml = "<t><r k='a'>1</r><r k='b'>n/a</r><r k='a'>2</r></t>";
    let query =
        |least| format!("for $r in //r group by $k := $r/@k where count($r) >= {least} order by $k return sum($r)");
    check(xml, true, &[(&query(2), "3"), (&query(1), "FORG0001")]);
}

#[test]
fn an_element_is_written_around_items_as_they_come() {
    check(
        SHOP,
        true,
        &[
            (
                "<a n='1'>&lt;<b>{for $r in //r[y = 1] return <i>{$r/@id}</i>}</b>z</a>",
                r#"<a n="1">&lt;<b><i id="a"/><i id="c"/></b>z</a>"#,
            ),
            ("<a>{//r/concat(@id, '&amp;')}</a>", "<a>a&amp; b&amp; c&amp; d&amp;</a>"),
            ("<a>{//r/string(@none)}</a>", "<a>   </a>"),
            ("<a>{//h/string()}</a>", "<a/>"),
            ("<a>{//none}</a>", "<a/>"),
            ("<a>{//y/text()}</a>", "<a>1213</a>"),
        ],
    );
}

#[test]
fn sorted_items_spill_and_keep_their_order() {
    check(
        SHOP,
        true,
        &[
            ("for $v in //v order by $v return string($v)", "10|12|2|3.5|4"),
            ("for $r in //r order by number($r/y) descending return string($r/@id)", "d|b|a|c"),
            ("for $r in //r order by $r/@k empty greatest, $r/@id descending return string($r/@id)", "b|c|a|d"),
            ("for $r in //r order by number($r/@k), -xs:integer($r/y) return string($r/@id)", "d|b|a|c"),
            (
                "<a>{subsequence(for $r in //r order by sum($r/v) return <i>{$r/@id}</i>, 2, 2)}</a>",
                r#"<a><i id="a"/><i id="b"/></a>"#,
            ),
        ],
    );
    let (data, query) = (Data::raw(SHOP), "for $r in //r order by $r/@id return $r");
    assert!(data.analyze(query, &Options::new().memory(1)).analysis.unwrap().spilled_bytes > 0);
}

#[test]
fn the_first_nodes_are_found_without_reading_on() {
    check(SHOP, true, &[("(//r)[3]/v", "<v>4</v>"), ("(//y)[position() <= 2]", "<y>1</y>|<y>2</y>"), ("(//r)[9]", "")]);
    let cut_off = Data::raw(format!("<t>{}", "<r>1</r>".repeat(2000)));
    assert_eq!(cut_off.answer("(//r)[1]", &Options::new().piece_sizes(64, 64).threads(1)).unwrap(), "<r>1</r>\n");
}

#[test]
fn an_element_that_waits_for_a_child_is_held_from_that_child_on() {
    let records = "<r><y>1</y><v>1</v></r>".repeat(9);
    for (children, total) in [("<v>100</v>R<y>1</y>", "109"), ("R<y>1</y>R<v>100</v>", "118"), ("R<v>100</v>R", "18")] {
        check(&format!("<t>{}</t>", children.replace('R', &records)), true, &[("sum(//*[y = 1]/v)", total)]);
    }
}

#[test]
fn explain_names_what_keeps_the_input() {
    let data = Data::raw(SHOP);
    for (query, expected) in [
        ("rows /t return (count(r))", "keeps what it needs of a whole document at once, for r"),
        ("count(//*[y = 1])", "keeps what it needs of a whole document at once, for y"),
        ("for $r in //r group by $k := $r/@k return $r[1]", "keeps what it needs of all the input at once, for $r[1]"),
    ] {
        assert_eq!(scan(&data, query, &Options::new()), expected, "{query}");
    }
    assert!(scan(&data, "for $r in //r return count(//v) + $r/y", &Options::new()).ends_with("at once, for //v"));
}

#[test]
fn a_computed_string_keeps_the_space_around_it() {
    check(
        "<r><b v='2'/><b v=' 2 '/></r>",
        true,
        &[
            (
                "group //b by string(@v) as v return (count(), sum(string(@v)) as sum)",
                r#"v count sum|"2" 1 2|" 2 " 1 2"#,
            ),
            ("group //b by @v return (count())", r#"v count|"2" 2"#),
        ],
    );
}

#[test]
fn a_named_document_streams_and_must_be_one() {
    let folder = tempfile::tempdir().unwrap();
    let (one, other) = (folder.path().join("a.xml"), folder.path().join("b.xml"));
    [&one, &other].iter().for_each(|path| std::fs::write(path, SHOP).unwrap());
    let options = Options::new()
        .document("d", &one)
        .variable("f", one.to_str().unwrap())
        .variable("all", folder.path().to_str().unwrap());
    let nothing = Data::Raw(Vec::new());
    for (query, expected) in [("sum($d//y)", "7\n"), ("sum(doc($f)//y)", "7\n"), ("sum(collection($all)//y)", "14\n")] {
        assert_eq!(nothing.answer(query, &options).unwrap(), expected);
        assert!(scan(&nothing, query, &options).starts_with("streams"), "{query}");
    }
    assert_eq!(nothing.answer("sum(doc($all)//y)", &options).unwrap_err().code(), Some("FODC0002"));
}

#[test]
fn a_prepared_query_takes_its_variables_and_its_cancellation_for_each_run() {
    let (data, query) = (Data::raw(SHOP), "declare variable $y external; sum(//r[y >= $y]/y)");
    let query = Query::new(query, &Options::new()).unwrap();
    let total = |query: Query| query.run(data.inputs()).map(|answer| answer.values()[0].to_string());
    assert_eq!(total(query.with_variable("y", "2")).unwrap(), "5");
    let cancelled = twigdex::Progress::new();
    cancelled.cancel();
    assert!(total(query.with_variable("y", "2").with_progress(&cancelled)).is_err());
    assert_eq!(total(query.with_variable("y", "10")).unwrap(), "0");
}

#[test]
fn long_integers_stay_apart_where_a_key_could_also_be_a_double() {
    let key = "(if (contains(., '.')) then number(.) else xs:integer(.))";
    check(
        "<t><r>9007199254740993</r><r>9007199254740992</r></t>",
        false,
        &[
            (&format!("count(distinct-values(//r ! {key}))"), "2"),
            (&format!("for $r in //r group by $k := $r ! {key} return count($r)"), "1|1"),
            (&format!("for $r in //r order by $r ! {key} return string($r)"), "9007199254740992|9007199254740993"),
        ],
    );
}
