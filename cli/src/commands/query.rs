//! `twigdex query`, and the preparation that `explain` shares with it.

use std::io::IsTerminal;
use std::path::Path;

use twigdex::{ErrorKind, Input, Options, Progress, Query, Report};
use twigdex_output::Chart;

use super::inputs::{STDIN, input, or_stdin};
use super::words::warn;
use crate::args::{LanguageArgs, OnBad, OutputArgs, PlanningArgs, QueryArgs};
use crate::destination::protect;
use crate::failure::{Failure, Result};
use crate::printer::Printer;
use crate::terminal::say;

pub(crate) fn query(args: &QueryArgs, chart: Option<Chart>) -> Result<()> {
    let is_name = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || c == '_') && !Path::new(word).exists();
    if let Some(Chart { column: None }) = chart
        && let Some(word) = args.inputs.iter().filter_map(|input| input.to_str()).find(is_name)
    {
        return Err(Failure::Usage(format!("{word} is no file; to draw that column, write --chart={word}")));
    }
    let (query, inputs, mut printer) = prepare(args, Printer::of_answer)?;
    chart.map(|chart| add_chart(&query, &mut printer, chart)).transpose()?;
    answer(&query, inputs, printer)
}

pub(super) fn add_chart(query: &Query, printer: &mut Printer, chart: Chart) -> Result<()> {
    if !query.gives_records() {
        return Err(Failure::Usage("a chart needs records: write the query with `group` or `rows`".to_owned()));
    }
    printer.chart(chart)
}

pub(super) fn answer(query: &Query, inputs: Vec<Input>, mut printer: Printer) -> Result<()> {
    if !query.gives_records() {
        printer.expect_items()?;
    }
    let outcome = query.stream(inputs, &mut printer);
    conclude(printer, outcome, query.needs_input())
}

/// Ends a result that has been streamed to `printer`.
pub(super) fn conclude(printer: Printer, outcome: twigdex::Result<Report>, has_paths: bool) -> Result<()> {
    match outcome {
        Ok(report) => {
            let is_silent = printer.is_empty() && report.warnings().is_empty() && std::io::stderr().is_terminal();
            let is_rooted = has_paths && printer.query().is_some_and(|text| !text.contains("//"));
            printer.finish()?;
            warn(report.warnings());
            if is_silent {
                let hint = "; a path starts above the root element, and //name finds a name at any depth";
                say("note", &format!("the result is empty{}", if is_rooted { hint } else { "" }));
            }
            Ok(())
        }
        // Whoever stopped it knows that the result is not whole.
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error.into()),
        Err(error) => {
            printer.abandon();
            Err(error.into())
        }
    }
}

/// `open` makes the printer, once the query and the inputs are known to be in order.
pub(super) fn prepare(
    args: &QueryArgs,
    open: fn(&OutputArgs, &Query) -> Result<Printer>,
) -> Result<(Query, Vec<Input>, Printer)> {
    // With -f, the first word is an input like the rest.
    let named: Vec<_> = args.query.iter().filter(|_| args.file.is_some()).chain(&args.inputs).cloned().collect();
    let progress = Progress::new();
    let text = text(args)?;
    let mut query = Query::new(&text, &options(args.reading.options(&progress)?, &args.language, &args.planning)?)?;
    if let Some(file) = &args.wrapper {
        query = query.through(&super::wrap::read_wrapper(file)?);
    }
    let inputs = or_stdin(&named, query.needs_input());
    if let Some(target) = &args.output.output {
        let documents = args.language.documents.iter().map(|(_, file)| Path::new(file));
        let others = [&args.file, &args.wrapper, &args.reading.dtd].into_iter().filter_map(Option::as_deref);
        protect(target, inputs.iter().copied().chain(documents).chain(others))?;
    }
    let mut printer = open(&args.output, &query)?;
    printer.suit(&query, &text);
    printer.show(&progress);
    Ok((query, inputs.into_iter().map(input).collect(), printer))
}

fn text(args: &QueryArgs) -> Result<String> {
    if let Some(file) = &args.file {
        let read = if file == Path::new(STDIN) {
            std::io::read_to_string(std::io::stdin())
        } else {
            std::fs::read_to_string(file)
        };
        return read.map_err(|error| Failure::Usage(format!("cannot read the query from {}: {error}", file.display())));
    }
    let word = args.query.as_deref().unwrap_or(Path::new(""));
    // A file's name is a valid path too, and would quietly select nothing.
    if word.extension().is_some()
        && word.is_file()
        && (args.inputs.is_empty() || !args.inputs.iter().all(|input| input.exists()))
    {
        let message =
            format!("{} is a file, but the query comes first; to read a query from a file, use -f", word.display());
        return Err(Failure::Usage(message));
    }
    word.to_str().map(str::to_owned).ok_or_else(|| Failure::Usage("the query is not UTF-8".to_owned()))
}

pub(super) fn options(mut options: Options, language: &LanguageArgs, planning: &PlanningArgs) -> Result<Options> {
    if language.xpath1 {
        options = options.xpath1();
    }
    if language.on_bad_number == OnBad::Skip {
        options = options.skip_bad_numbers();
    }
    options = language.namespaces.iter().fold(options, |options, (prefix, uri)| options.namespace(prefix, uri));
    options = language.variables.iter().fold(options, |options, (name, text)| options.variable(bare(name), text));
    options = language.documents.iter().fold(options, |options, (name, file)| options.document(bare(name), file));
    options = planning.force.iter().try_fold(options, |options, name| options.force(name))?;
    Ok(planning.disable.iter().try_fold(options, |options, name| options.disable(name))?)
}

fn bare(variable: &str) -> &str {
    variable.strip_prefix('$').unwrap_or(variable)
}
