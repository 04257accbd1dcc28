//! An index that was altered along with its checksums gives an answer or an error, and never brings a query down.
//!
//! The forgeries are seeded. `TWIGDEX_CASES=10000` tries that many in each test.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Once;
use std::{fs, io, panic};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use twigdex::{Collection, ErrorKind, Item, Options, Query, Record, Schema, Sink, append, describe, index, verify};

use crate::{Folder, ask, document, inputs, refused, run, tiny};

const QUERIES: [(&str, &str); 21] = [
    ("plain", "/"),
    ("plain", "//node()/(string(), name(), count(preceding::node()[3]), following-sibling::*[1]/@y/string())"),
    ("summary", "group //b by @y return (sum(p), count(e), median(.//i) then by ../@n return (count()))"),
    ("summary", "//b[p > 1.1][.//i]/*[last()]"),
    ("summary", "rows //b"),
    ("summary", "rows //i order by . desc return (., ../@k, ancestor::b/p, ../text())"),
    ("summary", "//b[contains(., 't')][count(*) > 1]/text() | /id('i1') | //comment()"),
    ("summary", "for $a in //b, $b in //i where $a/@y = $b return <n>{$a/p, $b/preceding-sibling::node()}</n>"),
    ("navigate", "//i/ancestor::b/@y/string()"),
    ("staircase", "count(//e/following::i/preceding::p/following-sibling::*)"),
    ("stack-tree", "count(//b//i/parent::*)"),
    ("twigstack", "//b[e]//i"),
    ("wrapper", "/s/*[1]/following-sibling::*[1]/p"),
    ("view", "//b[@y][e]/p"),
    ("prelevel", "//i/ancestor::b/p"),
    ("bird", "//i/ancestor::b/p"),
    ("dewey", "//i/ancestor::b/p"),
    ("ritree", "//i/ancestor::b/p"),
    ("proxy", "//b//i"),
    ("pathid", "//b[e]//i"),
    ("value", "//b[@y = '1']/p"),
];

fn number(bytes: &[u8], at: usize, width: usize) -> usize {
    bytes[at..][..width].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn seal(bytes: &mut [u8], content: Range<usize>, at: usize) {
    let checksum = crc32fast::hash(&bytes[content]);
    bytes[at..][..4].copy_from_slice(&checksum.to_le_bytes());
}

/// Where the parts of a sound index lie, as docs/index-format.md has it.
struct Layout {
    directory: Range<usize>,
    segments: Vec<Range<usize>>,
    /// Those of all segments, each with its number there.
    sections: Vec<(usize, Range<usize>)>,
    /// The answers of views, each with the place of its checksum.
    answers: Vec<(Range<usize>, usize)>,
}

impl Layout {
    fn of(bytes: &[u8]) -> Layout {
        let directory = number(bytes, 520, 8)..bytes.len();
        let (mut at, mut segments, mut sections) = (directory.start + 8, Vec::new(), Vec::new());
        let (views, mut answers) = (number(bytes, directory.start + 4, 4), Vec::new());
        for _ in 0..views {
            // Its name and its path. It binds no prefix.
            at += 12 + number(bytes, at + 8, 4);
            at += 4 + number(bytes, at, 4);
        }
        while at < directory.end {
            let start = number(bytes, at, 8);
            segments.push(start..start + number(bytes, at + 8, 8));
            let count = number(bytes, start, 8);
            let end = |entry| start + if entry == 0 { 8 + 8 * count } else { number(bytes, start + 8 * entry, 8) / 4 };
            sections.extend((0..count).map(|section| (section, end(section)..end(section + 1))));
            at += 24 + 4 * number(bytes, at + 20, 4);
            at += 4 + 20 * number(bytes, at, 4);
            for _ in 0..views {
                answers.push((number(bytes, at, 8)..number(bytes, at, 8) + number(bytes, at + 8, 8), at + 20));
                at += 24;
            }
        }
        Layout { directory, segments, sections, answers }
    }

    fn mend(&self, bytes: &mut [u8]) {
        for (_, structure) in self.sections.iter().filter(|(number, _)| *number >= 17) {
            seal(bytes, structure.start..structure.end - 4, structure.end - 4);
        }
        for segment in &self.segments {
            for (block, start) in segment.clone().step_by(4096).enumerate() {
                seal(bytes, start..segment.end.min(start + 4096), segment.end + 4 * block);
            }
        }
        self.answers.iter().for_each(|(answer, at)| seal(bytes, answer.clone(), *at));
        seal(bytes, self.directory.clone(), 536);
        seal(bytes, 512..540, 540);
        bytes.copy_within(512..544, 1024);
    }
}

/// How often this thread has panicked, even if the engine then caught it.
fn panics() -> usize {
    thread_local!(static PANICS: Cell<usize> = const { Cell::new(0) });
    static COUNTING: Once = Once::new();
    COUNTING.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            PANICS.set(PANICS.get() + 1);
            usual(panic);
        }));
    });
    PANICS.get()
}

