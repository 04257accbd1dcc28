//! `twigdex similar`: the regions that are most like a pattern.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use twigdex::similar::{Measure, Region, Search};
use twigdex::{Progress, Sink};

use super::inputs::{input, or_stdin};
use super::words::warn;
use crate::args::{OutputArgs, ReadingArgs};
use crate::destination::protect;
use crate::failure::{Failure, Result};
use crate::printer::Printer;

const EXAMPLES: &str = "\
Examples:
  twigdex similar 'article[author][title]' shelves/ --top 10
  twigdex similar 'article[author/name][title]' shelves.twx --ignore-case --edits 1 --thesaurus names.txt";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A tree of names, such as 'article[author][title]'
    pattern: String,
    /// Files, folders, globs, archives or indexes [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// How many regions to print
    #[arg(long, value_name = "N", default_value = "10")]
    top: NonZeroUsize,
    /// Leave out regions that score less than this, from 0 to 1
    #[arg(long, value_name = "SCORE", default_value = "0", value_parser = score)]
    min_score: f64,
    /// What a matched name is worth
    #[arg(long, default_value = "level")]
    measure: MeasureName,
    /// Let names differ in case
    #[arg(short, long)]
    ignore_case: bool,
    /// Let names differ by this many letters added, dropped, changed or swapped
    #[arg(long, value_name = "N", default_value = "0")]
    edits: usize,
    /// Read synonyms from a file: on each line, names that mean the same
    #[arg(long, value_name = "FILE")]
    thesaurus: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MeasureName {
    /// The same wherever it stands
    Match,
    /// Less at another depth
    Level,
    /// Less at another place in document order
    Distance,
}

fn score(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("write a number from 0 to 1, such as 0.5")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let progress = Progress::new();
    let (search, inputs) = (search(args, &progress)?, or_stdin(&args.inputs, true));
    if let Some(target) = &args.output.output {
        protect(target, inputs.iter().copied().chain(args.thesaurus.as_deref()).chain(args.reading.dtd.as_deref()))?;
    }
    let mut printer = Printer::new(&args.output)?;
    printer.show(&progress);
    let ranking = search.run(inputs.into_iter().map(input))?;
    printer.schema(&Region::schema())?;
    ranking.regions.into_iter().try_for_each(|region| printer.record(region.into()))?;
    printer.finish()?;
    warn(&ranking.warnings);
    Ok(())
}

fn search(args: &Args, progress: &Progress) -> Result<Search> {
    // A file's name is a valid pattern too, and would quietly find nothing.
    let word = Path::new(&args.pattern);
    if word.extension().is_some() && word.is_file() {
        return Err(Failure::Usage(format!("{} is a file, but the pattern comes first", args.pattern)));
    }
    let measure = match args.measure {
        MeasureName::Match => Measure::Match,
        MeasureName::Level => Measure::Level,
        MeasureName::Distance => Measure::Distance,
    };
    let search = Search::new(&args.pattern, &args.reading.options(progress)?)?;
    let mut search = search.measure(measure).top(args.top.get()).min_score(args.min_score).edits(args.edits);
    if args.ignore_case {
        search = search.ignore_case();
    }
    if let Some(file) = &args.thesaurus {
        let failure = |error| Failure::Usage(format!("cannot read the thesaurus {}: {error}", file.display()));
        search = search.thesaurus(&std::fs::read_to_string(file).map_err(failure)?);
    }
    Ok(search)
}
