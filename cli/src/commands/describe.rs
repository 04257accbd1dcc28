//! `twigdex describe`: the paths of the inputs as a tree, or as records.

use twigdex::{Description, PathDescription, Progress, Value};

use super::{input, or_stdin, warn, with_commas};
use crate::args::{DescribeArgs, Format};
use crate::destination::protect;
use crate::failure::{Failure, Result};
use crate::output::{Cell, Grid, Printer};
use crate::terminal::{cut, printable};

const COLUMNS: [&str; 8] = ["path", "count", "parents", "holders", "numbers", "texts", "empty", "samples"];
/// Deeper paths are not indented further, and show their depth instead.
const DEEPEST_INDENT: usize = 12;
const SAMPLE_WIDTH: usize = 32;

pub(crate) fn describe(args: &DescribeArgs) -> Result<()> {
    let progress = Progress::new();
    let options = args.reading.options(&progress)?;
    let inputs = or_stdin(&args.inputs, true);
    if inputs.is_empty() {
        return Err(Failure::Usage("there is nothing to describe: name a file, or pipe XML in".to_owned()));
    }
    if let Some(target) = &args.output.output {
        protect(target, inputs.iter().copied().chain(args.reading.dtd.as_deref()))?;
    }
    let mut printer = Printer::new(&args.output)?;
    printer.show(&progress);
    let description = twigdex::describe(inputs.into_iter().map(input), &options)?;
    match printer.format() {
        None | Some(Format::Table | Format::Text) => {
            let text = tree(&description, printer.room());
            printer.print(text)?;
        }
        Some(_) => printer.print_listing(&COLUMNS, records(&description.paths))?,
    }
    warn(&description.warnings);
    Ok(())
}

fn records(paths: &[PathDescription]) -> impl Iterator<Item = Vec<Value>> {
    let mut steps = Vec::new();
    paths.iter().map(move |path| {
        steps.truncate(path.depth - 1);
        steps.push(path.name.as_str());
        let counts = [path.count, path.parents, path.holders, path.numbers, path.texts, path.empty];
        let samples = Value::List(path.samples.iter().cloned().map(Value::Text).collect());
        let counts = counts.map(|count| Value::Number(count.into()));
        [Value::Text(format!("/{}", steps.join("/")))].into_iter().chain(counts).chain([samples]).collect()
    })
}

fn tree(description: &Description, room: Option<usize>) -> Vec<u8> {
    let plural = if description.documents == 1 { "" } else { "s" };
    let mut out = format!("{} document{plural}\n\n", with_commas(description.documents)).into_bytes();
    let mut grid = Grid::new(["path", "count", "per parent", "values", "samples"], room);
    for (path, branch) in description.paths.iter().zip(branches(&description.paths)) {
        let samples: Vec<_> =
            path.samples.iter().map(|sample| cut(&printable(sample), SAMPLE_WIDTH).into_owned()).collect();
        let cells = vec![
            Cell::Whole(branch + &printable(&path.name)),
            Cell::Number(with_commas(path.count)),
            Cell::Whole(occurrence(path)),
            Cell::Text(value_types(path)),
            Cell::Text(samples.join(" | ")),
        ];
        grid.row(&mut out, cells);
    }
    grid.close(&mut out);
    out
}

/// The lines of the tree that go before each name.
fn branches(paths: &[PathDescription]) -> Vec<String> {
    // Going backwards, this holds for each depth whether a later sibling has been seen.
    let mut continues = Vec::new();
    let branch = |path: &PathDescription| {
        continues.resize(path.depth, false);
        let through = continues[..path.depth - 1].iter().take(DEEPEST_INDENT).skip(1);
        let mut line: String = through.map(|&more| if more { "│ " } else { "  " }).collect();
        match (path.depth, std::mem::replace(&mut continues[path.depth - 1], true)) {
            (1, _) => {}
            (depth, _) if depth > DEEPEST_INDENT + 1 => line += &format!("({depth}) "),
            (_, more) => line += if more { "├ " } else { "└ " },
        }
        line
    };
    let mut lines: Vec<_> = paths.iter().rev().map(branch).collect();
    lines.reverse();
    lines
}

/// How many a parent has that has any, and how many parents do.
fn occurrence(path: &PathDescription) -> String {
    let each = match path.count == path.holders {
        true => "1".to_owned(),
        false if path.holders == 1 => with_commas(path.count),
        false => format!("{:.2} avg", (path.count as f64 / path.holders as f64).max(1.01)),
    };
    if path.holders < path.parents { format!("{each} in {}", share(path.holders, path.parents)) } else { each }
}

fn value_types(path: &PathDescription) -> String {
    let leaves = path.numbers + path.texts + path.empty;
    let mut kinds = [
        ("number", path.numbers),
        ("text", path.texts),
        ("empty", path.empty),
        ("nested", path.count.saturating_sub(leaves)),
    ];
    kinds.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let rarer = kinds[1..]
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(kind, count)| format!(", {} {kind}", share(*count, path.count)));
    if leaves == 0 { String::new() } else { kinds[0].0.to_owned() + &rarer.collect::<String>() }
}

/// A part that is neither nothing nor all never rounds to either.
fn share(part: u64, all: u64) -> String {
    match part as f64 * 100.0 / all as f64 {
        ..1.0 => "<1%".to_owned(),
        99.0.. => ">99%".to_owned(),
        percent => format!("{percent:.0}%"),
    }
}
