//! `twigdex wrap learn`, `apply`, `show`, `merge` and `export`.

mod files;

use std::path::{Path, PathBuf};

use twigdex::Progress;
use twigdex::wrap::{Learned, Wrapper};
use twigdex_output::{Cell, Grid};

use self::files::read_examples;
pub(super) use self::files::read_wrapper;
use super::inputs::{input, or_stdin};
use super::words::{counted, warn};
use crate::args::{OutputArgs, ReadingArgs};
use crate::destination::{Destination, Escapes, Naming, protect};
use crate::failure::Result;
use crate::printer::Printer;
use crate::progress::Bar;
use crate::terminal::{say, screen};

const EXAMPLES: &str = "\
Examples:
  twigdex wrap learn page1.html --examples three.csv -o books.wrapper
  twigdex wrap apply books.wrapper pages/ -o books.csv
  twigdex query --wrapper books.wrapper 'group //record by author return (count())' pages/";

const LEARN_EXAMPLES: &str = "\
Examples:
  printf 'title,price\\nEmma,£4.50\\nDune,£7.00\\n' > two.csv
  twigdex wrap learn page1.html --examples two.csv -o books.wrapper
  twigdex wrap learn pages/ --examples two.csv --counter-examples adverts.csv -o books.wrapper

A value is all the text of an element, or between two tags, or of an attribute such as a link's href.
Leave it empty in a record that lacks it.";

const APPLY_EXAMPLES: &str = "\
Examples:
  twigdex wrap apply books.wrapper page2.html
  twigdex wrap apply books.wrapper pages/ -o books.parquet";

const SHOW_EXAMPLES: &str = "\
Examples:
  twigdex wrap show books.wrapper";

const MERGE_EXAMPLES: &str = "\
Examples:
  twigdex wrap merge title-price.wrapper title-link.wrapper -o books.wrapper";

const EXPORT_EXAMPLES: &str = "\
Examples:
  twigdex wrap export books.wrapper --to xslt -o books.xsl
  twigdex query / page1.html | xsltproc books.xsl -
  twigdex wrap export books.wrapper --to xquery -o books.xq";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Learn a wrapper from two or three records, typed as they read on a page
    #[command(after_help = LEARN_EXAMPLES)]
    Learn(LearnArgs),
    /// Take the records from pages
    #[command(after_help = APPLY_EXAMPLES)]
    Apply(ApplyArgs),
    /// Draw a wrapper's pattern
    #[command(after_help = SHOW_EXAMPLES)]
    Show {
        /// The wrapper's file
        wrapper: PathBuf,
    },
    /// Join two wrappers on the fields that they share
    #[command(after_help = MERGE_EXAMPLES)]
    Merge {
        /// The wrapper whose fields come first
        first: PathBuf,
        /// The other wrapper
        second: PathBuf,
        /// Write to a file, whole or not at all
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Write a program that takes the same records from a page's XML
    #[command(after_help = EXPORT_EXAMPLES)]
    Export {
        /// The wrapper's file
        wrapper: PathBuf,
        /// The program's language
        #[arg(long, value_name = "LANGUAGE")]
        to: Language,
        /// Write to a file, whole or not at all
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Xslt,
    Xquery,
}

#[derive(clap::Args)]
struct LearnArgs {
    /// Files, folders, globs, archives, indexes, or - for standard input
    #[arg(value_name = "PAGE", required = true)]
    pages: Vec<PathBuf>,
    /// A header that names the fields, and a row for each record to find
    #[arg(long, value_name = "FILE.csv")]
    examples: PathBuf,
    /// A header with some of those fields, and a row for each record not to find
    #[arg(long, value_name = "FILE.csv")]
    counter_examples: Option<PathBuf>,
    /// The wrapper to write
    #[arg(short, long, value_name = "NAME.wrapper")]
    output: PathBuf,
    #[command(flatten)]
    reading: ReadingArgs,
}

#[derive(clap::Args)]
struct ApplyArgs {
    /// The wrapper's file
    wrapper: PathBuf,
    /// Files, folders, globs, archives or indexes [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    match &args.action {
        Action::Learn(args) => learn(args),
        Action::Apply(args) => apply(args),
        Action::Show { wrapper } => write(None, [], read_wrapper(wrapper)?.drawing()),
        Action::Merge { first, second, output } => {
            output.as_deref().map_or(Ok(()), check_wrapper_name)?;
            write(
                output.as_deref(),
                [&**first, second],
                read_wrapper(first)?.merge(&read_wrapper(second)?)?.to_string(),
            )
        }
        Action::Export { wrapper, to, output } => {
            let (what, extensions): (_, &[_]) = match to {
                Language::Xslt => ("a stylesheet", &["xsl", "xslt", "xml", "txt"]),
                Language::Xquery => ("a query", &["xq", "txt"]),
            };
            output.iter().try_for_each(|file| Naming::of(file).must_suit(what, extensions))?;
            let program = match to {
                Language::Xslt => read_wrapper(wrapper)?.to_xslt(),
                Language::Xquery => read_wrapper(wrapper)?.to_xquery(),
            };
            write(output.as_deref(), [&**wrapper], &program)
        }
    }
}

