//! `twigdex check`: the violations of dependencies, or the dependencies that hold.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use twigdex::check::{Check, Finding, Violation, discover};
use twigdex::{ErrorKind, Input, Options, Progress, Sink};

use super::inputs::{STDIN, input, or_stdin};
use super::words::warn;
use crate::args::{OutputArgs, ReadingArgs};
use crate::destination::protect;
use crate::failure::{Failure, Result};
use crate::printer::Printer;
use crate::terminal::say;

const VIOLATED: u8 = 3;
/// The members of a discovery that names none.
const RECORDS: &str = "/*/*";

const EXAMPLES: &str = "\
Examples:
  twigdex check '/db/order/@customer -> /db/order/address' orders.xml
  twigdex check '/db/order/@id -> /db/order' orders/
  twigdex check -f rules.txt orders.twx
  twigdex check --discover /db/order orders.xml

The exit status is 3 if a dependency is violated, 0 if all hold, and 1 if a path matches nothing.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// 'PATH, ... -> PATH'; left out with -f. With --discover, the path of the members [default: /*/*]
    #[arg(required_unless_present_any = ["file", "discover"])]
    dependency: Option<PathBuf>,
    /// Files, folders, globs, archives or indexes [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Read dependencies from a file, one on each line
    #[arg(short, long, value_name = "FILE", conflicts_with = "discover")]
    file: Option<PathBuf>,
    /// List the keys and one-path dependencies that hold, or nearly hold, among the members' fields
    #[arg(long)]
    discover: bool,
    /// With --discover, the share of cases that may be exceptions
    #[arg(long, value_name = "SHARE", default_value_t = 0.05, requires = "discover")]
    tolerance: f64,
    /// Bind a prefix, so that its names match by URI; `=URI` sets the default for elements
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = binding)]
    namespaces: Vec<(String, String)>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).ok_or("there is no `=` in it")
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let progress = Progress::new();
    let bind = |options: Options, (prefix, uri): &(String, String)| options.namespace(prefix, uri);
    let options = args.namespaces.iter().fold(args.reading.options(&progress)?, bind);
    if args.discover {
        return list(args, &options, &progress).map(|()| ExitCode::SUCCESS);
    }
    let check = Check::new(&text(args)?, &options)?;
    let (inputs, mut printer) = prepare(args, args.file.is_some(), &progress)?;
    printer.schema(&Violation::schema())?;
    let mut is_violated = false;
    let checked = check.run(inputs, |violation| {
        is_violated = true;
        printer.record(violation.into())
    });
    let done = match checked {
        Ok(report) => printer.finish().map(|()| warn(report.warnings())).map_err(Failure::from),
        // A violation is a verdict, whatever else could not be checked.
        Err(error) if is_violated && error.kind() == ErrorKind::Unmatched => {
            printer.finish().map(|()| _ = Failure::from(error).report()).map_err(Failure::from)
        }
        Err(error) => {
            printer.abandon();
            Err(error.into())
        }
    };
    match done {
        // The verdict stands, however little of it was read.
        Ok(()) | Err(Failure::ClosedPipe) => Ok(ExitCode::from(if is_violated { VIOLATED } else { 0 })),
        Err(failure) => Err(failure),
    }
}

fn list(args: &Args, options: &Options, progress: &Progress) -> Result<()> {
    // A path such as /data may name a folder too, but then no input would follow it by chance.
    let is_input =
        |word: &Path| word == Path::new(STDIN) || word.is_file() || (word.is_dir() && args.inputs.is_empty());
    let members = args.dependency.as_deref().filter(|word| !is_input(word));
    if members.is_none() {
        say("note", &format!("no members were named, so they are {RECORDS}; give their path before the inputs"));
    }
    let (inputs, mut printer) = prepare(args, members.is_none(), progress)?;
    let discovery = discover(members.map_or(Ok(RECORDS), utf8)?, args.tolerance, inputs, options)?;
    printer.schema(&Finding::schema())?;
    discovery.findings.into_iter().try_for_each(|finding| printer.record(finding.into()))?;
    printer.finish()?;
    warn(&discovery.warnings);
    Ok(())
}

fn prepare(args: &Args, first_is_input: bool, progress: &Progress) -> Result<(Vec<Input>, Printer)> {
    let named: Vec<_> = args.dependency.iter().filter(|_| first_is_input).chain(&args.inputs).cloned().collect();
    let inputs = or_stdin(&named, true);
    if let Some(target) = &args.output.output {
        protect(target, inputs.iter().copied().chain(args.file.as_deref()).chain(args.reading.dtd.as_deref()))?;
    }
    let mut printer = Printer::new(&args.output)?;
    printer.show(progress);
    Ok((inputs.into_iter().map(input).collect(), printer))
}

fn text(args: &Args) -> Result<String> {
    let Some(file) = &args.file else {
        let word = args.dependency.as_deref().unwrap_or(Path::new(""));
        if word.is_file() {
            let remedy = "to read dependencies from a file, use -f";
            return Err(Failure::Usage(format!(
                "{} is a file, but the dependency comes first; {remedy}",
                word.display()
            )));
        }
        return utf8(word).map(str::to_owned);
    };
    let read = if file == Path::new(STDIN) {
        std::io::read_to_string(std::io::stdin())
    } else {
        std::fs::read_to_string(file)
    };
    let failure = |error| Failure::Usage(format!("cannot read the dependencies from {}: {error}", file.display()));
    Ok(read.map_err(failure)?.trim_start_matches('\u{FEFF}').to_owned())
}

fn utf8(word: &Path) -> Result<&str> {
    word.to_str().ok_or_else(|| Failure::Usage("the path is not UTF-8".to_owned()))
}
