//! XPath and XQuery on the plain evaluator, against answers worked out from the standards.

use std::io;

use twigdex::{Input, Item, Options, Query, Record, Schema, Sink};

#[derive(Clone, Copy)]
enum Dialect {
    Default,
    Strict,
    XPath1,
}

/// The items of an answer, as XML.
struct Items(Vec<String>);

impl Sink for Items {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        unreachable!("no query here gives records")
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        unreachable!("no query here gives records")
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let mut xml = String::new();
        item.write_xml(&mut xml)?;
        self.0.push(xml);
        Ok(())
    }
}

/// The items and the warnings, or the error's code and message.
fn run(dialect: Dialect, documents: &[&str], query: &str) -> Result<(Vec<String>, Vec<String>), (String, String)> {
    let options = match dialect {
        Dialect::Default => Options::new(),
        Dialect::Strict => Options::new().strict(),
        Dialect::XPath1 => Options::new().xpath1(),
    };
    let inputs = documents.iter().map(|xml| Input::bytes("test.xml", *xml));
    let mut items = Items(Vec::new());
    match Query::new(query, &options.force("plain").unwrap()).and_then(|query| query.stream(inputs, &mut items)) {
        Ok(report) => Ok((items.0, report.warnings().to_vec())),
        Err(error) => Err((error.code().unwrap_or_default().to_owned(), error.to_string())),
    }
}

const SHOP: &str = r#"<shop xmlns:m="urn:m"><book id="a" m:tag="x"><price> 50 </price><by>Al</by><by>Bo</by></book><!--c--><book id="b"><price/><by>Bo</by></book><book id="c"><price>n/a</price></book></shop>"#;

/// Each case is a query, ` ==> `, and either its items with `|` between them or an error code.
#[track_caller]
fn check(dialect: Dialect, documents: &[&str], cases: &str) {
    for case in cases.lines().map(str::trim).filter(|case| !case.is_empty()) {
        let (query, expected) = case.split_once(" ==>").unwrap();
        let found = run(dialect, documents, query).map_or_else(|(code, _)| code, |(items, _)| items.join("|"));
        assert_eq!(found, expected.trim_start(), "{query}");
    }
}

