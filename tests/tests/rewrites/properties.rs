//! Random data and random subqueries: whatever the plain evaluator answers, every strategy answers too.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use twigdex::{Input, Options, Thresholds};

use super::{JOINS, forcing, joins, outcome, raw};

const OPERATORS: &[&str] = &["=", "=", "=", "!=", "!=", "<", "<=", ">", ">=", "eq", "ne", "lt", "ge"];

/// Each is a pool of texts for keys or values.
const TEXTS: &[&[&str]] = &[
    &["1", "2", "3", "10"],
    &["a", "a ", "b", "", "ab", "abcdefgh", "abcdefghi"],
    &["1", "1.0", " 1", "0", "-0", "NaN", "INF", "", "x", "-2.5"],
    &["0.1", "0.2", "0.3", "1e16", "-1e16", "3"],
    &["0.5", "-1.25", "7", ""],
];

/// Each is a pool of atomic values.
const ATOMS: &[&[&str]] = &[
    &["1", "2", "3", "-4"],
    &["1", "1.0", "2.50", "-0.1", "9007199254740993", "9007199254740992"],
    &["0.1", "2.25", "-3.0"],
    &["1e0", "0e0", "-0e0", "xs:double('NaN')", "2.5e0", "0.1e0", "9007199254740992e0"],
    &["1", "1e0", "xs:float(0.1)", "0.1", "xs:untypedAtomic('1')", "xs:untypedAtomic('01')"],
    &["'1'", "'a'", "''", "xs:untypedAtomic('a')", "xs:anyURI('a')"],
    &["xs:date('2020-01-01')", "xs:date('1960-01-02+12:00')", "xs:date('1960-01-01-12:00')"],
    &["1", "'1'", "true()"],
];

/// A key of the item in `$X`.
const KEYS: &[&str] = &[
    "$X/k",
    "$X/k",
    "$X/@n",
    "$X//k",
    "$X/k[1]",
    "$X/k/text()",
    "$X/k/number()",
    "number($X/@n)",
    "string($X/@n)",
    "count($X/k)",
    "$X/../@n",
];

/// Subqueries in a loop over `$a`. `OP` compares the key `IN` of `$b` with the key `OUT` of `$a`.
const NODE_FORMS: &[&str] = &[
    "for $b in //b where IN OP OUT return $b/@id",
    "for $b in /r/b where OUT OP IN and $b/v return $b/@id",
    "for $b in //b let $k := IN where $b/@id != $a/@id and $k OP OUT order by $b/@n return ($b/@id, $k)",
    "for $b in //b where $b/v and IN OP OUT return $b/@id",
    "//b[k OP OUT]/@id",
    "(//b)[v][@n OP OUT][last()]/@id",
    "//k[. OP OUT]/../@id",
    "some $b in //b satisfies IN OP OUT",
    "some $b in //b satisfies IN OP OUT and $b/v",
    "every $b in //b satisfies not(OUT OP IN)",
    "OUT OP //b/k",
    "not(//b/@n OP OUT)",
    "AGG(for $b in //b where IN OP OUT return $b/v)",
    "AGG(for $b in (//b, /r/b) where IN OP OUT return count($b/v) * 0.5)",
    "AGG(/r/b[k OP OUT]/v)",
    "AGG(//b[k OP OUT]/v)",
    "AGG(//k[. OP OUT])",
    "let $t := //b[@n OP OUT] return (count($t), AGG($t/v))",
    "for $c in $a/k return AGG($a/../b[k OP $c]/v)",
];

const ATOM_FORMS: &[&str] = &[
    "for $b in $inner where $b OP $a return $b",
    "AGG($inner[. OP $a])",
    "AGG($inner[($a, $outer[1]) OP .])",
    "AGG(for $b in $inner where ($b, $inner[1]) OP $a return $b)",
    "//b[k OP $a]/@id",
    "AGG(for $b in //b where $a OP $b/@n return $b/v)",
    "$a OP $inner",
];

fn elements(name: &'static str) -> impl Strategy<Value = String> {
    (select(TEXTS), select(TEXTS)).prop_flat_map(move |(keys, values)| {
        let some = |pool, most| prop::collection::vec(select(pool), 0..=most);
        let element = (some(keys, 1), some(keys, 3), some(values, 2), prop::bool::weighted(0.2));
        prop::collection::vec(element, 0..9).prop_map(move |all| {
            all.iter().enumerate().fold(String::new(), |before, (id, (n, keys, values, nests))| {
                let n: String = n.iter().map(|n| format!(" n='{n}'")).collect();
                let keys: String = keys.iter().map(|key| format!("<k>{key}</k>")).collect();
                let values: String = values.iter().map(|value| format!("<v>{value}</v>")).collect();
                let (outside, inside) = if *nests { ("", &*before) } else { (&*before, "") };
                format!("{outside}<{name} id='{id}'{n}>{keys}{inside}{values}</{name}>")
            })
        })
    })
}

