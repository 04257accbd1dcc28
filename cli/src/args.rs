//! The commands and their options.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use crate::commands;
use crate::terminal::quoted;

const EXAMPLES: &str = "\
Examples:
  twigdex describe books.xml
  twigdex query 'group //book by year return (count(), avg(price))' books.xml
  twigdex shell books.xml
  twigdex index books.xml -o books.twx
  twigdex query '//book[price > 40]/title' books.twx

An INPUT is a file, a folder, a glob, an archive, an index, or - for standard input.
`twigdex query --help` shows the query language.";

const DESCRIBE_EXAMPLES: &str = "\
Examples:
  twigdex describe books.xml
  twigdex describe shops/ --format csv
  gzip -c books.xml | twigdex describe";

const QUERY_EXAMPLES: &str = "\
A QUERY is XPath, XQuery, or one of these two, in which any clause may be left
out. PATH selects the members, such as //book; later paths start at a member.

  group PATH where TEST by KEY, ... having TEST order by EXPR desc limit N
        return (ITEM, ... then by KEY return (...))
  rows PATH where TEST order by EXPR desc limit N return (ITEM, ...)

  KEY   a path or an expression; `KEY window(WIDTH)` groups numbers by ranges
  ITEM  an expression, perhaps `as NAME`, with count(), sum(x), avg(x), min(x),
        max(x), median(x), percentile(x, 90), stddev(x), spread(x), mode(x),
        minN(x, 3), maxN(x, 3), distinct(x) or list(x)

Examples:
  twigdex query 'count(//book[price > 40])' books.xml
  twigdex query 'group //book by tag order by count() desc limit 10 return (count())' books.xml
  twigdex query 'group //book by year window(5) return (sum(sold) then by publisher)' shops/
  twigdex query 'rows //book return (@id, title, list(tag))' books.xml -o books.csv
  twigdex query 'group //book by publisher return (sum(sold))' books.xml --chart
  twigdex query 'group //book by year window(2) return (avg(price))' books.xml -o prices.html
  twigdex query --var who=Ann -f report.xq books.twx";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  twigdex explain 'group //book by year return (count())' books.twx
  twigdex explain --analyze --force group-hash 'group //book by year return (count())' books.twx
  twigdex explain --analyze 'count(//book[price > 40])' books.xml -o plan.html";

const INDEX_EXAMPLES: &str = "\
Examples:
  twigdex index books.xml -o books.twx
  twigdex index --append new/ -o books.twx";

const VERIFY_EXAMPLES: &str = "\
Examples:
  twigdex verify books.twx";

const STRATEGIES_EXAMPLES: &str = "\
Examples:
  twigdex strategies
  twigdex strategies --format json";

/// Group and query large XML, from the raw file or from an index.
#[derive(Parser)]
#[command(name = "twigdex", version, after_help = EXAMPLES, max_term_width = 120)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Reads the process's arguments, or ends it with help or an error.
    pub fn read() -> Cli {
        let matches = with_whole_examples(Cli::command()).try_get_matches();
        matches.and_then(|matches| Cli::from_arg_matches(&matches)).unwrap_or_else(|mut error| {
            if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
                && error.kind() == ErrorKind::InvalidSubcommand
                && Path::new(word).exists()
            {
                let tip = format!("to see what it holds, run: twigdex describe {}", quoted(word.as_ref()));
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            }
            error.exit()
        })
    }
}

/// An example that is broken to fit the terminal cannot be pasted. Text in a template is never broken.
fn with_whole_examples(command: clap::Command) -> clap::Command {
    let command = command.mut_subcommands(with_whole_examples);
    let Some(examples) = command.get_after_help().map(ToString::to_string) else { return command };
    command.help_template(format!("{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{{all-args}}\n\n{examples}"))
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show what the inputs hold, and queries to try on them: start here
    #[command(after_help = DESCRIBE_EXAMPLES)]
    Describe(DescribeArgs),
    /// Answer a `group`, `rows`, XPath or XQuery query
    #[command(after_help = QUERY_EXAMPLES)]
    Query {
        #[command(flatten)]
        query: QueryArgs,
        /// Draw bars beside the table, for this column or else the first numbers that are no key
        #[arg(long, value_name = "COLUMN", require_equals = true, help_heading = "Output")]
        chart: Option<Option<String>>,
    },
    /// Read the inputs once, then answer queries as they are typed
    Shell(commands::shell::Args),
    /// Show how a query is answered, and what else was weighed
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain {
        /// Run the query, and show the rows, work and time of each operator
        #[arg(long)]
        analyze: bool,
        #[command(flatten)]
        query: QueryArgs,
    },
    /// Build an index, which answers every query as its inputs would
    #[command(after_help = INDEX_EXAMPLES)]
    Index(IndexArgs),
    /// Learn from examples how to take records from pages, and take them
    Wrap(commands::wrap::Args),
    /// Check that some values determine others, or discover which do
    Check(commands::check::Args),
    /// Keep the answers of paths in an index, for later queries to start from
    View(commands::view::Args),
    /// Find subtrees that are like a pattern, in files of unknown shape
    Similar(commands::similar::Args),
    /// Read every checksum of an index
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify {
        /// The index
        #[arg(value_name = "FILE.twx")]
        index: PathBuf,
    },
    /// List the strategies and rewrites that --force and --disable take
    #[command(after_help = STRATEGIES_EXAMPLES)]
    Strategies(OutputArgs),
    /// Print the script that completes commands and options in a command shell
    Completions(commands::manual::CompletionsArgs),
    /// Print the man page, or write a page for each command
    Man(commands::manual::ManArgs),
}

