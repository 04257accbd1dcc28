//! The shape of parsed expressions, the static errors, and the limits on depth.

use super::*;

fn read(dialect: Dialect, text: &str) -> Result<Module> {
    parse(text, &StaticContext { dialect, ..StaticContext::default() })
}

fn body(dialect: Dialect, text: &str) -> Expr {
    match read(dialect, text).unwrap().body {
        Body::Expr(expr) => expr,
        other => panic!("{text} is {other:?}"),
    }
}

/// The text of an expression, with brackets around each part that has parts.
fn shape(dialect: Dialect, text: &str) -> String {
    fn write(expr: &Expr, text: &str) -> String {
        let mut parts = Vec::new();
        expr.for_each_child(&mut |child| parts.push(write(child, text)));
        match parts.is_empty() {
            true => text[expr.span.start as usize..expr.span.end as usize].to_owned(),
            false => format!("[{}]", parts.join(" ")),
        }
    }
    write(&body(dialect, text), text)
}

fn last_test(context: &StaticContext, text: &str) -> NameTest {
    let Body::Expr(Expr { kind: ExprKind::Path(mut path), .. }) = parse(text, context).unwrap().body else { panic!() };
    let Some(Step::Axis(AxisStep { test: NodeTest::Kind(_, name), .. })) = path.steps.pop() else { panic!() };
    name
}

#[test]
fn operators_bind_as_each_dialect_says() {
    assert_eq!(shape(Dialect::Strict, "1 - 2 - 3 * 4"), "[[1 2] [3 4]]");
    assert_eq!(shape(Dialect::Strict, "a or b and c or d"), "[a [b c] d]");
    assert_eq!(shape(Dialect::Strict, "a || b || c"), "[a b c]");
    assert_eq!(shape(Dialect::Strict, "div div div"), "[div div]");
    assert_eq!(shape(Dialect::Strict, "* * *"), "[* *]");
    assert_eq!(shape(Dialect::Strict, "-a | b"), "[[a] b]");
    assert_eq!(shape(Dialect::XPath1, "-a | b"), "[[a b]]");
    assert_eq!(shape(Dialect::XPath1, "a = b < c = d"), "[[a [b c]] d]");
    assert_eq!(shape(Dialect::Strict, "a (: x (: y :) :) ! b => count()"), "[[a b]]");
}

#[test]
fn strings_follow_the_dialect() {
    let value = |dialect, text| match body(dialect, text).kind {
        ExprKind::Literal(Literal::String(value)) => value,
        other => panic!("{other:?}"),
    };
    assert_eq!(value(Dialect::Strict, "'it''s &lt;&#x41;'"), "it's <A");
    assert_eq!(value(Dialect::Default, "'R&D'"), "R&D");
    assert_eq!(value(Dialect::XPath1, "'&lt;'"), "&lt;");
}

#[test]
fn names_match_as_written_unless_bound() {
    let (own, mut context) = (str::to_owned, StaticContext::default());
    assert_eq!(last_test(&context, "//dc:title"), NameTest::Written(own("dc"), own("title")));
    assert_eq!(last_test(&context, "//xs:*"), NameTest::WrittenPrefix(own("xs")));
    assert_eq!(last_test(&context, "declare namespace p = 'u'; p:a"), NameTest::Expanded(own("u"), own("a")));
    context.namespaces.push((own(""), own("d")));
    assert_eq!(last_test(&context, "a"), NameTest::Expanded(own("d"), own("a")));
    assert_eq!(last_test(&context, "@a"), NameTest::Written(own(""), own("a")));
}

#[test]
fn the_prolog_may_refer_forwards() {
    let text = "declare function local:f() { local:g($x, $y) }; declare function local:g($a, $b) { $a }; \
                declare variable $x := 1; local:f()";
    let module = parse(text, &StaticContext { variables: vec!["y".into()], ..StaticContext::default() }).unwrap();
    let globals: Vec<_> = module.globals.iter().map(|global| (global.name.local.as_str(), global.external)).collect();
    assert_eq!(globals, [("y", true), ("x", false)]);
    let ExprKind::CallUser(callee, _) = module.functions[0].body.kind else { panic!() };
    assert_eq!(module.functions[callee].name.local, "g");
}

