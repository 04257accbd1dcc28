//! The examples of Vincent and Liu, on documents of our own, and the rules that we add to theirs.

use twigdex::check::{Check, Violation};
use twigdex::{ErrorKind, Input, Options};

use crate::{brief, check};

const HOLDS: [&str; 0] = [];

fn publications(first_title: &str) -> String {
    let one = |title| format!("<publication><title>{title}</title><by>x</by><publisher>p1</publisher></publication>");
    format!("<root>{}{}</root>", one(first_title), one("t2"))
}

#[test]
fn example_1_a_publisher_does_not_determine_a_title_but_a_title_a_publisher() {
    let forward = "/root/publication/publisher/text() -> /root/publication/title";
    assert_eq!(brief(forward, &publications("t1")), ["p1: t1 t2"]);
    assert_eq!(brief(forward, &publications("t2")), HOLDS);
    assert_eq!(brief("/root/publication/title -> /root/publication/publisher/text()", &publications("t1")), HOLDS);
}

/// The two dependencies of the paper's figure 3, where each B goes with every C and D of its A.
#[test]
fn repeated_nodes_combine_with_their_closest_ones() {
    let both = "/root/A, /root/A/B -> /root/A/G/C\n/root/A/G/C, /root/A/G/D -> /root/A/B";
    let one = "<A><B>b1</B><B>b2</B><G><C>c1</C><D>d1</D></G><G><C>c2</C><D>d1</D></G></A>";
    let expected = ["/root/A[1],b1: c1 c2", "/root/A[1],b2: c1 c2", "c1,d1: b1 b2", "c2,d1: b1 b2"];
    assert_eq!(brief(both, &format!("<root>{one}</root>")), expected);
    let two = "<A><B>b1</B><G><C>c1</C><D>d1</D><D>d2</D></G></A><A><B>b1</B><G><C>c2</C><D>d1</D></G></A>";
    assert_eq!(brief(both, &format!("<root>{two}</root>")), HOLDS);
}

/// The paper's pair that no doubling of a table tells apart.
#[test]
fn long_values_that_differ_in_one_digit_do_not_clash() {
    let zeros = "0".repeat(1000);
    let xml = format!("<r><t p='1{zeros}' q='1'/><t p='2{zeros}' q='2'/></r>");
    assert_eq!(brief("/r/t/@p -> /r/t/@q", &xml), HOLDS);
}

#[test]
fn a_missing_value_clashes_with_nothing_and_an_empty_one_is_a_value() {
    let xml = "<r><t><b>1</b></t><t><b>2</b></t><t a='x'/><t a='x'><b> 3 </b></t><t a='x'><b>3</b></t></r>";
    assert_eq!(brief("/r/t/@a -> /r/t/b", xml), HOLDS);
    let xml = "<r><t a='x'><b/></t><t a='x'><b>3</b></t></r>";
    assert_eq!(brief("/r/t/@a -> /r/t/b", xml), ["x: 3 "]);
    assert_eq!(brief("/r/t/@a -> /r/t/b/text()", xml), HOLDS);
}

#[test]
fn a_path_that_another_goes_through_stands_for_its_nodes() {
    let xml = "<r><t a='x'><b>1</b></t><t a='x'><b>1</b></t></r>";
    assert_eq!(brief("/r/t/@a -> /r/t", xml), ["x: /r/t[1] /r/t[2]"]);
    assert_eq!(brief("/r/t/@a -> /r/t/b", xml), HOLDS);
    assert_eq!(brief("/r/t/@a -> node(/r/t/b)", xml), ["x: /r/t[1]/b[1] /r/t[2]/b[1]"]);
}

#[test]
fn prefixes_can_be_bound() {
    let xml = "<r xmlns='u' xmlns:o='u'><t a='x'>1</t><o:t a='x'>2</o:t></r>";
    let (found, _) = check("//n:t/@a -> //n:t/text()", [Input::bytes("a", xml)], &Options::new().namespace("n", "u"));
    assert_eq!(found[0].clashes.iter().map(|clash| &clash.path).collect::<Vec<_>>(), ["/r/t[1]", "/r/o:t[1]"]);
}