#[derive(Args)]
pub(crate) struct QueryArgs {
    /// The query; left out with -f. Put -- before one that starts with a minus
    #[arg(required_unless_present = "file")]
    pub query: Option<PathBuf>,
    /// Files, folders, globs, archives or indexes [default: standard input, if the query needs a document]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Read the query from a file
    #[arg(short, long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Query the records that this wrapper takes from the inputs, as /records/record/FIELD
    #[arg(long, value_name = "FILE")]
    pub wrapper: Option<PathBuf>,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(flatten)]
    pub planning: PlanningArgs,
}

#[derive(Args)]
pub(crate) struct PlanningArgs {
    /// Use these strategies wherever they apply; `plain` is the reference evaluator
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Running")]
    pub force: Vec<String>,
    /// Leave out these strategies or rewrites
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Running")]
    pub disable: Vec<String>,
}

#[derive(Args)]
pub(crate) struct IndexArgs {
    /// Files, folders, globs, archives, indexes, or - for standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The index to write, whole or not at all
    #[arg(short, long, value_name = "FILE.twx")]
    pub output: PathBuf,
    /// Add the inputs to the index that is there; a file that it already holds is replaced
    #[arg(long)]
    pub append: bool,
    /// Also build the structures of these strategies, or `all`
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub with: Vec<String>,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
pub(crate) struct DescribeArgs {
    /// Files, folders, globs, archives or indexes [default: standard input]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub(crate) struct LanguageArgs {
    /// Bind $NAME to untyped text
    #[arg(long = "var", value_name = "NAME=TEXT", value_parser = pair)]
    pub variables: Vec<(String, String)>,
    /// Bind $NAME to a document
    #[arg(long = "doc", value_name = "NAME=FILE", value_parser = pair)]
    pub documents: Vec<(String, String)>,
    /// Bind a prefix, so that its names match by URI; `=URI` sets the default for elements
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = pair)]
    pub namespaces: Vec<(String, String)>,
    /// Follow XPath 1.0's own rules
    #[arg(long)]
    pub xpath1: bool,
    /// What to do with text where a number is needed
    #[arg(long, value_name = "WHAT", default_value = "error")]
    pub on_bad_number: OnBad,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum OnBad {
    Error,
    Skip,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArgs {
    /// How to write the result [default: by the extension of -o; else table on a terminal and csv in a pipe for records, xml for items]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to a file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// With text and xml, end each item with NUL and not a newline
    #[arg(short = '0', long)]
    pub null: bool,
    /// In csv and tsv, do not put ' before text that a spreadsheet would run
    #[arg(long)]
    pub raw_cells: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Tsv,
    Json,
    Jsonl,
    Xml,
    Text,
    Parquet,
    Html,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadingArgs {
    /// Refuse all input that is not well-formed, and follow XQuery 3.1 to the letter
    #[arg(long, conflicts_with = "lenient")]
    pub strict: bool,
    /// Repair broken input, and report each kind of repair
    #[arg(long)]
    pub lenient: bool,
    /// What to do with a file, or a member of an archive, that cannot be read
    #[arg(long, value_name = "WHAT", default_value = "error")]
    pub on_bad_file: OnBad,
    /// Read as HTML what is not recognised as such, and read pages that stand beside XML in a folder or an archive
    #[arg(long)]
    pub html: bool,
    /// Read in this encoding, whatever the input declares
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Use this DTD in place of the one that the input names
    #[arg(long, value_name = "FILE")]
    pub dtd: Option<PathBuf>,
    /// Read external entities from files in or below the input's folder
    #[arg(long)]
    pub allow_external_entities: bool,
    /// Change a limit: depth, name-length, attributes, text-length, entity-ratio, entity-depth, unpack-ratio,
    /// html-depth, paths, nodes or query-nesting
    #[arg(long = "limit", value_name = "NAME=VALUE", value_parser = limit)]
    pub limits: Vec<(String, u64)>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Running")]
    pub threads: Option<NonZeroUsize>,
    /// The budget, such as 64M or 2G, past which work spills to disk [default: a share of the machine's memory]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Running")]
    pub memory: Option<u64>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("there is no `=` in it")
}

fn limit(text: &str) -> Result<(String, u64), &'static str> {
    let (name, value) = pair(text)?;
    Ok((name, value.parse().map_err(|_| "the value must be a whole number")?))
}

/// `64M`, `1.5GB` or `512KiB`, all in powers of 1024.
fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes.filter(|bytes| *bytes >= 1.0).map(|bytes| bytes as u64).ok_or("write a size such as 64M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn sizes_have_units() {
        assert_eq!(["64M", "1.5gb", "2 KiB", "100"].map(size), [64 << 20, 3 << 29, 2048, 100].map(Ok));
        assert!(["", "M", "0", "-1G", "3X"].map(size).iter().all(Result::is_err));
    }
}
