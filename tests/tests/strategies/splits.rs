//! A job that is run split by split gives the answer of one run, wherever the cuts fall.

use std::cell::Cell;
use std::io::Cursor;

use proptest::prop_assert_eq;
use twigdex::split::{File, Found, Job};
use twigdex::{Answer, ErrorKind, Input, Options, Query, Record, Thresholds};

use crate::harness::{Data, Printer, for_seeds};
use crate::{documents, queries};

fn file(name: &str, bytes: impl Into<Vec<u8>>) -> File {
    let bytes = bytes.into();
    File::remote(name, bytes.len() as u64, move |at| Ok(Box::new(Cursor::new(bytes[at as usize..].to_vec()))))
}

#[derive(Debug, Default)]
struct Outcome {
    printed: String,
    records: Vec<Record>,
    warnings: Vec<String>,
    splits: usize,
    /// The most rounds of surveys that a file took.
    rounds: usize,
}

/// Runs each split alone, or two together if `in_pairs`, and each of `buckets` alone.
fn run(job: &Job, files: &[File], bytes: u64, buckets: u32, in_pairs: bool) -> twigdex::Result<Outcome> {
    let (mut outcome, mut splits) = (Outcome::default(), Vec::new());
    for file in files {
        let mut cutter = job.cutter(file, bytes)?;
        for round in 1.. {
            let requests = cutter.requests()?;
            if requests.is_empty() {
                break;
            }
            requests.iter().rev().try_for_each(|request| cutter.add(&job.survey(file, request)?))?;
            outcome.rounds = outcome.rounds.max(round);
        }
        splits.extend(cutter.finish()?.into_iter().map(|(split, _)| (file.clone(), split)));
    }
    outcome.splits = splits.len();
    let tasks = splits.chunks(1 + usize::from(in_pairs));
    if job.group_schema().is_none() {
        for (number, task) in tasks.enumerate() {
            let mut printer = Printer::default();
            job.rows(task, &mut printer)?;
            outcome.printed.extend(String::from_utf8_lossy(&printer.out).split_inclusive('\n').skip(number.min(1)));
        }
        return Ok(outcome);
    }
    let (mut blocks, mut remarks, mut placed) = (vec![Vec::new(); buckets as usize], Vec::new(), Vec::new());
    for (number, task) in (0..).zip(tasks) {
        remarks.push(job.partial(number, task, buckets, |bucket, block| {
            blocks[bucket as usize].insert(0, block);
            Ok(())
        })?);
    }
    for own in blocks {
        remarks.push(job.finish(own.into_iter().map(Ok), |order, key, record| {
            placed.push(((order.to_vec(), key.to_vec()), record));
            Ok(())
        })?);
    }
    placed.sort_by(|a, b| a.0.cmp(&b.0));
    let limit = job.limit().map_or(placed.len(), |limit| placed.len().min(limit as usize));
    let last = limit.checked_sub(1).filter(|_| job.keeps_ties()).map(|last| placed[last].0.0.clone());
    let stays =
        placed.into_iter().enumerate().filter(|(at, (place, _))| *at < limit || Some(&place.0) == last.as_ref());
    outcome.records = stays.map(|(_, (_, record))| record).collect();
    Ok(Outcome { warnings: job.warnings(&remarks)?, ..outcome })
}

fn job(query: &str, options: &Options) -> Job {
    Job::new(&Query::new(query, options).unwrap()).unwrap()
}

fn whole(query: &str, xml: &[u8], options: &Options) -> twigdex::Result<Answer> {
    Query::new(query, options)?.run([Input::bytes("t.xml", xml)])
}

/// Compares at every size of split, and gives the most splits and rounds that any took.
fn agree_at_every_size(query: &str, xml: &[u8], options: &Options) -> (usize, usize) {
    let (expected, job) = (whole(query, xml, options).unwrap(), job(query, options));
    assert!(!expected.records().is_empty());
    (1..xml.len() as u64).fold((0, 0), |(splits, rounds), bytes| {
        let found = run(&job, &[file("t.xml", xml)], bytes, 2, false).unwrap();
        assert_eq!(found.records, expected.records(), "{query} in splits of {bytes}");
        (splits.max(found.splits), rounds.max(found.rounds))
    })
}

fn cuts_below_root(query: &str) -> bool {
    let Ok(job) = Query::new(query, &Options::new()).and_then(|query| Job::new(&query)) else { return false };
    let file = file("t.xml", "<r><a/></r>");
    let mut cutter = job.cutter(&file, 3).unwrap();
    cutter.requests().unwrap().iter().for_each(|request| cutter.add(&job.survey(&file, request).unwrap()).unwrap());
    cutter.finish().unwrap().len() > 1
}

