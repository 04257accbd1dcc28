//! The commands, and their help.

use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use twigdex_output::{is_active, printable};

use crate::args::{DescribeArgs, IndexArgs, OutputArgs, QueryArgs};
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
            with_printable_words(error).exit()
        })
    }
}

/// An error quotes the word that was wrong, which may be a file's name and hold anything.
fn with_printable_words(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(word)) = error.get(kind)
            && word.contains(is_active)
        {
            error.insert(kind, ContextValue::String(printable(word).into_owned()));
            // A tip may quote it too.
            error.remove(ContextKind::Suggested);
        }
    }
    error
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Cli::command().debug_assert();
    }
}
