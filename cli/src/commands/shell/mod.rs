//! `twigdex shell`: opens the inputs once, and carries out one entry after another.

mod complete;
mod editor;
mod entry;
mod outline;
mod script;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use twigdex::{Collection, Options, Progress, Query};
use twigdex_output::{Chart, Format};

use self::editor::Editor;
use self::entry::{Entry, HELP, format_named};
use super::describe::print_overview;
use super::inputs::{STDIN, input};
use super::words::warn;
use super::{explain, query};
use crate::args::{LanguageArgs, OutputArgs, PlanningArgs, ReadingArgs};
use crate::destination::{Destination, protect};
use crate::failure::{Failure, Result};
use crate::interrupt::Cancelling;
use crate::printer::Printer;
use crate::progress::Bar;
use crate::terminal::say;

const EXAMPLES: &str = "\
Examples:
  twigdex shell books.xml
  twigdex shell books.twx shops/ --memory 2G
  echo 'count(//book)' | twigdex shell books.xml

Inside, .help lists the commands and keys. Tab completes the inputs' own paths, and Ctrl-C stops a query.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Files, folders, globs, archives or indexes
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    planning: PlanningArgs,
}

struct Shell<'a> {
    args: &'a Args,
    collection: Collection,
    options: Options,
    is_interactive: bool,
    format: Option<Format>,
    is_timing: bool,
    /// The last query that was understood.
    last: Option<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if args.inputs.iter().any(|input| input == Path::new(STDIN)) {
        return Err(Failure::Usage("the shell reads its queries from standard input: name a file".to_owned()));
    }
    let (start, progress) = (Instant::now(), Progress::new());
    let options = query::options(args.reading.options(&progress)?, &args.language, &args.planning)?;
    let bar = Bar::start(&progress);
    let collection = Collection::open(args.inputs.iter().map(|path| input(path)), &options)?;
    drop(bar);
    warn(collection.warnings());
    let is_interactive = io::stdin().is_terminal();
    let mut shell =
        Shell { args, collection, options, is_interactive, format: None, is_timing: is_interactive, last: None };
    if is_interactive { shell.converse(start) } else { shell.follow_script() }
}

impl Shell<'_> {
    fn converse(&mut self, start: Instant) -> Result<()> {
        // From here on, Ctrl-C never ends the shell.
        drop(Cancelling::begin(&Progress::new())?);
        let mut editor = Editor::new(&self.collection, &self.options)?;
        let hints = "Try .describe or .help; Tab completes; Ctrl-D quits.";
        say("twigdex", &format!("opened in {}. {hints}", duration(start.elapsed())));
        while let Some(text) = editor.read()? {
            match self.carry_out(&text) {
                Ok(Next::Continue) => {}
                Ok(Next::Quit) | Err(Failure::ClosedPipe) => break,
                // The terminal has echoed ^C, and left the cursor after it.
                Err(Failure::Cancelled) => say("\nnote", "the query was stopped"),
                Err(failure) => drop(failure.report()),
            }
        }
        Ok(())
    }

    /// The first failure ends a script.
    fn follow_script(&mut self) -> Result<()> {
        let mut lines = io::stdin().lines().peekable();
        while let Some(text) = script::next_entry(&mut lines, |text| entry::goes_on(text, &self.options))
            .map_err(|error| Failure::Usage(format!("cannot read the queries: {error}")))?
        {
            if self.carry_out(&text)? == Next::Quit {
                break;
            }
        }
        Ok(())
    }

    fn carry_out(&mut self, text: &str) -> Result<Next> {
        let (start, progress) = (Instant::now(), Progress::new());
        let _cancelling = self.is_interactive.then(|| Cancelling::begin(&progress)).transpose()?;
        let text = entry::joined(text);
        let entry = Entry::parse(&text)?;
        match entry {
            Entry::Nothing => {}
            Entry::Quit => return Ok(Next::Quit),
            Entry::Help => Destination::stdout().write(HELP.as_bytes())?,
            Entry::Format(name) => self.format = format_named(name)?,
            Entry::Timing(is_on) => self.is_timing = is_on,
            Entry::Describe => self.describe(&progress)?,
            Entry::Query(text) => {
                let (query, printer) =
                    self.prepare(text, OutputArgs { format: self.format, ..Default::default() }, &progress)?;
                query::answer(&query, vec![self.collection.input()], printer)?;
            }
            Entry::Explain { query, analyze } => {
                let (query, printer) = self.prepare(query, OutputArgs::default(), &progress)?;
                explain::show(&query, vec![self.collection.input()], printer, analyze)?;
            }
            Entry::Chart(column) => {
                let (query, mut printer) = self.prepare("", OutputArgs::default(), &progress)?;
                query::add_chart(&query, &mut printer, Chart { column: column.map(str::to_owned) })?;
                query::answer(&query, vec![self.collection.input()], printer)?;
            }
            Entry::Save(file) => self.save(file, &progress)?,
        }
        if self.is_timing && matches!(entry, Entry::Query(_) | Entry::Chart(_) | Entry::Save(_)) {
            say("time", &duration(start.elapsed()));
        }
        Ok(Next::Continue)
    }

    /// Without a text, it takes the last query.
    fn prepare(&mut self, text: &str, output: OutputArgs, progress: &Progress) -> Result<(Query, Printer)> {
        let text = Some(text.to_owned()).filter(|text| !text.is_empty()).or_else(|| self.last.clone());
        let text = text.ok_or_else(|| Failure::Usage("this needs a query before it".to_owned()))?;
        let query = Query::new(&text, &self.options.clone().progress(progress))?;
        let mut printer = Printer::of_answer(&output, &query)?;
        printer.suit(&query, &text);
        printer.show(progress);
        self.last = Some(text);
        Ok((query, printer))
    }

    fn describe(&self, progress: &Progress) -> Result<()> {
        let mut printer = Printer::new(&OutputArgs::default())?;
        printer.show(progress);
        let catalog =
            twigdex::assist::Catalog::read([self.collection.input()], &self.options.clone().progress(progress))?;
        print_overview(&catalog, printer, "Try:", str::to_owned)
    }

    fn save(&mut self, file: &str, progress: &Progress) -> Result<()> {
        let in_home = file.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let (file, args) = (in_home.unwrap_or_else(|| file.into()), self.args);
        let documents = args.language.documents.iter().map(|(_, file)| Path::new(file));
        protect(&file, args.inputs.iter().chain(&args.reading.dtd).map(PathBuf::as_path).chain(documents))?;
        let (query, printer) = self.prepare("", OutputArgs { output: Some(file), ..Default::default() }, progress)?;
        query::answer(&query, vec![self.collection.input()], printer)
    }
}

#[derive(PartialEq, Eq)]
enum Next {
    Continue,
    Quit,
}

fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}
