//! Values that are easily misread: dates, `xsi:nil`, text with markup, bound numbers, and names under other prefixes.

use twigdex::{Options, Query};

use crate::harness::{Data, forcing};

/// Holds every way to run each query to its answer, whose lines are parted by `|`.
#[track_caller]
fn check(xml: &str, with: fn(Options) -> Options, cases: &[(&str, &str)]) {
    let small = || with(Options::new()).piece_sizes(16, 60);
    let raw = Data::raw(xml);
    let indexed = raw.indexed(&small().with("all").unwrap());
    let mut ways = vec![(&raw, with(forcing(&["plain"]))), (&raw, with(Options::new())), (&raw, small().memory(1))];
    for name in ["summary", "navigate", "value", "staircase", "group-merge", "group-sort", "window-roll", "join-sort"] {
        ways.push((&indexed, small().force(name).unwrap()));
    }
    for (query, expected) in cases {
        for (number, (data, options)) in ways.iter().enumerate() {
            let answer = data.answer(query, options).unwrap_or_else(|error| error.code().unwrap_or("error").to_owned());
            assert_eq!(answer.trim_end().replace('\n', "|"), *expected, "{query}, in way {number}");
        }
    }
}

fn warnings(xml: &str, query: &str) -> [Vec<String>; 2] {
    let (raw, options) = (Data::raw(xml), Options::new());
    [raw.indexed(&options), raw]
        .map(|data| Query::new(query, &options).unwrap().run(data.inputs()).unwrap().warnings().to_vec())
}

