//! The options that several commands share, and those of `query`, `index` and `describe`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use twigdex::{Options, Progress};
use twigdex_output::Format;

use crate::failure::Result;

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
    #[arg(long, value_parser = format())]
    pub format: Option<Format>,
    /// Write to a file, whole or not at all; .gz, .zst, .xz and .bz2 compress it
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// With text and xml, end each item with NUL and not a newline
    #[arg(short = '0', long)]
    pub null: bool,
    /// In csv and tsv, do not put ' before text that a spreadsheet would run
    #[arg(long)]
    pub raw_cells: bool,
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

impl ReadingArgs {
    pub fn options(&self, progress: &Progress) -> Result<Options> {
        let mut options = Options::new().progress(progress);
        if self.strict {
            options = options.strict();
        }
        if self.lenient {
            options = options.lenient();
        }
        if self.on_bad_file == OnBad::Skip {
            options = options.skip_bad_files();
        }
        if self.html {
            options = options.html();
        }
        if self.allow_external_entities {
            options = options.allow_external_entities();
        }
        options = self.encoding.iter().fold(options, Options::encoding);
        options = self.dtd.iter().fold(options, Options::dtd);
        options = self.threads.into_iter().map(usize::from).fold(options, Options::threads);
        options = self.memory.into_iter().fold(options, Options::memory);
        Ok(self.limits.iter().try_fold(options, |options, (name, value)| options.limit(name, *value))?)
    }
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(|(name, _)| name))
        .try_map(|name| Format::named(&name).ok_or("it is no format"))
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
    fn sizes_have_units() {
        assert_eq!(["64M", "1.5gb", "2 KiB", "100"].map(size), [64 << 20, 3 << 29, 2048, 100].map(Ok));
        assert!(["", "M", "0", "-1G", "3X"].map(size).iter().all(Result::is_err));
    }
}
