//! An index of each format version opens for good.

use std::path::{Path, PathBuf};

use twigdex::{Input, Operator, Options, Query, append, index, strategies, verify, view};
use twigdex_store::{FORMAT_VERSION, Forest};

use crate::{Folder, ask, inputs, run, tiny};

const LIBRARY: &str = include_str!("../../formats/library.xml");
const ANNEX: &str = "<library><book year='2011'><by>Ann</by><price>1.5</price></book></library>";

const ANSWERS: [(&str, &[&str]); 9] = [
    ("group //book by @year return (count(), sum(price))", &["2005,2,30.35", "2011,2,6.5"]),
    ("group //book by document-uri(root()) return (count())", &["annex.xml,1", "library.xml,3"]),
    (
        "//book[by = 'Bø']/price",
        &["<price xmlns:n=\"urn:notes\">10.10</price>", "<price xmlns:n=\"urn:notes\">20.25</price>"],
    ),
    ("//i/ancestor::book/@id/string()", &["b"]),
    ("count(//book[price > 6]//by)", &["3"]),
    ("count(//book[by][price]/by[1])", &["4"]),
    ("count(/library/book/following-sibling::*[1])", &["2"]),
    ("/id('b')/*:note/string()", &["A fine copy"]),
    ("//comment() | //processing-instruction()", &["<?shelf north?>", "<!-- stock of May -->"]),
];

fn kept(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("formats/v{version}.twx"))
}

fn work_of(plan: &Operator, strategy: &str) -> u64 {
    let own = plan.actual.filter(|_| plan.strategy == Some(strategy)).map_or(0, |actual| actual.work);
    own + plan.inputs.iter().map(|input| work_of(input, strategy)).sum::<u64>()
}

#[test]
fn each_version_answers_by_every_strategy() {
    for file in (1..=FORMAT_VERSION).map(kept) {
        verify(&file).unwrap();
        let forest = Forest::open(&file).unwrap();
        assert!(forest.segment_count() > 2 && (0..7).all(|kind| forest.segment(0).unwrap().attachment(kind).is_some()));
        let views = view::list(&file).unwrap();
        let views: Vec<_> = views.iter().map(|view| (view.name(), view.nodes(), view.namespaces().count())).collect();
        assert_eq!(views, [("written", 4, 0), ("noted", 1, 1)]);
        let mut idle = Vec::new();
        for strategy in strategies() {
            let mut work = 0;
            for (text, expected) in ANSWERS {
                let query = Query::new(text, &Options::new().force(strategy.name()).unwrap()).unwrap();
                assert_eq!(run(&query, inputs([&file])).unwrap(), expected, "{text} by {}", strategy.name());
                work += work_of(&query.analyze(inputs([&file])).unwrap().plan, strategy.name());
            }
            idle.extend((work == 0 && strategy.kind() == "axis").then_some(strategy.name()));
        }
        assert_eq!(idle, [""; 0], "these found no work in {}", file.display());
        let sources = vec![Input::bytes("library.xml", LIBRARY), Input::bytes("annex.xml", ANNEX)];
        assert_eq!(ask("/", [&file]), run(&Query::new("/", &Options::new()).unwrap(), sources).unwrap());
    }
}

#[test]
fn the_current_version_takes_an_append() {
    let folder = Folder::new();
    let file = folder.write("copy.twx", std::fs::read(kept(FORMAT_VERSION)).unwrap());
    append([Input::bytes("annex.xml", ANNEX)], &file, &Options::new()).unwrap();
    assert_eq!(ask("count(//book)", [&file]), ["5"]);
    assert_eq!(view::list(&file).unwrap()[0].nodes(), 5);
}

#[test]
#[ignore = "it writes into the repository"]
fn write_the_current_format() {
    let (file, options) = (kept(FORMAT_VERSION), tiny(200).with("all").unwrap());
    index([Input::bytes("library.xml", LIBRARY)], &file, &options).unwrap();
    view::add(&file, "written", "//book[by]", &options).unwrap();
    view::add(&file, "noted", "//book[m:note]/@id", &Options::new().xpath1().namespace("m", "urn:notes")).unwrap();
    append([Input::bytes("annex.xml", ANNEX)], &file, &options).unwrap();
    verify(&file).unwrap();
}