/// Changes a few bytes of one part. Most become what another byte there is, which a check of bounds cannot notice.
fn alter(part: &mut [u8], random: &mut TestRng) {
    let mut below = |end: usize| random.next_u32() as usize % end;
    for _ in 0..[1, 1, 2, 4][below(4)] {
        let (at, other) = (below(part.len()), below(part.len()));
        match below(8) {
            0 | 1 => part.swap(at, other),
            2 | 3 => part[at] = part[other],
            4 => part[at] = part[at].wrapping_add(1),
            5 => part[at] = part[at].wrapping_sub(1),
            _ => part[at] = [0, 255, below(256) as u8][below(3)],
        }
    }
}

/// Forges an index over and over, in its structures if it has some. Counts the answers and the errors of damage.
fn forge(books: usize, options: &Options, cases: usize, queries: Range<usize>) -> [usize; 2] {
    let cases = std::env::var("TWIGDEX_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let (folder, mut counts) = (Folder::new(), [0; 2]);
    let (file, sources) =
        (folder.path("a.twx"), [folder.write("a", document(1, books)), folder.write("b", "<b y='3'/>")]);
    index(inputs(&sources), &file, options).unwrap();
    twigdex::view::add(&file, "v", "//b[e]", options).unwrap();
    let (sound, one) = (fs::read(&file).unwrap(), Options::new().threads(1));
    let (layout, mut mended) = (Layout::of(&sound), sound.clone());
    layout.mend(&mut mended);
    assert!(mended == sound && layout.segments.len() > 1);
    let all = QUERIES.map(|(strategy, text)| Query::new(text, &one.clone().force(strategy).unwrap()).unwrap());
    all.iter().for_each(|query| assert!(!run(query, inputs([&file])).unwrap().is_empty()));
    let first = if layout.sections.iter().any(|(number, _)| *number >= 17) { 17 } else { 0 };
    let parts = layout.sections.iter().filter(|(number, part)| *number >= first && !part.is_empty());
    let tables = layout.segments.iter().map(|segment| segment.start..segment.start + 18 * 8);
    let answers = layout.answers.iter().map(|(answer, _)| answer.clone()).filter(|answer| !answer.is_empty());
    let parts: Vec<_> =
        parts.map(|(_, part)| part.clone()).chain(tables).chain(answers).chain([layout.directory.clone()]).collect();
    let (mut random, before) = (TestRng::deterministic_rng(RngAlgorithm::ChaCha), panics());
    for turn in 0..cases {
        let (mut bytes, at) = (sound.clone(), &parts[turn % parts.len()]);
        alter(&mut bytes[at.clone()], &mut random);
        layout.mend(&mut bytes);
        let file = folder.write("forged.twx", bytes);
        let mut outcomes = vec![verify(&file), describe(inputs([&file]), &one).map(drop)];
        outcomes.extend(all[queries.clone()].iter().map(|query| run(query, inputs([&file])).map(drop)));
        if turn % 7 == 0 {
            outcomes
                .push(index(inputs([&file]), folder.path("copy.twx"), &one.clone().with("value").unwrap()).map(drop));
            outcomes.push(append(inputs([&sources[1]]), &file, &one).map(drop));
        }
        for outcome in outcomes {
            match outcome {
                Ok(()) => counts[0] += 1,
                Err(error) if error.kind() == ErrorKind::Input => {
                    assert!(
                        ["is damaged", "the view "].iter().any(|words| error.to_string().contains(words)),
                        "case {turn}: {error}"
                    );
                    counts[1] += 1;
                }
                // A changed value may be no number any more.
                Err(error) => assert_eq!(error.kind(), ErrorKind::Run, "case {turn}: {error}"),
            }
        }
    }
    assert_eq!(panics(), before);
    counts
}

#[test]
fn no_forged_byte_of_the_rows_the_columns_or_the_directory_ends_a_call() {
    let [answers, errors] = forge(4, &tiny(250), 300, 0..14);
    assert!(answers > 100 && errors > 100, "{answers} {errors}");
}

#[test]
fn nor_does_one_of_a_segment_whose_rows_lie_far_apart() {
    let [answers, errors] = forge(45, &tiny(3600), 70, 0..14);
    assert!(answers > 100 && errors > 100, "{answers} {errors}");
}

#[test]
fn nor_does_one_of_a_structure() {
    let [answers, errors] = forge(3, &tiny(250).with("all").unwrap(), 300, 14..21);
    assert!(answers > 100 && errors > 100, "{answers} {errors}");
}

#[test]
fn a_panic_is_blamed_on_an_index_only_if_that_is_unsound() {
    struct Tripping;
    impl Sink for Tripping {
        fn schema(&mut self, _: &Schema) -> io::Result<()> {
            Ok(())
        }

        fn record(&mut self, _: Record) -> io::Result<()> {
            Ok(())
        }

        fn item(&mut self, _: Item<'_>) -> io::Result<()> {
            panic::resume_unwind(Box::new("tripped"))
        }
    }
    let (folder, options) = (Folder::new(), Options::new().with("dewey").unwrap());
    let (file, query) = (folder.path("a.twx"), Query::new("count(//b)", &options).unwrap());
    index(inputs([folder.write("a", document(1, 3))]), &file, &options).unwrap();
    let ask = || panic::catch_unwind(panic::AssertUnwindSafe(|| query.stream(inputs([&file]), &mut Tripping)));
    assert_eq!(ask().unwrap_err().downcast_ref(), Some(&"tripped"));
    let sound = fs::read(&file).unwrap();
    let layout = Layout::of(&sound);
    // The query reads neither the sizes of rows nor the structure.
    for section in [6, 17] {
        let (mut bytes, part) = (sound.clone(), &layout.sections[section].1);
        bytes[part.start + part.len() / 2] ^= 1;
        layout.mend(&mut bytes);
        fs::write(&file, bytes).unwrap();
        refused(ask().unwrap(), "a.twx is damaged");
    }
}

#[cfg(unix)]
#[test]
fn an_open_index_may_be_appended_to_or_replaced_but_not_overwritten() {
    let (folder, options) = (Folder::new(), Options::new());
    let build = |name: &str, mark, books| {
        index([twigdex::Input::bytes("in.xml", document(mark, books))], folder.path(name), &options).unwrap();
        folder.path(name)
    };
    let query = Query::new("/s/@n/string()", &options).unwrap();
    // A shorter index, a longer one, and one that differs in nothing but its values.
    for books in [2, 900, 300] {
        let (file, other) = (build("open.twx", 1, 300), build("other.twx", 2, books));
        fs::File::open(&file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        let open = Collection::open(inputs([&file]), &options).unwrap();
        assert_eq!(run(&query, vec![open.input()]).unwrap(), ["1"]);
        fs::copy(other, &file).unwrap();
        refused(run(&query, vec![open.input()]), "open.twx was overwritten or cut short while it was open");
        refused(describe([open.input()], &options), "was overwritten");
        assert_eq!(ask("/s/@n/string()", [&file]), ["2"]);
    }
    let open = Collection::open(inputs([build("open.twx", 1, 300)]), &options).unwrap();
    append(inputs([folder.write("more.xml", document(3, 1))]), folder.path("open.twx"), &options).unwrap();
    assert_eq!(run(&query, vec![open.input()]).unwrap(), ["1"]);
    build("open.twx", 4, 1);
    assert_eq!(run(&query, vec![open.input()]).unwrap(), ["1"]);
}
