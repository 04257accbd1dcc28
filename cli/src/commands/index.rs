//! `twigdex index` and `twigdex verify`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use twigdex::{Options, Progress};
use twigdex_output::printable;

use super::inputs::input;
use super::words::{in_bytes, warn};
use crate::args::IndexArgs;
use crate::destination::{Draft, Naming, cannot_write, is_stream, protect};
use crate::failure::{Failure, Result};
use crate::progress::Bar;
use crate::terminal::say;

pub(crate) fn index(args: &IndexArgs) -> Result<()> {
    let (start, progress, target) = (Instant::now(), Progress::new(), args.output.as_path());
    let options = args.with.iter().try_fold(args.reading.options(&progress)?, |options, name| options.with(name))?;
    if target == Path::new("-") || is_stream(target) {
        let message = "an index cannot go to standard output, a pipe or a device: give -o a file's name";
        return Err(Failure::Usage(message.to_owned()));
    }
    protect(target, args.inputs.iter().chain(&args.reading.dtd).map(PathBuf::as_path))?;
    // A file that is there already is replaced only if it is an index, whatever it is called.
    if !target.exists() {
        Naming::of(target).must_suit("an index", &["twx", "db"])?;
    }
    // An append writes into the index itself.
    let draft = (!(args.append && target.is_file())).then(|| Draft::beside(target)).transpose();
    let draft = draft.map_err(|error| cannot_write(target, error))?;
    let options = draft.iter().map(Draft::folder).fold(options, Options::draft_folder);
    let inputs = args.inputs.iter().map(|path| input(path));
    let file = draft.as_ref().map_or(target, Draft::target);
    let bar = Bar::start(&progress);
    let report =
        if args.append { twigdex::append(inputs, file, &options) } else { twigdex::index(inputs, file, &options) };
    drop(bar);
    warn(report?.warnings());
    if let Some(written) = target.metadata().ok().filter(|_| io::stderr().is_terminal()) {
        let seconds = start.elapsed().as_secs_f64();
        say("wrote", &format!("{}, {}, in {seconds:.2} s", target.display(), in_bytes(written.len())));
    }
    Ok(())
}

pub(crate) fn verify(index: &Path) -> Result<()> {
    let bar = Bar::start(&Progress::new());
    twigdex::verify(index)?;
    drop(bar);
    Ok(writeln!(io::stdout(), "{}: every checksum is right", printable(&index.to_string_lossy()))?)
}
