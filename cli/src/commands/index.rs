//! `twigdex index` and `twigdex verify`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use twigdex::{Options, Progress};

use super::{in_bytes, input, warn};
use crate::args::IndexArgs;
use crate::destination::{Draft, cannot_write, protect};
use crate::failure::{Failure, Result};
use crate::progress::Bar;
use crate::terminal::{printable, say};

pub(crate) fn index(args: &IndexArgs) -> Result<()> {
    let (start, progress, target) = (Instant::now(), Progress::new(), args.output.as_path());
    let options = args.with.iter().try_fold(args.reading.options(&progress)?, |options, name| options.with(name))?;
    if target == Path::new("-") {
        return Err(Failure::Usage("an index cannot go to standard output: give -o a file's name".to_owned()));
    }
    protect(target, args.inputs.iter().chain(&args.reading.dtd).map(PathBuf::as_path))?;
    // An append writes into the index itself, so even a kill leaves nothing beside it.
    let draft = (!(args.append && target.is_file())).then(|| Draft::beside(target)).transpose();
    let draft = draft.map_err(|error| cannot_write(target, error))?;
    let options = draft.iter().map(Draft::folder).fold(options, Options::draft_folder);
    let inputs = args.inputs.iter().map(|path| input(path));
    let bar = Bar::start(&progress);
    let report =
        if args.append { twigdex::append(inputs, target, &options) } else { twigdex::index(inputs, target, &options) };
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
