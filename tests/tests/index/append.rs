//! What an append adds, replaces and leaves alone.

use std::fs;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use twigdex::{Input, Options, Query, append, index, verify};
use twigdex_store::{Forest, Probe};

use crate::{Folder, ask, document, inputs, refused, run, tiny};

const MARKS: &str = "/s/@n/string()";

#[test]
fn any_series_of_appends_answers_as_the_newest_sources_do() {
    let batch = prop::collection::btree_map(0..6usize, 0..7usize, 1..5);
    let config =
        ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() };
    let check = |(segment_bytes, batches): (usize, Vec<std::collections::BTreeMap<usize, usize>>)| {
        let (folder, mut held, mut marks) = (Folder::new(), Vec::new(), 0..);
        let file = folder.path("all.twx");
        for batch in batches {
            let write = |(name, books)| folder.write(&format!("{name}.xml"), document(marks.next().unwrap(), books));
            let given: Vec<_> = batch.into_iter().map(write).collect();
            let before = fs::read(&file).unwrap_or_default();
            append(inputs(&given), &file, &tiny(segment_bytes).threads(2)).unwrap();
            assert!(before.is_empty() || fs::read(&file).unwrap()[1536..].starts_with(&before[1536..]));
            held.retain(|path| !given.contains(path));
            held.extend(given);
            verify(&file).unwrap();
            for query in
                ["/", "count(//node())", "/id('i1')/p", "group //b by document-uri(root()), @y return (sum(p))"]
            {
                assert_eq!(ask(query, [&file]), ask(query, &held), "{query}");
            }
        }
        Ok(())
    };
    TestRunner::new(config).run(&(40..900usize, prop::collection::vec(batch, 2..5)), check).unwrap();
}

#[test]
fn a_file_is_known_under_any_spelling_and_through_another_index() {
    let folder = Folder::new();
    let (file, other, options) = (folder.path("all.twx"), folder.path("other.twx"), Options::new());
    fs::create_dir(folder.path("sub")).unwrap();
    let sources = [folder.write("a.xml", document(1, 1)), folder.write("sub/a.xml", document(2, 1))];
    index(inputs(&sources), &file, &options).unwrap();
    let report = append(inputs([folder.write("sub/../a.xml", document(3, 1))]), &file, &options).unwrap();
    assert!(report.warnings()[0].contains("replaced 1 "));
    assert_eq!(ask(MARKS, [&file]), ["2", "3"]);
    folder.write("sub/a.xml", document(4, 1));
    index(inputs([folder.path("sub")]), &other, &options).unwrap();
    append(inputs([&other]), &file, &options).unwrap();
    assert_eq!(ask(MARKS, [&file]), ["3", "4"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&sources[0], folder.path("link.xml")).unwrap();
        append(inputs([folder.path("link.xml")]), &file, &options).unwrap();
        assert_eq!(ask(MARKS, [&file]), ["4", "3"]);
    }
}

#[test]
fn all_documents_of_an_archive_or_a_file_go_together_and_a_stream_stays() {
    let tar = |marks: &[usize]| {
        let mut builder = tar::Builder::new(Vec::new());
        for &mark in marks {
            let (mut header, xml) = (tar::Header::new_gnu(), document(mark, 1));
            header.set_size(xml.len() as u64);
            builder.append_data(&mut header, format!("{mark}.xml"), xml.as_bytes()).unwrap();
        }
        builder.into_inner().unwrap()
    };
    let (folder, options) = (Folder::new(), Options::new().lenient());
    let file = folder.path("all.twx");
    let add = |members: &[usize], roots: &str| {
        let mut given = inputs([folder.write("a.tar", tar(members)), folder.write("log.xml", roots)]);
        given.push(Input::bytes("stream", "<s n='0'/>"));
        append(given, &file, &options).unwrap();
        ask(MARKS, [&file])
    };
    assert_eq!(add(&[1, 2], "<s n='3'/><s n='4'/>"), ["1", "2", "3", "4", "0"]);
    assert_eq!(add(&[2, 5], "<s n='6'/>"), ["0", "2", "5", "6", "0"]);
    assert!(ask("/s[@n = 5]/base-uri()", [&file])[0].ends_with("a.tar/5.xml"));
}

#[test]
fn new_and_rewritten_segments_get_the_structures_of_the_index() {
    let folder = Folder::new();
    let (file, sources) = (folder.path("all.twx"), ["a", "b"].map(|name| folder.write(name, document(1, 2))));
    index(inputs(&sources), &file, &Options::new().with("bird").unwrap()).unwrap();
    append(inputs([&sources[0]]), &file, &Options::new()).unwrap();
    let forest = Forest::open(&file).unwrap();
    let kinds = |number| (0..8).filter(|&kind| forest.segment(number).unwrap().attachment(kind).is_some()).collect();
    assert_eq!((0..forest.segment_count()).map(kinds).collect::<Vec<Vec<u32>>>(), [[1], [1]]);
}

#[test]
fn a_structure_that_only_newer_segments_have_gives_whole_answers() {
    let folder = Folder::new();
    let (file, sources) = (folder.path("all.twx"), ["a", "b"].map(|name| folder.write(name, document(1, 6))));
    index(inputs([&sources[0]]), &file, &tiny(200)).unwrap();
    append(inputs([&sources[1]]), &file, &tiny(200).with("all").unwrap()).unwrap();
    for strategy in twigdex::strategies() {
        for text in ["//b[@y = '1'][e]//i", "//i/ancestor::b/p", "group //b by @y return (count())"] {
            let query = Query::new(text, &Options::new().force(strategy.name()).unwrap()).unwrap();
            assert_eq!(run(&query, inputs([&file])).unwrap(), ask(text, &sources), "{text} by {}", strategy.name());
        }
    }
}

#[test]
fn readers_go_on_and_other_writers_are_refused() {
    let folder = Folder::new();
    let (file, source) = (folder.path("all.twx"), folder.write("a.xml", document(1, 3)));
    index(inputs([&source]), &file, &tiny(100)).unwrap();
    let early = Forest::open(&file).unwrap();
    let (same_file, same_source) = (file.clone(), folder.write("a.xml", document(2, 3)));
    let meanwhile = move |_| {
        refused(append(inputs([&same_source]), &same_file, &Options::new()), "being written by another");
        refused(index(inputs([&same_source]), &same_file, &Options::new()), "being written by another");
        assert!([["1"], ["2"]].iter().any(|marks| ask(MARKS, [&same_file]) == marks));
        Ok(())
    };
    append(inputs([&source]), &file, &tiny(100).probe(Probe(Arc::new(meanwhile)))).unwrap();
    assert_eq!(ask(MARKS, [&file]), ["2"]);
    assert_eq!(early.string_value(early.documents().unwrap()[0]).unwrap().split_whitespace().next(), Some("1.0t"));
    early.verify().unwrap();
}

#[test]
fn bad_input_changes_nothing_and_earlier_warnings_are_kept() {
    let folder = Folder::new();
    let (file, source) = (folder.path("all.twx"), folder.write("a.xml", document(1, 9)));
    index(inputs([&source]), &file, &tiny(100)).unwrap();
    let before = fs::read(&file).unwrap();
    let odd = folder.write("odd.xml", "<?xml version='1.0' encoding='utf-16'?><a/>");
    let error = append(inputs([source, odd, folder.write("b.xml", "<a>")]), &file, &tiny(100)).unwrap_err();
    assert!(error.to_string().contains("b.xml") && error.warnings()[0].contains("odd.xml"));
    assert_eq!(fs::read(&file).unwrap(), before);
}
