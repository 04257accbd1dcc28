//! Each fault gets its place, its remedy and its exit status, and no answer that looks whole.

use super::*;

#[test]
fn a_malformed_or_cut_off_file() {
    let place = Place::new().with("bad.xml", "<a>\n<b></c></a>").with("cut.xml", &SHOP[..150]);
    place.run(&["query", "count(//b)", "bad.xml"]).fails(1, &["bad.xml", "2", "^"]);
    place.run(&["query", "group //book by year", "cut.xml"]).fails(1, &["cut.xml", "--lenient"]);
    place.run(&["describe", "cut.xml"]).fails(1, &["cut.xml"]);
    place.run(&["query", "count(//b)", "none.xml"]).fails(1, &["none.xml"]);
    assert_eq!(place.run(&["query", "--lenient", "count(//book)", "cut.xml"]).answer(), "2\n");
}

#[test]
fn a_wrong_query() {
    let place = Place::new();
    place
        .run(&["query", "group //book return (meadian(price))", "shop.xml"])
        .fails(2, &["median", "^^^^^^^", "XPST0017"]);
    place.run(&["query", "//book[", "shop.xml"]).fails(2, &["column 8", "XPST0003"]);
    place.run(&["query", &"(".repeat(50_000), "shop.xml"]).fails(2, &["too deeply"]);
    place.run(&["query", "shop.xml", "count(//book)"]).fails(2, &["query comes first"]);
}

#[test]
fn a_wrong_command() {
    let place = Place::new();
    for (option, words) in [
        ("--format=yaml", "csv"),
        ("--threads=0", "--threads"),
        ("--memory=lots", "64M"),
        ("--var=x", "NAME=TEXT"),
        ("--force=sumary", "summary"),
        ("--limit=deep=3", "depth"),
        ("--file=none.xq", "none.xq"),
    ] {
        place.run(&["query", option, "count(//book)", "shop.xml"]).fails(2, &[words]);
    }
}

#[test]
fn a_value_that_is_no_number() {
    let (place, query) =
        (Place::new().with("n.xml", "<t><n>1</n><n>n/a</n><n/></t>"), "group //n return (sum(.) as s)");
    place.run(&["query", query, "n.xml"]).fails(1, &["n.xml", "/t/n", "n/a", "--on-bad-number skip"]);
    let skipped = place.run(&["query", "--on-bad-number=skip", query, "n.xml"]);
    assert!(skipped.err.contains("1 value"), "{}", skipped.err);
    assert_eq!(skipped.answer(), "s\n1\n");
    place.run(&["query", "rows //book return (by)", "shop.xml"]).fails(1, &["list(by)", "by[1]"]);
}

#[test]
fn a_limit_says_how_to_raise_it() {
    Place::new().run(&["query", "--limit=depth=2", "count(//*)", "shop.xml"]).fails(1, &["--limit depth="]);
}

#[test]
fn a_late_error_marks_the_output_as_incomplete() {
    let place = Place::new().with("cut.xml", many_rows(50_000)).with("whole.xml", many_rows(50_000) + "</t>");
    let is_marked = |ran: &Ran| ran.out.lines().last().is_some_and(|line| line.starts_with("\"ERROR:"));
    let cut = place.run(&["query", "rows //r return (n)", "cut.xml"]);
    assert!(cut.status == Some(1) && (cut.out.is_empty() || is_marked(&cut)));
    // Only the last row holds what XML cannot.
    let query = "rows //r return (if (n = 49999) then $bell else n)";
    let late = place.run(&["query", "--format=xml", "--var=bell=\u{7}", query, "whole.xml"]);
    assert!(late.status == Some(1) && late.out.starts_with("<result>") && is_marked(&late), "{}", late.err);
}

#[test]
fn a_damaged_index() {
    let place = Place::new();
    place.run(&["index", "shop.xml", "-o", "shop.twx"]).answer();
    let mut bytes = fs::read(place.0.path().join("shop.twx")).unwrap();
    let at = bytes.windows(5).position(|window| window == b"Trees").unwrap();
    bytes[at] ^= 1;
    let place = place.with("shop.twx", bytes);
    place.run(&["verify", "shop.twx"]).fails(1, &["shop.twx"]);
    place.run(&["query", "//title", "shop.twx"]).fails(1, &["shop.twx"]);
}