#[test]
fn dates_and_durations_keep_their_types() {
    let xml = "<l><c k='a' n='1' d='PT9M' t='2024-10-27T02:10:00+01:00'/><c k='a' n='2' d='PT2H' t='2024-10-27T02:30:00+02:00'/>\
        <c k='b' n='3' d='PT120M' t='2024-10-27T01:10:00Z'/><c k='b' n='4' d='-PT1S' t='2024-10-26T23:00:00'/><c k='c' n='5'/></l>";
    let cases = [
        (
            "group //c return (max(xs:dayTimeDuration(@d)) as x, min(xs:dayTimeDuration(@d)) as y)",
            r#"x y|"PT2H" "-PT1S""#,
        ),
        (
            "group //c by @k return (sum(xs:dayTimeDuration(@d)) as x)",
            r#"k x|"a" "PT2H9M"|"b" "PT1H59M59S"|"c" "PT0S""#,
        ),
        (
            "group //c return (avg(xs:dayTimeDuration(@d)) as x, median(xs:dayTimeDuration(@d)) as y)",
            r#"x y|"PT1H2M14.75S" "PT1H4M30S""#,
        ),
        (
            "group //c return (spread(xs:dateTime(@t)) as x, count(distinct(xs:dateTime(@t))) as n)",
            r#"x n|"PT2H10M" 3"#,
        ),
        (
            "group //c[@t] by xs:dateTime(@t) as t return (count())",
            r#"t count|"2024-10-26T23:00:00" 1|"2024-10-27T02:30:00+02:00" 1|"2024-10-27T02:10:00+01:00" 2"#,
        ),
        (
            "group //c[@n = (1, 3)] by @n window(2) return (then by xs:dateTime(@t) as t)",
            r#"n_from n_before|1 3 ("2024-10-27T02:10:00+01:00")|3 5 ("2024-10-27T01:10:00Z")"#,
        ),
        ("group //c return (mode(xs:dayTimeDuration(@d)) as x)", r#"x|"PT2H""#),
        ("rows //c order by xs:dateTime(@t) desc return (@n)", r#"n|"1"|"3"|"2"|"4"|"5""#),
        ("group //c by @k having sum(xs:dayTimeDuration(@d)) > xs:dayTimeDuration('PT2H')", r#"k|"a""#),
        ("group //c by @k having max(xs:dateTime(@t)) > '2024-10-27T01:00:00Z' order by k desc", r#"k|"b"|"a""#),
        (
            "group //c[@n = 1] by xs:dateTime(@t) as t return (substring(t, 1, 4) as y)",
            r#"t y|"2024-10-27T02:10:00+01:00" "2024""#,
        ),
        (
            "rows /l return (max(c/xs:dayTimeDuration(@d)) as x, sum(c/xs:dayTimeDuration(@d)) as y)",
            r#"x y|"PT2H" "PT4H8M59S""#,
        ),
        ("group //c return (sum((xs:dayTimeDuration(@d), @n)))", "FORG0006"),
        ("group //c return (sum(xs:dateTime(@t)))", "FORG0001"),
    ];
    check(xml, |options| options, &cases);
}

#[test]
fn a_bound_number_is_ordered_as_a_number() {
    let xml = "<l><r><p>9</p></r><r><p>50</p></r><r><p>100</p></r><r><p>40.0</p></r></l>";
    let cases = [
        ("//r[p > $limit]/p/text()", "50|100"),
        ("//r[$limit >= p]/p/text()", "9|40.0"),
        ("count(//r[p = $limit])", "0"),
        ("declare function local:f($a, $b) { $a > $b }; count(//r[local:f(p, $limit)])", "2"),
        ("for $l in ($limit, $limit) return count(//r[p > $l])", "2|2"),
        ("rows //r where p > $limit return (p)", r#"p|"50"|"100""#),
        ("count(//r[string(p) > $limit])", "3"),
    ];
    check(xml, |options| options.variable("limit", "40"), &cases);
    check(xml, |options| options.strict().variable("limit", "40"), &[("count(//r[p > $limit])", "3")]);
}

#[test]
fn nil_is_no_value() {
    let xml = "<l xmlns:i='http://www.w3.org/2001/XMLSchema-instance'><p><t i:nil='true'/></p><p><t/></p>\
        <p><t i:nil='false'/></p><p><t i:nil='1'> </t><t>x</t></p></l>";
    let cases = [
        ("group //p by t return (count())", r#"t count|"" 2|"x" 1|null 1"#),
        ("rows //p return (t)", r#"t|null|""|""|"x""#),
        ("rows //p", r#"t|null|""|""|"x""#),
        ("group //p where t = '' return (count())", "count|2"),
        ("group //p where t != 'x' return (count())", "count|2"),
        ("group //p return (list(t), count(t))", r#"list_t count_t|["" "" "x"] 5"#),
        ("count(//p[t = ''])", "3"),
    ];
    check(xml, |options| options, &cases);
}

#[test]
fn rows_keep_text_that_has_markup_inside() {
    let xml =
        "<l><a><t>Vitamin B<sub>12</sub></t><by> <n>Al</n> </by></a><a><t>Plain</t></a><a><t><i>x</i></t></a></l>";
    check(xml, |options| options, &[("rows //a", r#"t|"Vitamin B12"|"Plain"|null"#)]);
    for own in warnings(xml, "rows //a") {
        assert!(own.len() == 1 && own[0].contains("some t holds only other elements"), "{own:?}");
    }
}

#[test]
fn a_level_may_use_a_variable_of_the_prolog() {
    let (xml, prolog) = ("<l><r y='a'/><r y='a'/><r y='a'/><r y='b'/></l>", "declare variable $n := count(//r);");
    let share =
        format!("{prolog} group //r by @y having count() < $n order by count() div $n return (count() div $n as s)");
    check(xml, |options| options, &[(&share, r#"y s|"b" 0.25|"a" 0.75"#)]);
}

#[test]
fn the_papers_spellings_run_and_unknown_functions_do_not() {
    let xml = "<l><b><y>1</y><a>x</a><a>x</a></b><b><y>3</y><a>z</a></b></l>";
    let cases = [
        ("group //b by y(2, 2, cummulative) return count(distinct a)", "y_from y_before count_distinct_a|1 3 1|1 5 2"),
        ("group //b return count(), sum(y) then by a return count()", r#"count sum_y|2 4 ("x" 1; "z" 1)"#),
        ("rows //b return y, count(a) as n", r#"y n|"1" 2|"3" 1"#),
        ("group //b by math:flor(2)", "XPST0017"),
        ("group //b by y + sqr(2)", "XPST0017"),
        ("group //b by sqr(2) * y", "XPST0017"),
        ("group //b by y return (sqr(2))", "XPST0017"),
        ("group //b where sqr(2) return (sum(sqr(2)))", "XPST0017"),
        ("rows //b return (sqr(2))", "XPST0017"),
    ];
    check(xml, |options| options, &cases);
}

#[test]
fn a_name_under_another_prefix_draws_a_warning() {
    let xml = "<l><a:due xmlns:a='urn:c' a:n='1'>1</a:due><due xmlns='urn:c'>2</due><b:x xmlns:b='urn:c' b:n='2'/><c:x xmlns:c='urn:d'/></l>";
    for (query, expected) in [
        ("sum(//a:due)", Some("a:due passes over due, of the same namespace; --ns a=urn:c finds both")),
        ("sum(//due)", Some("due passes over a:due, of the same namespace; --ns =urn:c finds both")),
        ("sum(//@a:n)", Some("@a:n passes over @b:n, of the same namespace; --ns a=urn:c finds both")),
        ("sum(//a:due | //due)", None),
        ("count(//b:x)", None),
        ("declare namespace a = 'urn:c'; sum(//a:due)", None),
    ] {
        warnings(xml, query).iter().for_each(|own| assert_eq!(own, &Vec::from_iter(expected), "{query}"));
    }
}
