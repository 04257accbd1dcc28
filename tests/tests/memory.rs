//! Bounds the memory that is really taken, by counting every allocation of the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use twigdex::assist::Catalog;
use twigdex::columnar::{Encoded, Encoder, PackEncoder};
use twigdex::{Input, Item, Options, Query, Record, Schema, Sink};

const MB: usize = 1 << 20;

static HELD: AtomicUsize = AtomicUsize::new(0);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn take(bytes: usize) {
    ALLOCATIONS.fetch_add(1, Relaxed);
    PEAK.fetch_max(HELD.fetch_add(bytes, Relaxed) + bytes, Relaxed);
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        HELD.fetch_sub(layout.size(), Relaxed);
        take(size);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(block, layout, size) }
    }
}

/// The counts are those of the whole process, so tests take turns.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `work` gives, and the most bytes that it held at once.
fn peak<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    let result = work();
    let peak = PEAK.load(Relaxed) - before;
    println!("{:.1} MB", peak as f64 / MB as f64);
    (result, peak)
}

/// A document that is made as it is read.
fn document(records: usize, record: fn(usize) -> String) -> Input {
    struct Records(std::ops::Range<usize>, fn(usize) -> String, io::Cursor<String>);

    impl Read for Records {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            if self.2.position() == self.2.get_ref().len() as u64 {
                self.2 = io::Cursor::new(self.0.by_ref().take(100).map(self.1).collect());
            }
            self.2.read(out)
        }
    }
    let records = Records(0..records, record, io::Cursor::default());
    Input::reader("made.xml", b"<r>".chain(records).chain(&b"</r>"[..]))
}

/// Counts records and items, and keeps none.
struct Tally(usize);

impl Sink for Tally {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        self.0 += 1;
        Ok(())
    }

    fn item(&mut self, _: Item<'_>) -> io::Result<()> {
        self.0 += 1;
        Ok(())
    }
}

fn answers(query: &str, input: Input, memory: usize) -> usize {
    let (options, mut tally) = (Options::new().threads(2).memory(memory as u64), Tally(0));
    Query::new(query, &options).unwrap().stream([input], &mut tally).unwrap();
    tally.0
}

fn long_record(n: usize) -> String {
    format!("<e k='{}'><t>{n:x<400}</t></e>", n % 7)
}

#[test]
fn a_scan_takes_a_few_megabytes_of_a_large_document() {
    let (_turn, records) = (turn(), 60_000);
    assert!(long_record(0).len() * records > 23 * MB);
    for (query, count) in [("count(//e[t])", 1), ("//e/t", records), ("group //e by @k return (count(t))", 7)] {
        let (found, bytes) = peak(|| answers(query, document(records, long_record), 1024 * MB));
        assert!(found == count && bytes < 6 * MB, "{query}: {found} answers in {bytes} bytes");
    }
}

#[test]
fn groups_values_and_sorts_stay_near_the_budget() {
    let (_turn, records) = (turn(), 60_000);
    let queries = [
        ("group //e by t return (count())", records),
        ("group //e by @k return (count(distinct(t)))", 7),
        ("rows //e order by t desc return (t)", records),
    ];
    for (query, count) in queries {
        let [tight, roomy] =
            [8, 1024].map(|budget| peak(|| answers(query, document(records, long_record), budget * MB)));
        assert_eq!((tight.0, roomy.0), (count, count), "{query}");
        assert!(tight.1 < 2 * 8 * MB && roomy.1 > 24 * MB, "{query}: {} and {} bytes", tight.1, roomy.1);
    }
}

/// How many paths and outline entries it gives.
fn described(input: Input, memory: usize) -> (usize, usize) {
    let catalog = Catalog::read([input], &Options::new().threads(2).memory(memory as u64)).unwrap();
    (catalog.paths().map(Result::unwrap).count(), catalog.outline().map(Result::unwrap).count())
}

#[test]
fn describing_takes_the_budget_and_a_little_for_each_path() {
    let (_turn, names) = (turn(), 100_000);
    let (found, bytes) = peak(|| described(document(names, |n| format!("<n{n}>{n}</n{n}>")), 8 * MB));
    assert!(found == (names + 1, names + 1) && bytes < 8 * MB + 350 * names, "{found:?} in {bytes} bytes");
}

#[test]
fn the_values_that_describing_follows_stay_within_the_budget() {
    let _turn = turn();
    let input = || document(90_000, |n| format!("<n{0}>{n:x<200}</n{0}>", n % 100));
    let [tight, roomy] = [8, 1024].map(|budget| peak(|| described(input(), budget * MB)));
    assert_eq!((tight.0, roomy.0), ((101, 101), (101, 101)));
    assert!(tight.1 < 8 * MB && roomy.1 > 24 * MB, "{} and {} bytes", tight.1, roomy.1);
}

#[test]
fn one_long_text_is_held_about_twice_and_comes_out_whole() {
    let (_turn, lines) = (turn(), 240_000);
    let line = |n| match n {
        0 => "<a>1</a><t>first</t><t>".to_owned(),
        239_999 => "</t><t>last</t><z>2</z>".to_owned(),
        _ => format!("{n:x<100}"),
    };
    let query = "/r[a = 1 and z = 2 and t = 'first' and t = 'last']/t[contains(., 'x239998x')]";
    let (found, bytes) = peak(|| answers(query, document(lines, line), 1024 * MB));
    assert!(found == 1 && bytes < 3 * 100 * lines, "{found} answers in {bytes} bytes");
}

/// Counts the bytes that workers have encoded for it, and takes nothing else.
struct Encoding(usize);

impl Sink for Encoding {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        Err(io::Error::other("a record was not encoded"))
    }

    fn item(&mut self, _: Item<'_>) -> io::Result<()> {
        Err(io::Error::other("rows gave an item"))
    }

    fn encoder(&self, _: &Schema) -> Option<Box<dyn Encoder>> {
        Some(Box::new(PackEncoder))
    }

    fn commit(&mut self, encoded: Encoded) -> io::Result<()> {
        self.0 += encoded.bytes.len();
        Ok(())
    }
}

#[test]
fn rows_reach_an_encoder_without_an_allocation_for_each() {
    const ROWS: usize = 50_000;
    let _turn = turn();
    let xml: String = (0..ROWS).map(|n| format!("<r id='{n}'><a>first {n}</a><b>second {}</b></r>", n % 7)).collect();
    let input = Input::bytes("a.xml", format!("<t>{xml}</t>"));
    let query = Query::new("rows //r return (@id, a, b)", &Options::new().threads(2)).unwrap();
    let (mut sink, before) = (Encoding(0), ALLOCATIONS.load(Relaxed));
    query.stream([input], &mut sink).unwrap();
    let allocations = ALLOCATIONS.load(Relaxed) - before;
    assert!(sink.0 > 20 * ROWS && allocations < ROWS / 10, "{} bytes, {allocations} allocations", sink.0);
}
