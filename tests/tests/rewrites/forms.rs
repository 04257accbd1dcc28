//! Which queries are rewritten, the work that they then take, and what must not change.

use twigdex::{Input, Options, Query, Thresholds};

use super::{forcing, joins, outcome, raw};

const SIZE: u64 = 300;

/// `SIZE` each of `a` and `b`, with keys that repeat twice.
fn document() -> String {
    let each = |n| format!("<a id='a{n}'><k>{}</k></a><b id='b{n}'><k>{}</k><v>{n}.5</v></b>", n / 2, n * 7 % SIZE / 2);
    format!("<r>{}</r>", (0..SIZE).map(each).collect::<String>())
}

fn assert_as_plain(query: &str, options: Options, xml: &str) {
    let wanted = outcome(query, &options.clone().force("plain").unwrap(), raw(xml));
    assert_eq!(outcome(query, &options, raw(xml)), wanted, "{query}");
}

#[test]
fn each_form_has_its_rewrite_its_operator_and_a_switch() {
    let xml = document();
    for (query, rewrites, operator) in [
        ("for $k in distinct-values(//k) return //b[k = $k]/v", &["unnest-group"][..], "group"),
        ("for $k in distinct-values(//k) return count(//b[k = $k])", &["unnest-group", "binary-group"], "group"),
        ("for $a in //a, $b in //b where $a/k = $b/k order by $b/@id return $a/@id", &["unnest-join"], "join"),
        ("for $a in //a where some $b in //b satisfies $b/k eq $a/k return $a", &["unnest-join"], "semijoin"),
        ("for $a in //a where empty(//b[k = $a/k]) return $a", &["unnest-join"], "antijoin"),
        ("//a[k = //b/k]", &["unnest-join"], "semijoin"),
        ("rows //a[k = $all] return (@id)", &["unnest-join"], "semijoin"),
        ("for $a in //a return local:f($a)", &["unnest-join"], "join"),
        ("for $a in //a let $t := //b[k != $a/k] return sum($t/v)", &["unnest-join", "binary-group"], "binary group"),
    ] {
        let function = "declare function local:f($a) { $all[. = $a/k] };";
        let query = match query {
            _ if query.contains("local:f") => format!("declare variable $all := //b/k; {function} {query}"),
            _ if query.contains("$all") => format!("declare variable $all := //b/k; {query}"),
            _ => query.to_owned(),
        };
        let found = joins(&query, &Options::new(), raw(&xml));
        assert_eq!((&*found.rewrites, &*found.operators), (rewrites, &[operator][..]), "{query}");
        assert!((SIZE..12 * SIZE).contains(&found.work), "{query}: {found:?}");
        for rewrite in rewrites {
            let left = joins(&query, &Options::new().disable(rewrite).unwrap(), raw("<r/>")).rewrites;
            assert!(!left.contains(rewrite), "{query}");
        }
    }
}

#[test]
fn binary_grouping_does_not_visit_the_pairs() {
    let xml = document();
    let strategies =
        [("=", "join-hash"), ("!=", "join-hash"), ("<=", "join-tree"), ("<=", "join-sort"), (">", "join-sort")];
    for (op, strategy) in strategies {
        for aggregate in ["count", "sum", "avg", "min", "max"] {
            let query = format!("for $a in //a return {aggregate}(//b[k {op} number($a/k)]/v)");
            let found = joins(&query, &forcing(strategy), raw(&xml));
            assert_eq!(found.strategies, [strategy]);
            assert!((SIZE..20 * SIZE).contains(&found.work), "{query}: {found:?}");
        }
    }
    let looped = joins("for $a in //a return count(//b[k = $a/k])", &forcing("join-loop"), raw(&xml));
    assert_eq!(looped.work, SIZE * SIZE);
}

#[test]
fn any_other_condition_takes_the_loop() {
    let query = "for $a in //a[k = 1] return for $b in //b where contains($b/@id, $a/k) return $b/v";
    assert_eq!(joins(query, &Options::new(), raw(&document())).strategies, ["join-loop"]);
    assert_as_plain(query, Options::new(), &document());
}

