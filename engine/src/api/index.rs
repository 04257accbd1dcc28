//! Building an index, adding to it, and checking it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use twigdex_base::{Error, ErrorKind, Notes, Result};
use twigdex_planner::strategy::Strategy;
use twigdex_reader::Journal;
use twigdex_scan::limits::Census;
use twigdex_scan::structures::STORED;
use twigdex_scan::{Input, Inputs, Scan, structures};
use twigdex_store::{Forest, IndexWriter, Segment, SourceId, StoreError};

use crate::{Options, Report, view};

/// Stores all of `inputs` in one file, which then answers every query as they would.
///
/// The file is replaced whole or not at all, and only if it is an index and no input. It gets the [views](view) of the
/// inputs that are indexes, and no others.
pub fn index(inputs: impl IntoIterator<Item = Input>, file: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let inputs: Vec<Input> = inputs.into_iter().collect();
    let target = target(&inputs, file.as_ref())?;
    if !is_vacant(&target) && !twigdex_store::is_index(&target) {
        return Err(refusal(file.as_ref(), "exists and is no index"));
    }
    write(inputs, IndexWriter::create(&target, options.drafts.as_deref())?, &target, options)
}

/// Puts `inputs` after the documents of an index, or makes the index if there is none. All are added, or none.
///
/// A file or an archive that the index already holds, under any spelling of its path, loses its older documents. A
/// stream is always added. New segments get the structures that the index has, and its views stay current. Queries can
/// run meanwhile, and see the index as it was when they began; a second writer is refused.
///
/// Once a third of the file is dead space, it is replaced by a copy without that.
pub fn append(inputs: impl IntoIterator<Item = Input>, file: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let (inputs, file): (Vec<Input>, _) = (inputs.into_iter().collect(), file.as_ref());
    let target = target(&inputs, file)?;
    if is_vacant(&target) {
        let writer = IndexWriter::create(&target, options.drafts.as_deref())?;
        // Another writer may have finished just before the lock was taken.
        if is_vacant(&target) {
            return write(inputs, writer, &target, options);
        }
    }
    if !twigdex_store::is_index(&target) {
        return Err(StoreError::NotAnIndex { file: file.display().to_string() }.into());
    }
    write(inputs, IndexWriter::append(&target, options.probe.clone())?, &target, options)
}

/// Reads every checksum of an index, and checks that the parts of each segment agree, and that each view holds what
/// its path finds.
pub fn verify(file: impl AsRef<Path>) -> Result<()> {
    let forest = Forest::open(file.as_ref())?;
    forest.verify()?;
    view::verify(&forest, file.as_ref())
}

fn write(inputs: Vec<Input>, mut writer: IndexWriter, target: &Path, options: &Options) -> Result<Report> {
    let is_wanted =
        |&(structure, kind): &(_, u32)| options.structures.contains(structure) || writer.has_attachment(kind);
    let wanted: Vec<Strategy> = STORED.iter().zip(0..).filter(is_wanted).map(|(&structure, _)| structure).collect();
    let notes = Notes::default();
    let complete = |segment| Ok::<_, Error>(structures::attach(&segment, &wanted, &notes)?.unwrap_or(segment));
    let written = push_all(inputs, &mut writer, &wanted, options, &notes).and_then(|()| {
        let replaced = writer.drop_replaced(complete)?;
        // That a name is missing from the new documents says nothing of the index, so the warnings are dropped.
        view::refresh(&mut writer, options)?;
        view::warn_of_lost(target, &writer, &notes);
        options.settings.progress.check()?;
        writer.commit()?;
        Ok(replaced)
    });
    let mut warnings = notes.take();
    match written {
        Err(error) => return Err(error.with_warnings(warnings)),
        Ok(0) => {}
        Ok(1) => warnings.push("replaced 1 older document, whose file was given again".to_owned()),
        Ok(count) => warnings.push(format!("replaced {count} older documents, whose files were given again")),
    }
    Ok(Report { warnings })
}

fn push_all(
    inputs: Vec<Input>,
    writer: &mut IndexWriter,
    wanted: &[Strategy],
    options: &Options,
    notes: &Notes,
) -> Result<()> {
    let journal = Journal::default();
    let inputs = Inputs::open(inputs, &options.settings)?.with_journal(&journal);
    let (mut census, mut source) = (Census::new(options.settings.own_limits), (String::new(), SourceId::NONE));
    let mut push = |forest: &Forest, number: usize, segment: &Segment| {
        if number == 0 {
            view::adopt(writer, forest, notes);
        }
        options.settings.progress.check()?;
        census.count_paths(segment)?;
        census.count_nodes(segment)?;
        let source_of = |&(_, name): &(u32, &str)| {
            // The further roots that a lenient reading finds in a file have no line of their own. Nor have the
            // documents of a collection, which count as streams.
            let file = journal.take(name);
            if file.is_some() || name != source.0 {
                source = (name.to_owned(), file.flatten().map_or(SourceId::NONE, |file| SourceId::of_file(&file)));
            }
            source.1
        };
        let sources = match forest.sources(number) {
            Some(stored) => stored,
            None => segment.documents()?.iter().map(source_of).collect(),
        };
        Ok::<_, Error>(writer.push(segment, &sources)?)
    };
    // A scan hands over one segment at a time. An index comes whole, and its segments are extended one by one below.
    let extend = |forest: &Forest, number| structures::attach(forest.segment(number)?, wanted, notes);
    let build =
        |_, forest: Forest| Ok(((forest.segment_count() == 1).then(|| extend(&forest, 0)).transpose()?, forest));
    let take = |(mut ready, forest): (Option<Option<Segment>>, Forest)| {
        for number in 0..forest.segment_count() {
            let extended = ready.take().map_or_else(|| extend(&forest, number), Ok)?;
            push(&forest, number, extended.as_ref().map_or_else(|| forest.segment(number), Ok)?)?;
        }
        Ok(ControlFlow::Continue(()))
    };
    let (piece_bytes, threads) = fit_to_memory(options, !wanted.is_empty());
    Scan { piece_bytes, threads, ..Scan::of_everything(&options.settings, notes) }.run(inputs, build, take).map(drop)
}

/// The size of a segment, and how many threads may build one each. Threads give way first, so that the index is the
/// same on any number of cores.
pub(super) fn fit_to_memory(options: &Options, has_structures: bool) -> (usize, usize) {
    // What a thread holds for each byte of XML that is nothing but tags: events, rows, and the segments that wait.
    let cost = if has_structures { 128 } else { 32 };
    let room = options.settings.memory_budget() / cost;
    let segment_bytes = options.settings.segment_bytes.min(room.max(options.settings.chunk_bytes));
    (segment_bytes, (room / segment_bytes.max(1)).clamp(1, options.settings.thread_count()))
}

/// The file to write: where `file` leads, if it is a link.
fn target(inputs: &[Input], file: &Path) -> Result<PathBuf> {
    if inputs.is_empty() {
        return Err(Error::new(ErrorKind::Query, "there is no input to index; name a file or a folder"));
    }
    let Ok(real) = file.canonicalize() else { return Ok(file.to_owned()) };
    if inputs.iter().filter_map(Input::as_path).any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
        return Err(refusal(file, "is an input"));
    }
    Ok(if file.is_symlink() { real } else { file.to_owned() })
}

fn is_vacant(file: &Path) -> bool {
    file.metadata().map_or(true, |about| about.is_file() && about.len() == 0)
}

fn refusal(file: &Path, why: &str) -> Error {
    Error::new(ErrorKind::Query, format!("{} {why}; choose another name for the index", file.display()))
}
