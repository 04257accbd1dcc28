//! Column names, references, spellings and refusals of `group` and `rows`.

use super::member::fingerprint;
use super::*;

fn body(text: &str) -> Result<Body> {
    parse(text, &StaticContext::default()).map(|module| module.body)
}

fn group(text: &str) -> Group {
    match body(text).unwrap() {
        Body::Group(group) => *group,
        other => panic!("{text} is {other:?}"),
    }
}

fn columns(level: &Level) -> String {
    let items = level.items.iter().map(|item| item.name.clone());
    let inner = level.inner.iter().map(|inner| format!("{}({})", inner.name, columns(inner)));
    level.key_columns.iter().cloned().chain(items).chain(inner).collect::<Vec<_>>().join(" ")
}

/// All that a level means, without its names and places.
fn meaning(level: &Level) -> String {
    let keys: Vec<_> = level.keys.iter().map(|key| (fingerprint(&key.expr), &key.window)).collect();
    let aggregates: Vec<_> =
        level.aggregates.iter().map(|a| (&a.function, a.distinct, a.argument.as_ref().map(fingerprint))).collect();
    let order = level.order.iter().map(|term| &term.expr);
    let exprs: Vec<_> =
        level.items.iter().map(|item| &item.expr).chain(&level.having).chain(order).map(fingerprint).collect();
    format!(
        "{keys:?} {aggregates:?} {exprs:?} {:?} {:?}",
        level.cut,
        level.inner.iter().map(meaning).collect::<Vec<_>>()
    )
}

#[test]
fn columns_are_named_by_the_rules() {
    for (text, expected) in [
        ("by ../@dc:id, a/b/text() return (count(*), avg(p), title)", "id b count avg_p title"),
        (
            "return (count(distinct(a)), medianMax(r/s), percentile(x, 50))",
            "count_distinct_a median_max_s percentile_x",
        ),
        (
            "by a/n, b/n return (a/n, count(), count() then by y window(5), z then return (count()))",
            "n n_2 count count_2 by_y_z(y_from y_before z) all(count)",
        ),
        ("BY y WINDOW(2, active) AS k RETURN (k, sum(p * q), then by then)", "k_from k_through sum_p_q by_then(then)"),
        ("by by", "by"),
    ] {
        assert_eq!(columns(&group(&format!("group //group {text}")).level), expected);
    }
}

#[test]
fn spellings_lower_to_one_tree() {
    for (one, other) in [
        (
            "for //b group by anc::p, /y return (/y(2, 5, fixedWidth), minCount(dec::r))",
            "group //b by ancestor::p, y window(2, 5) return (min(count(descendant::r)))",
        ),
        (
            "group //b by y as k having n > 1 order by k rank < 3 return (n * 2 as m, count() as n)",
            "group //b by y having count(*) > 1 order by ./y rank <= 2 return (count() * 2, count())",
        ),
        ("group //b return (//t)", "group //b return (list(.//t))"),
        (
            "PATTERN: s[n = 1]/b[d/y] GROUP BY: n y HAVING: avg(p) > 1 RETURN: { count(b) GROUP BY: s RETURN: { sum(q) } }",
            "group //s[n = 1]/b by parent::s/n, d/y having avg(p) > 1 return (count() then by parent::s return (sum(q)))",
        ),
    ] {
        assert_eq!(meaning(&group(one).level), meaning(&group(other).level), "{one}");
    }
}

#[test]
fn member_rules_stop_at_predicates() {
    let filter = group("group //b where /a[/c = count(d)] = 1").filter.unwrap();
    let ExprKind::Compare(CompareStyle::Member, _, path, _) = filter.kind else { panic!() };
    let ExprKind::Path(Path { start: Start::Context, steps }) = path.kind else { panic!() };
    let Step::Axis(step) = &steps[0] else { panic!() };
    let ExprKind::Compare(CompareStyle::General, _, left, right) = &step.predicates[0].kind else { panic!() };
    assert!(matches!(left.kind, ExprKind::Path(Path { start: Start::Root, .. })));
    assert!(matches!(right.kind, ExprKind::Call(Function::Count, _)));
    assert!(matches!(group("group //b by a ! /c").level.keys[0].expr.kind, ExprKind::Flwor(..)));
}

#[test]
fn a_body_that_is_also_a_path_depends_on_the_dialect() {
    let strict =
        |text| parse(text, &StaticContext { dialect: Dialect::Strict, ..StaticContext::default() }).unwrap().body;
    assert!(matches!(body("rows //s"), Ok(Body::Rows(_))));
    assert!(matches!(body("rows[1] = 2"), Ok(Body::Expr(_))));
    assert!(matches!(strict("rows //s"), Body::Expr(_)));
    assert!(matches!(strict("rows //s limit 1"), Body::Rows(_)));
}

#[test]
fn wrong_queries_say_what_to_do() {
    let doubling: String = (0..40).map(|n| format!(", a{n} + a{n} as a{}", n + 1)).collect();
    let forwards: String = (0..3000).map(|n| format!("a{} + 1 as a{n}, ", n + 1)).collect();
    for (text, words) in [
        ("group //b by y return (meadian(p))", "median()"),
        ("group //b by y havng count() > 1", "`having`"),
        ("group //b by y where p", "the form is"),
        ("group //b by y having p > 1", "max(p)"),
        ("group //b by y order by totl return (sum(p) as total)", "did you mean total"),
        ("group //b by y order by t return (t)", "a list has no order"),
        ("group //b by y order by count", "write count()"),
        ("group //b by y rank < 2", "order by"),
        ("group //b where count() > 1", "count(PATH)"),
        ("group //b by y window(0)", "width"),
        ("group //b by y window(2, 1.5, active)", "whole"),
        ("group //b by y window(1e9999)", "digits"),
        ("group //b return (percentile(p, 100.1))", "0 to 100"),
        ("group //b return (a + 1 as c, c + 1 as a)", "not a key or a column"),
        ("rows //b order by list(a)", "a list has no order"),
        (&format!("group //b return (count() as a0{doubling})"), "too deeply"),
        (&format!("group //b return ({forwards} count() as a3000)"), "too deeply"),
    ] {
        let error = body(text).unwrap_err();
        assert!(error.message.contains(words), "{text}: {error}");
    }
}
