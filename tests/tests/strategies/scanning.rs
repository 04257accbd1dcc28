//! What a scan keeps and where it cuts, on documents made to trip it.

use twigdex::{Options, Thresholds, describe};

use crate::harness::{Data, operators};
use crate::operators::library;

fn at_every_size(data: &Data, query: &str, expected: &str) {
    for chunk in [1, 7, 30, 1000] {
        for threads in [1, 4] {
            let options = Options::new().piece_sizes(chunk, chunk).thresholds(Thresholds::LOW).threads(threads);
            assert_eq!(data.answer(query, &options).unwrap(), expected, "{query} in chunks of {chunk}");
            assert_eq!(
                data.indexed(&options).answer(query, &options).unwrap(),
                expected,
                "{query} in segments of {chunk}"
            );
        }
    }
}

#[test]
fn the_text_of_a_leaf_that_is_only_passed_through_is_kept() {
    at_every_size(&Data::raw("<a><n>x</n><n/><n>y</n></a>"), "/a/n/text()", "x\ny\n");
}

#[test]
fn texts_that_a_dropped_element_parts_stay_apart() {
    at_every_size(&Data::raw("<a>x<b><c/></b>y<![CDATA[<b>]]>z</a>"), "/a/text() ! string()", "x\ny<b>z\n");
}

#[test]
fn a_key_that_comes_after_its_members_is_found() {
    let data = Data::raw("<r><s><m/><m/><m/><name>late</name></s><s><name>early</name><m/></s></r>");
    at_every_size(&data, "group //m by ancestor::s/name return (count())", "name count\n\"early\" 1\n\"late\" 3\n");
}

#[test]
fn repeated_ancestors_and_their_attributes_count_once() {
    let data = Data::raw("<r k='1'><s k='2'><m k='3'/><m k='4'/><m k='5'/></s></r>");
    at_every_size(&data, "count(//*), sum(//@k), count(//m/ancestor::*)", "5\n15\n2\n");
}

#[test]
fn explain_says_where_a_scan_cuts() {
    let scan = |query: &str| {
        operators(&library().analyze(query, &Options::new()).plan)
            .iter()
            .find(|operator| operator.operator == "scan")
            .unwrap()
            .detail
            .clone()
    };
    assert_eq!(scan("group //book by ../@room return (count())"), "streams, cutting anywhere");
    assert_eq!(
        scan("group /library/shelf/book by year return (count())"),
        "streams, cutting outside /library/shelf/book"
    );
    assert_eq!(
        scan("count(//book/following::year)"),
        "keeps what it needs of a whole document at once, for //book/following::year"
    );
    assert_eq!(scan("(//book)[last()]"), "keeps what it needs of all the input at once, for //book");
}

#[test]
fn the_first_fault_in_the_input_is_reported_on_any_number_of_threads() {
    let data = Data::raw(format!("<r>{0}<e>one</e>{0}<e>two</e>{0}</x>", "<e>1</e>".repeat(40)));
    for threads in [1, 4] {
        let error = data
            .answer(
                "group //e return (sum(.))",
                &Options::new().piece_sizes(20, 20).thresholds(Thresholds::LOW).threads(threads),
            )
            .unwrap_err();
        assert!(error.to_string().contains("\"one\""), "{error}");
    }
}

#[test]
fn a_description_does_not_depend_on_the_cuts() {
    let counts = |options: &Options| -> Vec<_> {
        let paths = describe(library().inputs(), options).unwrap().paths;
        paths
            .into_iter()
            .map(|path| (path.name, path.count, path.parents, path.holders, path.numbers, path.texts))
            .collect()
    };
    let whole = counts(&Options::new());
    assert!(
        whole.contains(&("by".to_owned(), 120, 60, 60, 0, 120))
            && whole.contains(&("review".to_owned(), 20, 60, 20, 0, 0)),
        "{whole:?}"
    );
    for size in [1, 50, 700] {
        assert_eq!(counts(&Options::new().piece_sizes(size, size).thresholds(Thresholds::LOW)), whole, "{size}");
    }
}