#[test]
fn a_long_violation_goes_on_in_the_next() {
    let rows: String = (0..Violation::MOST_CLASHES + 5).map(|n| format!("<t>{n}</t>")).collect();
    let (found, _) = check("/r/@a -> /r/t", [Input::bytes("a", format!("<r a='x'>{rows}</r>"))], &Options::new());
    let shapes: Vec<_> = found.iter().map(|part| (part.left[0].as_str(), part.clashes.len())).collect();
    assert_eq!(shapes, [("x", Violation::MOST_CLASHES), ("x", 5)]);
}

#[test]
fn two_long_lists_under_one_element_are_refused() {
    let rows: String = (0..1100).map(|n| format!("<a>{n}</a><b>{n}</b>")).collect();
    let check = Check::new("/r/a -> /r/b", &Options::new()).unwrap();
    let error = check.run([Input::bytes("a", format!("<r>{rows}</r>"))], |_| Ok(())).unwrap_err();
    assert!(error.to_string().contains("pairs each value of one long list"), "{error}");
}

#[test]
fn a_path_that_matches_nothing_is_told_of() {
    let warnings = |text| check(text, [Input::bytes("a", "<db><order id='1'><date/></order></db>")], &Options::new()).1;
    assert_eq!(warnings("/db/order/@id -> /db/order/dat"), ["dat matches nothing in the input; did you mean date?"]);
    let expected = "/db/date matches nothing in the input; `twigdex describe` lists its paths";
    assert_eq!(warnings("/db/order/@id -> /db/date"), [expected]);
}

#[test]
fn a_dependency_on_nothing_is_not_said_to_hold() {
    let run = |text: &str| {
        let (input, mut violations) = (Input::bytes("a", "<r><t a='x'><b>1</b><e/></t><t a='x'><b>2</b></t></r>"), 0);
        let count = |_| {
            violations += 1;
            Ok(())
        };
        let error = Check::new(text, &Options::new()).unwrap().run([input], count).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unmatched);
        (violations, error.to_string())
    };
    for (text, path) in
        [("/r/t/@c -> /r/t/b", "/r/t/@c"), ("/r/t/@a -> /r/b", "/r/b"), ("/r/t/@a -> /r/t/e/text()", "/r/t/e/text()")]
    {
        assert_eq!(run(text), (0, format!("`{text}` could not be checked, as {path} matches nothing")));
    }
    let expected = "`/x -> /y` could not be checked, as /x matches nothing, nor could 1 other dependency";
    assert_eq!(run("/x -> /y\n/r/t/@a -> /r/t/b\n/r/t/@a -> /r/t/z"), (1, expected.to_owned()));
}

#[test]
fn a_wrong_dependency_is_shown_with_its_place() {
    for (text, words, place) in [
        ("", "there is no dependency", "line 1, column 1"),
        ("/a/b", "has no `->`", "line 1, column 1"),
        ("/a/b ->", "a path is missing", "line 1, column 8"),
        ("# é\n/a/b -> /a/c\n/a/b -> /a/)", "XPST0003", "line 3, column 12"),
        ("/a/b -> /a/c, /a/d", "the right side is one path", "line 1, column 13"),
        ("/a/b[1] -> /a/c", "takes no predicate", "line 1, column 6"),
        ("/a/b -> /a/b/..", "goes down by names", "line 1, column 14"),
        ("/a/b -> /a//c", "only in the start", "line 1, column 9"),
        ("count(a) -> /a", "goes down by names", "line 1, column 1"),
    ] {
        let error = Check::new(text, &Options::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Query);
        assert!(error.to_string().contains(words) && error.to_string().contains(place), "{text}: {error}");
    }
}
