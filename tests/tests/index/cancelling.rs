//! Cancelled work stops. Where a check is missing, these run for good or give more than they should.

use std::io::Read;
use std::time::Duration;

use twigdex::{Collection, ErrorKind, Progress, Thresholds, append, describe, index};

use super::*;

/// Cancels from another thread, once the work has had time to get into its loop.
#[track_caller]
fn is_stopped<T>(work: impl FnOnce(&Options) -> twigdex::Result<T>) {
    let progress = Progress::new();
    let options = Options::new().piece_sizes(4096, 8192).thresholds(Thresholds::LOW).progress(&progress);
    let canceller = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(40));
        progress.cancel();
    });
    assert_eq!(work(&options).err().map(|error| error.kind()), Some(ErrorKind::Cancelled));
    canceller.join().unwrap();
}

struct Elements;

impl Read for Elements {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        buffer.fill(b' ');
        buffer.chunks_exact_mut(4).for_each(|place| place.copy_from_slice(b"<b/>"));
        Ok(buffer.len())
    }
}

fn endless() -> [Input; 1] {
    [Input::reader("endless", b"<a>".chain(Elements))]
}

#[test]
fn the_evaluator_stops() {
    let all = "(1 to 1000000000000000)";
    for query in [
        all.to_owned(),
        format!("sum({all})"),
        format!("max({all})"),
        format!("{all} = 0"),
        format!("index-of({all}, 0)"),
        format!("{all}[. mod 2 = 3]"),
        format!("some $i in {all} satisfies $i = 0"),
        format!("for $i in {all} where $i = 0 return $i"),
        "declare function local:f($n) { $n = 0 or (local:f($n - 1) and local:f($n - 1)) }; local:f(90)".to_owned(),
    ] {
        is_stopped(|options| Query::new(&query, options)?.analyze([]));
    }
    assert_eq!(ask::<&str>(&format!("deep-equal({all}, {all})"), []), ["true"]);
}

#[test]
fn reading_stops_and_leaves_an_index_as_it_was() {
    is_stopped(|options| Query::new("group //b by .", options)?.run(endless()));
    is_stopped(|options| describe(endless(), options));
    is_stopped(|options| Collection::open(endless(), options));
    let folder = Folder::new();
    let file = folder.path("a.twx");
    index([Input::bytes("old", "<old/>")], &file, &Options::new()).unwrap();
    is_stopped(|options| index(endless(), &file, options));
    is_stopped(|options| append(endless(), &file, options));
    assert_eq!(ask("/*", [&file]), ["<old/>"]);
}

/// Cancels at the first record, and counts them.
struct Canceller(Progress, usize);

impl Sink for Canceller {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        self.0.cancel();
        self.1 += 1;
        Ok(())
    }

    fn item(&mut self, _: Item<'_>) -> io::Result<()> {
        self.record(Record::default())
    }
}

#[test]
fn operators_and_sorts_stop() {
    let all = Collection::open([Input::bytes("a", document(1, 500))], &tiny(500)).unwrap();
    for query in [
        "//b",
        "rows //b return (p)",
        "group //b by p",
        "group //b by p order by p desc",
        "rows //b order by p return (p)",
    ] {
        let mut sink = Canceller(Progress::new(), 0);
        let error = Query::new(query, &tiny(500).progress(&sink.0)).unwrap().stream([all.input()], &mut sink);
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Cancelled);
        assert!((1..20).contains(&sink.1), "{query} gave {}", sink.1);
    }
}
