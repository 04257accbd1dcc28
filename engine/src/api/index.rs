//! Building and checking an index.

use std::ops::ControlFlow;
use std::path::Path;

use twigdex_store::{Forest, IndexWriter, Segment};

use super::Inputs;
use crate::notes::Notes;
use crate::scan::Scan;
use crate::{Error, ErrorKind, Input, Options, Report, Result, structures};

/// Stores all of `inputs` in one file, which then answers every query as they would.
///
/// The file is replaced whole or not at all, and only if it is an index and no input.
pub fn index(inputs: impl IntoIterator<Item = Input>, file: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let (inputs, file): (Vec<Input>, _) = (inputs.into_iter().collect(), file.as_ref());
    check_target(&inputs, file)?;
    let (inputs, notes) = (Inputs::open(inputs, options)?, Notes::default());
    let mut writer = IndexWriter::create(file, options.drafts.as_deref())?;
    let build = |_, forest: Forest| {
        let extended = |number| structures::attach(forest.segment(number)?, &options.structures, &notes);
        let extended: Vec<Option<Segment>> = (0..forest.segment_count()).map(extended).collect::<Result<_>>()?;
        Ok((forest, extended))
    };
    let write = |(forest, extended): (Forest, Vec<Option<Segment>>)| {
        for (number, extended) in extended.iter().enumerate() {
            writer.push(extended.as_ref().map_or_else(|| forest.segment(number), Ok)?)?;
        }
        Ok(ControlFlow::Continue(()))
    };
    Scan::of_everything(options, &notes).run(inputs, build, write)?;
    writer.commit()?;
    Ok(Report { warnings: notes.take() })
}

fn check_target(inputs: &[Input], file: &Path) -> Result<()> {
    let refuse = |why: &str| {
        Err(Error::new(ErrorKind::Query, format!("{} {why}; choose another name for the index", file.display())))
    };
    if inputs.is_empty() {
        return Err(Error::new(ErrorKind::Query, "there is no input to index; name a file or a folder"));
    }
    let Ok(target) = file.canonicalize() else { return Ok(()) };
    if inputs.iter().filter_map(Input::as_path).any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        return refuse("is an input");
    }
    let is_empty = target.metadata().is_ok_and(|about| about.is_file() && about.len() == 0);
    if is_empty || twigdex_store::is_index(&target) { Ok(()) } else { refuse("exists and is no index") }
}

/// Reads every checksum of an index.
pub fn verify(file: impl AsRef<Path>) -> Result<()> {
    Ok(Forest::open(file.as_ref())?.verify()?)
}
