//! `twigdex view add`, `list` and `drop`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use twigdex::view::{self, View};
use twigdex::{Options, Progress, Value};
use twigdex_output::{Cell, Format, Grid, printable};

use super::words::{warn, with_commas};
use crate::args::OutputArgs;
use crate::destination::protect;
use crate::failure::Result;
use crate::printer::Printer;
use crate::progress::Bar;

const COLUMNS: [&str; 4] = ["name", "nodes", "path", "options"];

const EXAMPLES: &str = "\
Examples:
  twigdex view add books.twx dear '//book[price > 30]'
  twigdex explain 'group //book[price > 30] by year return (count())' books.twx
  twigdex view list books.twx
  twigdex view drop books.twx dear";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Keep a path's answer in an index; appends keep it current
    #[command(after_help = "Examples:\n  twigdex view add books.twx dear '//book[price > 30]'")]
    Add(AddArgs),
    /// Show the views of an index
    #[command(after_help = "Examples:\n  twigdex view list books.twx")]
    List {
        /// The index
        index: PathBuf,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Remove a view from an index
    #[command(after_help = "Examples:\n  twigdex view drop books.twx dear")]
    Drop {
        /// The index
        index: PathBuf,
        /// The view's name
        name: String,
    },
}

#[derive(clap::Args)]
struct AddArgs {
    /// The index
    index: PathBuf,
    /// A name for the view
    name: String,
    /// Steps with /, // and @ to names or *; a predicate is such a path, perhaps compared with a constant
    path: String,
    /// Bind a prefix, so that its names match by URI; `=URI` sets the default for elements
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = binding)]
    namespaces: Vec<(String, String)>,
    /// Read the path as `query --strict` does
    #[arg(long)]
    strict: bool,
    /// Follow XPath 1.0's own rules
    #[arg(long)]
    xpath1: bool,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).ok_or("there is no `=` in it")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    match &args.action {
        Action::Add(args) => add(args),
        Action::List { index, output } => list(index, output),
        Action::Drop { index, name } => Ok(view::remove(index, name, &Options::new())?),
    }
}

fn add(args: &AddArgs) -> Result<()> {
    let mut options = args.threads.into_iter().map(usize::from).fold(Options::new(), Options::threads);
    if args.strict {
        options = options.strict();
    }
    if args.xpath1 {
        options = options.xpath1();
    }
    options = args.namespaces.iter().fold(options, |options, (prefix, uri)| options.namespace(prefix, uri));
    let bar = Bar::start(&Progress::new());
    let report = view::add(&args.index, &args.name, &args.path, &options);
    drop(bar);
    warn(report?.warnings());
    Ok(())
}

fn list(index: &Path, output: &OutputArgs) -> Result<()> {
    if let Some(target) = &output.output {
        protect(target, [index])?;
    }
    let (views, printer) = (view::list(index)?, Printer::new(output)?);
    if !matches!(printer.format(), None | Some(Format::Table | Format::Text)) {
        return printer.print_listing(&COLUMNS, views.iter().map(record));
    }
    let (mut out, mut grid) = (Vec::new(), Grid::new(COLUMNS, printer.room()));
    for view in &views {
        let whole = |text: &str| Cell::Whole(printable(text).into_owned());
        let nodes = Cell::Number(with_commas(view.nodes()));
        grid.row(&mut out, vec![whole(view.name()), nodes, whole(view.path()), whole(&options(view))]);
    }
    grid.close(&mut out);
    Ok(printer.print(out)?)
}

fn record(view: &View) -> Vec<Value> {
    let text = |text: &str| if text.is_empty() { Value::Null } else { Value::Text(text.to_owned()) };
    vec![text(view.name()), Value::Number(view.nodes().into()), text(view.path()), text(&options(view))]
}

/// What its path is read under.
fn options(view: &View) -> String {
    let bindings = view.namespaces().map(|(prefix, uri)| format!("ns {prefix}={uri}"));
    view.dialect().map(str::to_owned).into_iter().chain(bindings).collect::<Vec<_>>().join(", ")
}