fn check_wrapper_name(file: &Path) -> Result<()> {
    Naming::of(file).must_suit("a wrapper", &["wrapper", "txt"])
}

fn write<'a>(target: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>, text: impl AsRef<[u8]>) -> Result<()> {
    if let Some(target) = target {
        protect(target, inputs)?;
    }
    let mut destination = Destination::open(target)?;
    destination.write(text.as_ref())?;
    Ok(destination.commit()?)
}

fn learn(args: &LearnArgs) -> Result<()> {
    let examples = read_examples(&args.examples, args.counter_examples.as_deref())?;
    let files = args.pages.iter().chain([&args.examples]).chain(&args.counter_examples).chain(&args.reading.dtd);
    protect(&args.output, files.map(PathBuf::as_path))?;
    check_wrapper_name(&args.output)?;
    let progress = Progress::new();
    let (options, bar) = (args.reading.options(&progress)?, Bar::start(&progress));
    let learned = Wrapper::learn(args.pages.iter().map(|page| input(page)), &examples, &options)?;
    drop(bar);
    write(Some(&args.output), [], learned.wrapper.to_string())?;
    if args.output != Path::new("-") {
        let mut stdout = Destination::stdout();
        stdout.escape_with(Escapes::None);
        stdout.write(&summary(&learned))?;
    }
    learned.hints.iter().for_each(|hint| say("note", hint));
    warn(&learned.warnings);
    Ok(())
}

fn summary(learned: &Learned) -> Vec<u8> {
    let (records, pages) = (counted(learned.records, "record"), counted(learned.pages, "page"));
    let shown = if learned.records > learned.first.len() as u64 { ". The first few:" } else { ":" };
    let mut out = format!("It finds {records} in {pages}{shown}\n").into_bytes();
    let schema = learned.wrapper.schema();
    let mut grid = Grid::new(schema.columns().iter().map(String::as_str), screen());
    learned.first.iter().for_each(|record| grid.row(&mut out, record.values().iter().map(Cell::of).collect()));
    grid.close(&mut out);
    out
}

fn apply(args: &ApplyArgs) -> Result<()> {
    let (wrapper, progress) = (read_wrapper(&args.wrapper)?, Progress::new());
    let (options, inputs) = (args.reading.options(&progress)?, or_stdin(&args.inputs, true));
    if let Some(target) = &args.output.output {
        protect(target, inputs.iter().copied().chain([&*args.wrapper]).chain(args.reading.dtd.as_deref()))?;
    }
    let mut printer = Printer::new(&args.output)?;
    printer.show(&progress);
    let outcome = wrapper.stream(inputs.into_iter().map(input), &options, &mut printer);
    super::query::conclude(printer, outcome, false)
}