#[test]
fn a_bound_document_is_indexed_once_for_all_runs_of_a_scan() {
    let folder = tempfile::tempdir().unwrap();
    let (path, xml) = (folder.path().join("other.xml"), document());
    std::fs::write(&path, &xml).unwrap();
    let options = Options::new().document("other", &path).piece_sizes(256, 256).thresholds(Thresholds::LOW).threads(1);
    let query = "for $a in /r/a return $other/r/b[k = $a/k]/@id";
    assert!((SIZE..8 * SIZE).contains(&joins(query, &options, Input::path(&path)).work));
    assert_as_plain(query, options, &xml);
}

#[test]
fn meaning_is_kept() {
    for query in [
        // New nodes stay new.
        "count((for $i in (1, 1) return (<x>1</x>, <x>2</x>)[. = $i])/.)",
        // A guard still guards.
        "for $i in (1, 2) return for $b in ('x', '1') where $b castable as xs:integer and xs:integer($b) = $i return $b",
        "for $i in (1, 'x') return for $b in (1, 2) where $i instance of xs:integer and $b = $i return $b",
        "for $a in //b return count(for $b in //b where $a/none eq $b/k return $b)",
        // Errors of type stay errors.
        "for $i in (1, 2) return count(('1', '2')[. = $i])",
        "for $i in ('1', '2') return count(//b[k eq $i])",
        // Positions count within each parent, and within the source.
        "for $i in (1, 2) return //k[. = $i][1]/../@id",
        "for $i in (1, 2) for $b at $at in //b where $b/k = $i return $at",
        "for $i in (1, 3) for $b allowing empty in //b where $b/k = $i return $b/@id",
        // A source that changes with an outer loop or a call is indexed again.
        "for $b in //b, $i in (1, 2) return count($b/k[. = $i])",
        "declare function local:f($n) { for $i in 1 to $n return (count((1 to $n)[. <= $i]), local:f($n - 1)) }; local:f(3)",
        // After `group by`, a variable holds the matches of the whole group.
        "for $i in (1, 2, 1) let $t := //b[k = $i] group by $i return count($t)",
        "for $i in (1, 2) for $b in //b let $k := $b/k[1] where $k = $i group by $k return count($b)",
    ] {
        assert_as_plain(query, Options::new(), "<r><b id='p'><k>1</k><k>2</k></b><b id='q'><k>1</k></b></r>");
    }
}

#[test]
fn text_that_is_no_number_still_warns() {
    let xml = "<r><a>n/a</a><b>1</b><b>2,5</b></r>";
    for query in ["for $i in (1, 2) return count(//b[. < $i])", "for $a in //a return count((1, 2)[. = $a])"] {
        let warnings = |options| Query::new(query, &options).unwrap().run([raw(xml)]).unwrap().warnings().to_vec();
        assert_eq!(warnings(forcing("plain")).len(), 1);
        assert_eq!(warnings(Options::new()), warnings(forcing("plain")));
    }
}

#[test]
fn a_long_loop_on_several_threads_keeps_its_order_its_nodes_and_its_first_error() {
    for query in [
        "let $n := <n/> for $i in 1 to 3000 where $i mod 3 = 0 return ($i, count(($n | $n, //b[k = $i mod 7])))",
        "declare variable $n := <n/>; for $i in 1 to 3000 return if ($i > 1000) then $n is $n else $i",
        "for $i in 1 to 3000 return if ($i < 2000) then $i else if ($i = 2000) then 1 idiv 0 else error()",
    ] {
        assert_as_plain(query, Options::new().threads(3), "<r><b><k>1</k></b><b><k>3</k></b></r>");
    }
}

#[test]
fn group_by_runs_as_a_grouping_operator() {
    let query = "for $b in //b group by $k := $b/k order by count($b), $k return ($k, sum($b/v))";
    let explain = |options: Options| Query::new(query, &options).unwrap().analyze([raw(&document())]).unwrap();
    let explanation = explain(Options::new());
    let group = &explanation.plan.inputs[0];
    assert!(explanation.rewrites.contains(&"unnest-group"));
    assert_eq!(
        (group.strategy, group.actual.map(|actual| (actual.rows, actual.work))),
        (Some("group-hash"), Some((SIZE / 2, SIZE)))
    );
    assert_eq!(explain(Options::new().disable("unnest-group").unwrap()).plan.inputs[0].operator, "step");
    assert_as_plain(query, Options::new(), &document());
}