fn document() -> impl Strategy<Value = String> {
    (elements("a"), elements("b")).prop_map(|(a, b)| format!("<r n='1'>{a}{b}</r>"))
}

fn filled(forms: &'static [&'static str]) -> impl Strategy<Value = String> {
    let aggregate = select(&["count", "sum", "avg", "min", "max", "exists", "empty"][..]);
    (select(forms), select(OPERATORS), aggregate, select(KEYS), select(KEYS)).prop_map(
        |(form, op, aggregate, inner, outer)| {
            let form = form.replace("IN", &inner.replace('X', "b")).replace("OUT", &outer.replace('X', "a"));
            let typed = "($x, $x instance of xs:integer, $x instance of xs:double)";
            format!("('|', for $x in ({}) return {typed})", form.replace("OP", op).replace("AGG", aggregate))
        },
    )
}

fn atoms() -> impl Strategy<Value = (String, String)> {
    let of = |pool| prop::collection::vec(select(pool), 0..7).prop_map(|atoms| atoms.join(", "));
    (select(ATOMS), select(ATOMS), any::<bool>())
        .prop_flat_map(move |(a, b, same)| (of(a), of(if same { a } else { b })))
}

/// An error that the plain evaluator meets may go unseen, but a rewrite never makes one.
fn check(queries: impl Strategy<Value = String>, cases: u32) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("test.twx");
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 200, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let joined = std::cell::Cell::new(0);
    let result = runner.run(&(queries, document(), document(), 0..8), |(query, xml, second, mode)| {
        let tuned = |options: Options| {
            if mode == 0 { options.strict() } else { options }
                .piece_sizes(128, 192)
                .thresholds(Thresholds::LOW)
                .threads(1 + usize::from(mode == 1))
        };
        let Ok(wanted) = outcome(&query, &tuned(forcing("plain")), raw(&xml)) else { return Ok(()) };
        twigdex::index([raw(&xml)], &file, &tuned(Options::new())).unwrap();
        for (strategy, turn) in JOINS.into_iter().zip(mode..) {
            let input = if turn % 2 == 0 { raw(&xml) } else { Input::path(&file) };
            let found = outcome(&query, &tuned(forcing(strategy)), input);
            prop_assert_eq!(found.as_ref(), Ok(&wanted), "{}", strategy);
        }
        let both = |options| {
            let answer = twigdex::Query::new(&query, &tuned(options)).unwrap().run([raw(&xml), raw(&second)]);
            answer.ok().map(|answer| format!("{:?}", answer.values()))
        };
        if let Some(wanted) = both(forcing("plain")) {
            prop_assert_eq!(both(Options::new()), Some(wanted), "two documents");
        }
        joined.set(joined.get() + u32::from(joins(&query, &tuned(Options::new()), raw(&xml)).work > 0));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(joined.get() > cases / 3, "only {} of {cases} cases ran a join", joined.get());
}

#[test]
fn subqueries_on_nodes() {
    check(filled(NODE_FORMS).prop_map(|body| format!("for $a in //a return {body}")), 250);
}

#[test]
fn subqueries_on_atomic_values() {
    let query = |(body, (outer, inner))| {
        format!("let $outer := ({outer}) let $inner := ({inner}) ! . for $a in $outer return {body}")
    };
    check((filled(ATOM_FORMS), atoms()).prop_map(query), 200);
}

#[test]
fn loops_over_distinct_values() {
    let forms = &["//b[k OP $a]/@id", "AGG(//b[k OP $a]/v)", "AGG(for $b in //b where $a OP IN return $b/v)"];
    let values = select(&["//k", "//@n", "//b", "//k/text()", "//k/number()"][..]);
    let query = |(body, values)| format!("for $a in distinct-values({values}) return ($a, {body})");
    check((filled(forms), values).prop_map(query), 60);
}

#[test]
fn absolute_paths_in_predicates() {
    let forms =
        &["//a[k OP //b/k]/@id", "//a[not(/r/b/@n OP k)]/@id", "//a[let $a := . return AGG(//b[k OP OUT])]/@id"];
    check(filled(forms), 40);
}

#[test]
fn group_by_clauses() {
    let key = || select(&["$b/@n", "$b/@n", "$b/k", "$b/../@n", "$b", "$b/ancestor::b/@n", "$b/k[1]"][..]);
    let query = |(first, second, both)| {
        let (keys, also) =
            if both { (format!("$x := {first}, $y := {second}"), "$y") } else { (format!("$x := {first}"), "()") };
        format!("for $b in //b group by {keys} return ('|', $x, $x instance of xs:untypedAtomic, {also}, $b/@id)")
    };
    check((key(), key(), any::<bool>()).prop_map(query), 60);
}