#[test]
fn random_queries_agree_on_ranges_and_on_segments() {
    let [cut_raw, cut_indexed, redone] = [const { Cell::new(0) }; 3];
    for_seeds(24, |dice| {
        let words = dice.one_in(2);
        let documents: Vec<String> =
            documents::collection(dice, words).iter().map(|xml| xml.replace("<?p i?>", "<?p <a><b> ?>")).collect();
        let pieces = Options::new()
            .piece_sizes(dice.pick(&[16, 60, 300]), dice.pick(&[40, 120, 400]))
            .thresholds(Thresholds::LOW);
        let raw = Data::Raw(documents.clone());
        let indexed = raw.indexed(&pieces.clone().with(dice.pick(&["all", "value"])).unwrap());
        let Data::Indexed(index, _) = &indexed else { unreachable!() };
        let files = documents.iter().zip(0..).map(|(xml, number)| file(&format!("{number}.xml"), xml.as_str()));
        let ways = [(files.collect(), &cut_raw, 1), (vec![File::local(index).unwrap()], &cut_indexed, 30)];
        for _ in 0..6 {
            // Most random queries hold the root, and leave nothing to cut.
            let tries = dice.pick(&[1, 30, 30, 30, 30]);
            let candidates: Vec<String> = (0..tries).map(|_| queries::records(dice)).collect();
            let text = candidates.iter().find(|text| cuts_below_root(text)).unwrap_or(&candidates[0]).clone();
            let options = pieces.clone().threads(dice.pick(&[1, 3])).memory(dice.pick(&[1 << 30, 1 << 30, 1]));
            let Ok(query) = Query::new(&text, &options) else { continue };
            let (Ok(job), Ok(expected)) = (Job::new(&query), query.run(raw.inputs())) else { continue };
            for (files, cut, scale) in &ways {
                let bytes = scale * dice.pick(&[25, 80, 300]);
                let found = run(&job, files, bytes, dice.pick(&[1, 3, 7]), dice.one_in(3));
                let case = format!("\n{text}\nin splits of {bytes} of {files:?}\n{documents:?}");
                let found = found.unwrap_or_else(|error| panic!("{error}{case}"));
                match expected.schema().filter(|_| job.group_schema().is_some()) {
                    // As text, since NaN is not equal to itself.
                    Some(_) => {
                        prop_assert_eq!(format!("{:?}", found.records), format!("{:?}", expected.records()), "{}", case)
                    }
                    None => prop_assert_eq!(found.printed, raw.answer(&text, &options).unwrap(), "{}", case),
                }
                cut.set(cut.get() + usize::from(found.splits > documents.len()));
                redone.set(redone.get() + usize::from(found.rounds > 1));
            }
        }
        Ok(())
    });
    assert!(cut_raw.get() > 40 && cut_indexed.get() > 40 && redone.get() > 0, "{cut_raw:?} {cut_indexed:?} {redone:?}");
}

#[test]
fn a_false_start_is_surveyed_again() {
    let xml = "<!DOCTYPE r [<!ENTITY e '<m k=\"e\"/>]>'><!-- <m k='dtd'> -->]><r><m k='1'><![CDATA[<m k='x'/></m>\
               <![CDATA[<!--]]></m><!-- <m k='y'></m></r> --><?p <m k='z'/> <m a=' ?><m k='2>'>--></m>&e;<m k='3'/></r>";
    let (splits, rounds) = agree_at_every_size("group //m return (list(@k), list(.))", xml.as_bytes(), &Options::new());
    assert!(splits == 4 && rounds > 1, "{splits} splits, {rounds} rounds");
}

#[test]
fn members_inside_members_stay_whole_and_count_once() {
    let xml =
        b"<r xmlns:p='urn:p'><s c='a'><p:m><v>1</v><p:m><v>2</v></p:m><v>3</v></p:m></s><s c='b'><p:m/><p:m/></s></r>";
    let options = Options::new().namespace("q", "urn:p");
    let held = agree_at_every_size("group //q:m by ancestor::s/@c return (count(), list(.//v))", xml, &options);
    let anywhere = agree_at_every_size("group //* by name() return (count(), list(@c))", xml, &options);
    assert_eq!((held.0, anywhere.0), (6, 10));
    assert_eq!(agree_at_every_size("group //v return (count(following::v))", xml, &options).0, 1);
}

#[test]
fn only_bytewise_encodings_are_cut() {
    let declared = |label: &str, text: &[u8]| {
        [format!("<?xml version='1.0' encoding='{label}'?><r><m>").as_bytes(), text, b"</m><m>", text, b"</m></r>"]
            .concat()
    };
    let wide: Vec<u8> = "\u{FEFF}<r><m>é</m><m>é</m></r>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let marked = "\u{FEFF}<r><m>é</m><m>é</m></r>".into();
    for (xml, splits) in
        [(declared("ISO-8859-1", b"\xE9"), 3), (declared("Shift_JIS", b"\x83]"), 1), (wide, 1), (marked, 3)]
    {
        assert_eq!(agree_at_every_size("group //m by . return (count())", &xml, &Options::new()).0, splits);
    }
}

#[test]
fn a_lenient_reading_is_cut_between_roots_and_may_be_cut_off() {
    let xml = b"<m><v>1 & 2</v></m>\n<?xml version='1.0'?><!DOCTYPE m [<!ELEMENT m ANY>]><m><v>3</v></m><m><v>4</v><v";
    let options = Options::new().lenient();
    assert_eq!(agree_at_every_size("group /m return (list(.))", xml, &options).0, 3);
    agree_at_every_size("group //v/ancestor::node() return (count())", xml, &options);
}

