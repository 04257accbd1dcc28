//! Fixes the text of `explain`. `UPDATE_SNAPSHOTS=1` writes the files anew, for a change that is meant.

use super::Place;

const BOOKS: &str = include_str!("../../../samples/books.xml");

fn check(name: &str, query: &str, input: &str) {
    let place = Place::new().with("books.xml", BOOKS);
    place.run(&["index", "books.xml", "-o", "books.twx"]).answer();
    let text = place.run(&["explain", query, input]).answer();
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
    let file = format!("{}/tests/cli/snapshots/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&file, &text).unwrap();
    }
    assert_eq!(text, std::fs::read_to_string(file).unwrap());
}

#[test]
fn a_grouping_on_a_scan() {
    check(
        "grouping",
        "group //book by publisher having count() > 2 return (sum(sold) then by year window(2) return (count()))",
        "books.xml",
    );
}

#[test]
fn a_path_on_an_index() {
    check("path", "count(//book[price > 30][tag]/following-sibling::book[1])", "books.twx");
}