#[test]
fn paths_count_positions_along_their_axis() {
    let cases = r#"
        //by[1]/string() ==> Al|Bo
        (//by)[1]/string() ==> Al
        //book[3]/preceding::by[2]/../@id ==> id="a"
        (//book[3]/preceding::by)[1]/string() ==> Al
        //book[by][last()]/@id ==> id="b"
        //book[position() <= 2][last()]/@id ==> id="b"
        //@id/following::by[1]/string() ==> Al|Bo
        //book[1]/@id/descendant-or-self::node() ==> id="a"
        (//by except //book[1]/*, //comment()) ! name() ==> by|
        count(//book[1]/namespace::*) ==> 2
        //book/(@id, 1) ==> XPTY0018
        (1, 2)/a ==> XPTY0019"#;
    check(Dialect::Default, &[SHOP], cases);
}

#[test]
fn the_top_level_context_is_every_document() {
    let cases = "
        count(//a), (//a)[1], count(.) ==> 3|<a>1</a>|2
        //a[count(//a) = 1] ==> <a>3</a>";
    check(Dialect::Default, &["<r><a>1</a><a>2</a></r>", "<r><a>3</a></r>"], cases);
}

#[test]
fn each_dialect_has_its_rule_for_text_that_is_no_number() {
    let lenient = r#"
        //book[price > 40]/@id ==> id="a"
        //book[price != 50]/@id ==> id="c"
        avg(//book[by]/price), //book[2]/price + 1 ==> 50
        sum(//price) ==> FORG0001
        1e7, string(1e7) ==> 10000000|1.0E7"#;
    check(Dialect::Default, &[SHOP], lenient);
    let strict = "
        //book[2][price > 40] ==> FORG0001
        1e7 ==> 1.0E7";
    check(Dialect::Strict, &[SHOP], strict);
    let xpath1 = r#"
        sum(//price) ==> NaN
        concat(//by, 1 div 0, -0, number("1e3"), "10" > "9", //none = false()) ==> AlInfinity0NaNtruetrue
        count(1) ==> XPTY0004"#;
    check(Dialect::XPath1, &[SHOP], xpath1);
}

#[test]
fn a_bad_number_is_named_with_its_place_and_remedy() {
    let prices = ["<r><p>1,5</p><p>x</p><q>y</q></r>"];
    let (_, message) = run(Dialect::Default, &prices, "sum(//p)").unwrap_err();
    for part in ["/r/p", "\"1,5\"", "decimal comma", "--on-bad-number"] {
        assert!(message.contains(part), "{message}");
    }
    let (_, warnings) = run(Dialect::Default, &prices, "/r/*[. > 1]").unwrap();
    assert_eq!(warnings.len(), 2, "one for each path: {warnings:?}");
}

#[test]
fn numbers_keep_their_types() {
    let cases = r#"
        0.1 + 0.2, 1 div 3, -7 idiv 2, -7 mod 2, 99999999999999999999 * 99999999999999999999 ==> 0.3|0.333333333333333333|-3|-1|9999999999999999999800000000000000000001
        round(-2.5), round(-0.4e0), round(35.425e0, 2), round-half-to-even(250, -2) ==> -2|-0|35.42|200
        max((1, xs:float(2), 3.0)) instance of xs:float, min((1, xs:double("NaN"))) ==> true|NaN
        distinct-values((1, 1.0, 1e0, xs:float(1), "1", 0e0 div 0, 0e0 div 0)) ==> 1|1|NaN
        ("1.e5", "inf", "1_0") ! (. castable as xs:double) ==> true|false|false
        1 div 0 ==> FOAR0001
        xs:integer(1e0 div 0) ==> FOCA0002
        "1" + 1 ==> XPTY0004"#;
    check(Dialect::Strict, &[], cases);
}

#[test]
fn dates_compare_as_instants() {
    let cases = r#"
        xs:dateTime("2000-01-01T12:00:00+01:00") eq xs:dateTime("2000-01-01T11:00:00") ==> true
        xs:date("2000-03-01") - xs:date("2000-02-01Z"), xs:date("2000-01-01") - xs:dayTimeDuration("PT1S") ==> P29D|1999-12-31
        xs:dayTimeDuration("PT2H10M") * 2.1, hours-from-duration(xs:dayTimeDuration("-P1DT3H")) ==> PT4H33M|-3
        xs:dateTime("1999-12-31T23:59:00.1234567890123456789012") ==> 1999-12-31T23:59:00.123456789012345678
        xs:date("1900-02-29") ==> FORG0001
        xs:date("99999999999999999-01-01") ==> FODT0001"#;
    check(Dialect::Strict, &[], cases);
}

#[test]
fn patterns_follow_xpath_and_not_the_matcher() {
    let cases = r#"
        matches("b", "[a-z-[aeiou]]"), matches("e", "[a-z-[aeiou]]"), matches("_", "\w") ==> true|false|false
        matches("m", "\p{Lu}", "i"), matches("Mum", "^([md])u\1$", "i"), matches("b", "(a)?\1b") ==> false|true|true
        matches("a&#10;", "^$", "m"), matches("é", "\p{IsLatin-1Supplement}"), matches("a", "\w{1,200}") ==> false|true|true
        replace("abc", "(a)(b)", "$2$10\$"), replace("a.b", ".", "$", "q"), tokenize("a,,b", ",") ==> ba0$c|a$b|a||b
        matches("a", "\b") ==> FORX0002
        tokenize("a", "x*") ==> FORX0003
        replace("a", "a", "$") ==> FORX0004"#;
    check(Dialect::Strict, &[], cases);
}

#[test]
fn flwor_clauses_act_on_the_stream_of_tuples() {
    let cases = r#"
        for $x in (3, 1, 2) count $c order by $x group by $k := $x mod 2 return string-join(($k, ":", $c)) ==> 1:21|0:3
        for $x allowing empty at $i in () return $i ==> 0
        for $x in (2, 0, 1, 3) order by (1, 0e0 div 0, -1)[$x] empty greatest return $x ==> 3|1|2|0
        for tumbling window $w in 1 to 5 start at $i when $i mod 2 = 1 return sum($w) ==> 3|7|5
        for sliding window $w in 1 to 4 start at $s when true() only end at $e when $e - $s = 2 return sum($w) ==> 6|9
        for $x in (1, "a") order by $x return $x ==> XPTY0004
        declare function local:f($n) { for $i in 1 to $n order by -$i return (local:f($n - 1), $i) }; local:f(2) ==> 1|2|1|1
        declare variable $a := local:f(); declare function local:f() { $a }; $a ==> XQDY0054"#;
    check(Dialect::Strict, &[], cases);
}

#[test]
fn constructors_make_new_nodes_with_the_right_namespaces() {
    let cases = r#"
        <a>{1, 2}{3, document { "x" }, //book[2]/by}</a> ==> <a>1 23x<by xmlns:m="urn:m">Bo</by></a>
        <a xmlns="urn:d">{(//*:by)[1]}</a> ==> <a xmlns="urn:d"><by xmlns:m="urn:m" xmlns="">Al</by></a>
        <a xmlns:m="urn:other">{//@*:tag}</a> ==> <a xmlns:m="urn:other" xmlns:m_1="urn:m" m_1:tag="x"/>
        <a b="{'&quot;&#10;'}">{"<&amp;"}</a> ==> <a b="&quot;&#xA;">&lt;&amp;</a>
        let $b := //book[1], $a := <a>{$b, $b}</a> return ($a/*[1] is $b, $a/*[1] << $a/*[2], $a//by/../.. is $a) ==> false|true|true
        <a>x{//book[1]/@id}</a> ==> XQTY0024
        <a id="1">{//book[1]/@id}</a> ==> XQDY0025
        <a/>[/] ==> XPDY0050"#;
    check(Dialect::Strict, &[SHOP], cases);
    let nested = [r#"<r xmlns="urn:d" xmlns:p="urn:p"><a/></r>"#];
    check(Dialect::Default, &nested, r#"//a ==> <a xmlns="urn:d" xmlns:p="urn:p"/>"#);
}

#[test]
fn what_runs_away_is_an_error() {
    let cases = r#"
        declare function local:f($n) { local:f($n + 1) }; local:f(1) ==> XPDY0130
        count(1 to 100000000000), (1 to 100000000000)[last()], (1 to 100000000000)[position() < 3] ==> 100000000000|100000000000|1|2
        reverse(1 to 100000000000) ==> XPDY0130
        declare function local:f($n) { local:f($n * $n) }; local:f(10) ==> FOAR0002"#;
    check(Dialect::Strict, &[], cases);
}

#[test]
fn deep_trees_need_no_stack() {
    let query = "declare function local:f($n) { if ($n = 0) then 'x' else <a>{local:f($n - 1)}</a> };
        let $tree := local:f(10000) return ($tree, string($tree), count($tree//a), deep-equal($tree, $tree))";
    let (items, _) = run(Dialect::Strict, &[], query).unwrap();
    assert_eq!(items, [&format!("{}x{}", "<a>".repeat(10000), "</a>".repeat(10000)), "x", "9999", "true"]);
}

#[test]
fn what_is_not_supported_is_refused() {
    let cases = r#"
        doc("urn://nowhere/a.xml") ==> FODC0002
        compare("a", "b", "urn:other") ==> FOCH0002
        1 instance of element(a, xs:nothing) ==> XPST0008
        declare %public %private variable $a := 1; $a ==> XQST0116
        declare %fn:a function local:f() { 1 }; 1 ==> XQST0045
        let $f := 1 return $f(2) ==> XPTY0004"#;
    check(Dialect::Strict, &[], cases);
    let (_, message) = run(Dialect::Strict, &[], "delete node //a").unwrap_err();
    assert!(message.contains("updates are not supported"), "{message}");
}

/// A random element, with attributes, text and comments.
fn random_element(state: &mut u64, depth: u32) -> String {
    let mut below = |bound: u64| {
        *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (*state >> 33) % bound
    };
    let name = ["a", "b"][below(2) as usize];
    let attributes = ["", " x='1'", " x='2' y='3'"][below(3) as usize];
    let kinds: Vec<u64> = (0..if depth == 0 { 0 } else { 1 + below(4) }).map(|_| below(5)).collect();
    let child = |kind: &u64| match kind {
        0 => "t".to_owned(),
        1 => "<!--c-->".to_owned(),
        _ => random_element(state, depth - 1),
    };
    format!("<{name}{attributes}>{}</{name}>", kinds.iter().map(child).collect::<String>())
}

/// A step from many nodes at once skips what it has passed, and a constructed tree is walked by other code than a
/// stored one. Both must give what the step gives for one stored node at a time.
#[test]
fn every_way_to_take_a_step_agrees() {
    let axes = "self child attribute parent ancestor ancestor-or-self descendant descendant-or-self following \
        preceding following-sibling preceding-sibling";
    let mut state = 5;
    for _ in 0..6 {
        let document = random_element(&mut state, 3);
        for axis in axes.split_whitespace() {
            let paths = |tree: &str, open: &str, close: &str| {
                let query = format!(
                    "let $all := {tree}//(., @*) for $from in 1 to 3
                     let $some := reverse($all[position() mod $from = 0])
                     return ($some/{open}{axis}::node(){close}, $some/{open}{axis}::*[@x][2]{close},
                             ($some/{open}{axis}::a{close})[1], $some[exists(./{axis}::b)]) ! path()"
                );
                run(Dialect::Strict, &[&document], &query).unwrap().0
            };
            let expected = paths(".", "(", ", ())");
            assert_eq!(paths(".", "", ""), expected, "{axis} in {document}");
            assert_eq!(paths("document { . }", "", ""), expected, "{axis} in a copy of {document}");
        }
    }
}

#[test]
fn members_have_exact_arithmetic_and_trimmed_values() {
    let xml = "<r><s><a> 0.1 </a><b>0.20</b><c>9</c><d>10</d><e/><f>x</f><f>y</f></s></r>";
    let rows = |items: &str| -> twigdex::Result<String> {
        let query = Query::new(&format!("rows //s return ({items})"), &Options::new().force("plain")?)?;
        let answer = query.run([Input::bytes("test.xml", xml)])?;
        Ok(answer.records()[0].values().iter().map(ToString::to_string).collect::<Vec<_>>().join("|"))
    };
    assert_eq!(rows("a + b, b div a, a div 0, a + e, a + none").unwrap(), "0.3|2|||");
    assert_eq!(
        rows("a = '0.1', b = 0.2, b = '0.2', c < d, e != 1, f != 1").unwrap(),
        "true|true|false|true|false|true"
    );
    let message = rows("f").unwrap_err().to_string();
    assert!(["/r/s", "x, y", "list(f)", "f[1]"].iter().all(|part| message.contains(part)), "{message}");
}