#[test]
fn repairs_and_line_ends_do_not_depend_on_the_cuts() {
    let query = "group //v return (list(.))";
    let late =
        b"<!-- c --><?xml version='1.0' encoding='cp850'?><m><v>\x82</v><v>&#xD83D;&#xDE00;</v></m>x<m><v>3</v></m>y";
    assert!(agree_at_every_size(query, late, &Options::new().lenient()).0 > 1);
    let newer = "<?xml version='1.1'?><m><v\u{85}>&#1;</v><v>\u{2028}2</v></m>";
    assert_eq!(agree_at_every_size(query, newer.as_bytes(), &Options::new()).0, 1);
}

#[test]
fn a_skipped_file_adds_nothing_to_a_job() {
    let (query, good) = ("group //v return (sum(.))", "<m><v>1</v><v>2</v></m>");
    let files = [file("bad.xml", "<m><v>10</v><v>20</v></n>"), file("good.xml", good)];
    let found = run(&job(query, &Options::new().skip_bad_files()), &files, 5, 2, false).unwrap();
    assert_eq!(found.records, whole(query, good.as_bytes(), &Options::new()).unwrap().records());
    assert!(found.warnings[0].starts_with("skipped bad.xml:1:"), "{:?}", found.warnings);
}

#[test]
fn a_fault_is_reported_at_its_place_in_the_file() {
    let (query, options) = ("group //m return (sum(.))", Options::new());
    let faults = [
        "<m>é&</m>",
        "<m></n>",
        "<m>",
        "</r><r>",
        "<m a='1' a='2'><m/></m>",
        "<!--",
        "<m>1 < 2</m>",
        "<u:m><m/></u:m>",
    ];
    for fault in faults {
        let xml = format!("<r>\n<m>1</m>\n<x>é</x><m>2</m>{fault}<m>3</m>\n<m>4</m></r>");
        let first_line = |error: twigdex::Error| error.to_string().lines().next().map(str::to_owned);
        let expected = first_line(whole(query, xml.as_bytes(), &options).unwrap_err());
        for bytes in 1..xml.len() as u64 {
            let found = run(&job(query, &options), &[file("t.xml", xml.as_str())], bytes, 1, false);
            assert_eq!(first_line(found.unwrap_err()), expected, "{fault} in splits of {bytes}");
        }
    }
}

#[test]
fn warnings_are_those_of_one_run() {
    let xml = b"<r><m><v>x</v></m><m><v>y</v><rare/></m><m><v>2</v></m></r>";
    let (query, options) = ("group //m return (sum(v), count(rare), count(rarer))", Options::new().skip_bad_numbers());
    let found = run(&job(query, &options), &[file("t.xml", &xml[..])], 5, 2, false).unwrap();
    assert_eq!((found.splits, found.warnings.len()), (4, 2));
    assert_eq!(found.warnings, whole(query, xml, &options).unwrap().warnings());

    let stray = file("notes.txt", "plain words");
    assert_eq!(
        run(&job(query, &options), std::slice::from_ref(&stray), 5, 1, false).unwrap_err().kind(),
        ErrorKind::Input
    );
    let found = run(&job(query, &options), &[stray.found(Found::InFolder)], 5, 1, false).unwrap();
    assert!(found.warnings[0].contains("passed over 1 file"), "{:?}", found.warnings);
}

#[test]
fn a_query_that_cannot_be_split_is_refused_with_the_reason() {
    for (query, reason) in [
        ("count(//a)", "XPath or XQuery"),
        ("group (//a)[1] return (count())", "a position among them all"),
        ("declare variable $n := count(//a); group //a where b > $n", "reads all of the input"),
        ("group <a/> return (count())", "no input"),
        ("rows //a", "decides the columns"),
        ("rows //a limit 3 return (b)", "`limit`"),
        ("group //a by b return (count() then by current-date() return (count()))", "current date"),
    ] {
        let error = Job::new(&Query::new(query, &Options::new()).unwrap()).unwrap_err();
        assert!(error.kind() == ErrorKind::Query && error.to_string().contains(reason), "{query}: {error}");
    }
}

#[test]
fn bytes_of_another_step_query_or_file_are_refused() {
    let (own, other) = (job("group //a by b", &Options::new()), job("group //a by c", &Options::new()));
    let xml = file("t.xml", "<a><b>1</b></a>");
    let split = own.cutter(&xml, 100).unwrap().finish().unwrap().remove(0).0;
    let mut block = Vec::new();
    let keep = |_, own| {
        block = own;
        Ok(())
    };
    own.partial(0, &[(xml, split.clone())], 1, keep).unwrap();
    let finish = |job: &Job, block: &[u8]| job.finish([Ok(block.to_vec())], |_, _, _| Ok(())).is_ok();
    assert!(finish(&own, &block) && !finish(&other, &block) && !finish(&own, &split));
    assert!((0..block.len()).all(|length| !finish(&own, &block[..length])));
    assert!(own.partial(0, &[(file("t.xml", "<a/>"), split)], 1, |_, _| Ok(())).is_err());
}