#[test]
fn a_declaration_governs_the_attributes_before_it() {
    assert!(read(Dialect::Strict, r#"<a b="{p:c}" xmlns:p="u"/>"#).is_ok());
}

#[test]
fn static_errors_have_a_code_a_place_and_a_remedy() {
    for (text, code, place, words) in [
        ("1 +", "XPST0003", "", "query ends"),
        ("a = b = c", "XPST0003", "=", "parentheses"),
        ("a[b == 1]", "XPST0003", "=", "write `=`"),
        ("1 (: x", "XPST0003", "(", "never closed"),
        ("ancestr::a", "XPST0003", "ancestr", "ancestor::"),
        ("cuont(a)", "XPST0017", "cuont", "count()"),
        ("count(a, b)", "XPST0017", "count", "1 argument"),
        ("let $price := 1 return $prise", "XPST0008", "$prise", "$price"),
        ("declare variable $a := $a; 1", "XPST0008", "$a", "no variable"),
        ("p:a", "XPST0081", "p:a", "--ns p=URI"),
        ("<a></b>", "XQST0118", "b", "</a>"),
        ("<a b='' b=''/>", "XQST0040", "b", "twice"),
        ("map { 1: 2 }", "XPST0003", "map", "not supported"),
        ("count#1", "XPST0003", "count", "not supported"),
        ("import module 'm'; 1", "XQST0016", "import", "not supported"),
    ] {
        let error = read(Dialect::Strict, text).unwrap_err();
        assert_eq!(
            (error.code, &text[error.span.start as usize..error.span.end as usize]),
            (Some(code), place),
            "{text}"
        );
        assert!(error.message.contains(words), "{text}: {error}");
    }
}

#[test]
fn depth_is_an_error_on_a_small_stack() {
    let nests = [
        ("", "(", "1", ")"),
        ("", "a[", "1", "]"),
        ("", "count(", "1", ")"),
        ("", "-", "1", ""),
        ("", "1 + ", "1", ""),
        ("", "", "1", " => abs()"),
        ("", "(", "1", "+1+1+1+1+1+1+1+1+1)"),
        ("", "<a>", "", "</a>"),
        ("", "<a xmlns='u' b='{", "1", "}'/>"),
        ("", "element a {", "1", "}"),
        ("", "if (1) then 1 else ", "1", ""),
        ("", "for tumbling window $w in ", "1", " start when 1 return 1"),
        ("", "for $a in 1 group by $b := ", "1", " return 1"),
        ("", "typeswitch (1) case item() return ", "1", " default return 1"),
        ("1 instance of ", "(", "item()", ")"),
        ("group a ", "by a return (then ", "", ")"),
        ("group a having ", "max(", "a", ")"),
        ("group a having ", "count() + ", "1", ""),
    ];
    let run = move || {
        for (head, open, middle, close) in nests {
            let text = |n: usize| format!("{head}{}{middle}{}", open.repeat(n), close.repeat(n));
            assert!(read(Dialect::Default, &text(20)).is_ok(), "{open}");
            assert_eq!(read(Dialect::Default, &text(5000)).unwrap_err().code, Some("XPDY0130"), "{open}");
        }
        assert!(read(Dialect::Default, &format!("{}1", "a = 1 or ".repeat(2000))).is_ok());
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn no_prefix_of_a_query_panics() {
    let queries = [
        "declare function local:é($a as element(b, xs:untyped)*) { <é a='{1}&amp;'><![CDATA[é]]><?p é?>{Q{u}é}</é> }; 1.5e3",
        "group //é where 'é' by /Year(2, 5, from -1) having count() > 1 order by 1 rank < 2 return (a as é then by b)",
        "PATTERN: a[b]//c GROUP BY: b RETURN: { count(c) }",
    ];
    for query in queries {
        assert!(read(Dialect::Default, query).is_ok(), "{query}");
        for (end, _) in query.char_indices() {
            if let Err(error) = read(Dialect::Default, &query[..end]) {
                assert!(query[..end].get(error.span.start as usize..error.span.end as usize).is_some());
            }
        }
    }
}
