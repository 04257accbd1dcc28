//! One bad file among several: an error that offers to skip it, or a warning and nothing of that file.

use super::*;

const SKIP: &str = "--on-bad-file=skip";

/// The fault of `d/2.xml` comes after several chunks.
fn folder() -> Place {
    Place::new()
        .with("d/1.xml", "<t><n>1</n></t>")
        .with("d/2.xml", many_rows(40_000) + "</oops>")
        .with("d/3.xml", "<t><n>5</n></t>")
        .with("d/4.xml.gz", b"\x1F\x8B\x08")
}

#[test]
fn a_skipped_file_adds_nothing_and_is_named() {
    let place = folder();
    let ran = place.run(&["query", SKIP, "sum(//n)", "d", "gone.xml"]);
    let named = ["2.xml:40002:1: ", "4.xml.gz: the gzip data ends too soon", "skipped gone.xml: no such file"];
    assert!(named.iter().all(|words| ran.err.contains(words)), "{}", ran.err);
    assert_eq!(ran.answer(), "6\n");
    assert_eq!(place.run(&["query", SKIP, "//n", "d"]).answer(), "<n>1</n>\n<n>5</n>\n");
    assert!(place.run(&["describe", SKIP, "d"]).answer().contains("2 documents"));
}

#[test]
fn an_index_holds_the_good_files_and_knows_where_they_came_from() {
    let place = folder();
    place.run(&["index", SKIP, "d", "-o", "i.twx"]).answer();
    assert_eq!(place.run(&["query", "sum(//n)", "i.twx"]).answer(), "6\n");
    let place = place.with("d/3.xml", "<t><n>7</n></t>");
    place.run(&["index", "--append", "d/3.xml", "-o", "i.twx"]).answer();
    assert_eq!(place.run(&["query", "sum(//n)", "i.twx"]).answer(), "8\n");
    let whole = fs::read(place.0.path().join("i.twx")).unwrap();
    let place = place.with("cut.twx", &whole[..40]);
    assert_eq!(place.run(&["query", SKIP, "sum(//n)", "cut.twx", "i.twx"]).answer(), "8\n");
}

#[test]
fn a_stream_is_read_whole_or_not_at_all() {
    let (place, rows) = (folder(), many_rows(40_000));
    let count = |xml: &str| Ran::of(&mut place.command(&["query", SKIP, "count(//n)", "-", "d/1.xml"]), xml).answer();
    assert_eq!(count(&rows), "1\n");
    assert_eq!(count(&(rows + "</t>")), "40001\n");
}

#[test]
fn nothing_but_bad_files_is_an_error_and_so_is_a_wrong_option() {
    let place = folder();
    place.run(&["query", SKIP, "sum(//n)", "d/[24]*"]).fails(1, &["all 2 files were skipped", "2.xml"]);
    place.run(&["index", SKIP, "d/4.xml.gz", "-o", "i.twx"]).fails(1, &["4.xml.gz"]);
    place.run(&["query", SKIP, "--encoding=klingon", "sum(//n)", "d"]).fails(2, &["klingon"]);
}

#[test]
fn the_error_offers_to_skip_only_among_several_files() {
    let place = folder();
    for inputs in [&["d"][..], &["d/[34]*"], &["d/2.xml", "d/1.xml"]] {
        place.run(&[&["query", "sum(//n)"], inputs].concat()).fails(1, &["--on-bad-file skip"]);
    }
    let alone = place.run(&["query", "sum(//n)", "d/2.xml"]);
    alone.fails(1, &["2.xml"]);
    assert!(!alone.err.contains("--on-bad-file"));
}
