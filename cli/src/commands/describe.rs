//! `twigdex describe`: the paths of the inputs as a tree, or as records.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use twigdex::assist::Catalog;
use twigdex::{PathDescription, Progress, Value};
use twigdex_output::{Cell, Format, Grid, cut, printable};

use super::inputs::{STDIN, input, or_stdin};
use super::words::{counted, warn, with_commas};
use crate::args::{DescribeArgs, OnBad, ReadingArgs};
use crate::destination::protect;
use crate::failure::{Failure, Result};
use crate::printer::Printer;
use crate::terminal::quoted;

const COLUMNS: [&str; 14] = [
    "path",
    "count",
    "parents",
    "holders",
    "numbers",
    "texts",
    "dates",
    "empty",
    "samples",
    "min",
    "max",
    "distinct",
    "commonest",
    "commonest_counts",
];
/// Deeper paths are not indented further, and show their depth instead.
const DEEPEST_INDENT: usize = 12;
const VALUE_WIDTH: usize = 28;
const SHOWN_VALUES: usize = 3;
const DATE_LENGTH: usize = "2024-02-29".len();
const FOLDED: &str = " ↻";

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
    let catalog = Catalog::read(inputs.iter().copied().map(input), &options)?;
    match printer.format() {
        None | Some(Format::Table | Format::Text) => {
            let words: Vec<_> = arguments(&inputs, &args.reading).iter().map(|word| quoted(word)).collect();
            let command = |query: &str| format!("twigdex query {} {}", quoted(query.as_ref()), words.join(" "));
            let is_piped = inputs.contains(&Path::new(STDIN));
            let invitation = if is_piped { "Try, with the same input piped in:" } else { "Try:" };
            print_overview(&catalog, printer, invitation, command)?;
        }
        Some(_) => printer.stream_listing(&COLUMNS, records(&catalog))?,
    }
    warn(&catalog.warnings);
    Ok(())
}

/// The inputs, and the options without which they would be read differently.
fn arguments(inputs: &[&Path], reading: &ReadingArgs) -> Vec<OsString> {
    let guarded = |path: &Path| match path.as_os_str().as_encoded_bytes() {
        [b'-', _, ..] => Path::new(".").join(path).into_os_string(),
        _ => path.into(),
    };
    let mut words: Vec<OsString> = inputs.iter().copied().map(guarded).collect();
    let flags = [
        (reading.strict, "--strict"),
        (reading.lenient, "--lenient"),
        (reading.on_bad_file == OnBad::Skip, "--on-bad-file=skip"),
        (reading.html, "--html"),
        (reading.allow_external_entities, "--allow-external-entities"),
    ];
    words.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag.into()));
    words.extend(reading.encoding.iter().flat_map(|name| ["--encoding".into(), name.into()]));
    words.extend(reading.dtd.iter().flat_map(|file| ["--dtd".into(), guarded(file)]));
    words.extend(reading.limits.iter().flat_map(|(name, value)| ["--limit".into(), format!("{name}={value}").into()]));
    words
}

fn records(catalog: &Catalog) -> impl Iterator<Item = Result<Vec<Value>>> {
    let mut steps = Vec::new();
    catalog.paths().map(move |path| {
        let path = path?;
        steps.truncate(path.depth - 1);
        steps.push(path.name);
        let number = |count: u64| Value::Number(count.into());
        let counts = [path.count, path.parents, path.holders, path.numbers, path.texts, path.dates, path.empty];
        let (least, greatest) = path.range.clone().unwrap_or((Value::Null, Value::Null));
        let values = [
            Value::List(path.samples.iter().cloned().map(Value::Text).collect()),
            least,
            greatest,
            path.distinct.map_or(Value::Null, number),
            Value::List(path.commonest.iter().map(|(text, _)| Value::Text(text.clone())).collect()),
            Value::List(path.commonest.iter().map(|(_, count)| number(*count)).collect()),
        ];
        Ok([Value::Text(format!("/{}", steps.join("/")))].into_iter().chain(counts.map(number)).chain(values).collect())
    })
}

/// Prints the tree, and under `invitation` each suggested query as `command` spells it.
pub(super) fn print_overview(
    catalog: &Catalog,
    mut printer: Printer,
    invitation: &str,
    command: impl Fn(&str) -> String,
) -> Result<()> {
    printer.expect_layout();
    let (screen, queries) = (printer.room(), &catalog.queries);
    let totals = [(catalog.documents(), "document"), (catalog.elements(), "element"), (catalog.path_count(), "path")];
    let mut out = format!("{}\n\n", totals.map(|(count, noun)| counted(count, noun)).join(", ")).into_bytes();
    let mut grid = Grid::new(["path", "count", "per parent", "type", "values"], screen).always_across();
    let (mut continues, mut has_folded) = (Vec::new(), false);
    for entry in catalog.outline() {
        let (ref path, is_last) = entry?;
        continues.truncate(path.depth - 1);
        continues.push(!is_last);
        has_folded |= path.is_folded;
        let cells = vec![
            Cell::Whole(branch(&continues) + &printable(&path.name) + if path.is_folded { FOLDED } else { "" }),
            Cell::Number(with_commas(path.count)),
            Cell::Whole(occurrence(path)),
            Cell::Text(value_types(path)),
            Cell::Text(values(path)),
        ];
        grid.row(&mut out, cells);
        printer.write_all(&std::mem::take(&mut out))?;
    }
    grid.close(&mut out);
    if has_folded {
        out.extend(format!("\n{} recurs: what it holds is counted under its unmarked place\n", FOLDED.trim()).bytes());
    }
    if !queries.is_empty() {
        out.extend(format!("\n{invitation}\n").bytes());
        queries.iter().for_each(|query| out.extend(format!("  {}\n", printable(&command(query))).bytes()));
    }
    printer.write_all(&out)?;
    Ok(printer.finish()?)
}

/// The lines of the tree that go before a name. `continues` tells for each of its steps whether a sibling follows.
fn branch(continues: &[bool]) -> String {
    let Some((&more, above @ [_, ..])) = continues.split_last() else { return String::new() };
    let through = above.iter().take(DEEPEST_INDENT).skip(1);
    let line: String = through.map(|&more| if more { "│ " } else { "  " }).collect();
    match continues.len() {
        depth if depth > DEEPEST_INDENT + 1 => format!("{line}({depth}) "),
        _ => line + if more { "├ " } else { "└ " },
    }
}

/// How many a parent has that has any, and how many parents do.
fn occurrence(path: &PathDescription) -> String {
    let each = match path.count == path.holders {
        true => "1".to_owned(),
        false if path.holders == 1 => with_commas(path.count),
        false if path.count.is_multiple_of(path.holders) || path.count / path.holders >= 100 => {
            format!("{} avg", with_commas((path.count + path.holders / 2) / path.holders))
        }
        false => format!("{:.2} avg", (path.count as f64 / path.holders as f64).max(1.01)),
    };
    if path.holders < path.parents { format!("{each} in {}", share(path.holders, path.parents)) } else { each }
}

fn value_types(path: &PathDescription) -> String {
    let leaves = path.numbers + path.texts + path.empty;
    let mut kinds = [
        ("number", path.numbers),
        ("text", path.texts - path.dates),
        ("date", path.dates),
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

/// The range, if most values have one. Else the commonest, or the first few if none stands out.
fn values(path: &PathDescription) -> String {
    let shown = |text: &str| cut(&printable(text), VALUE_WIDTH).into_owned();
    let with_count = |(text, count): &(String, u64)| match count {
        1 => shown(text),
        _ => format!("{} ×{}", shown(text), with_commas(*count)),
    };
    let repeated = path.commonest.first().filter(|(_, count)| *count > 1);
    let is_few = path.distinct.is_some_and(|distinct| distinct <= SHOWN_VALUES as u64);
    if let Some((least, greatest)) = &path.range
        && !is_few
        && path.numbers.max(path.dates) * 2 > path.numbers + path.texts
    {
        let stands_out = repeated.filter(|(_, count)| *count > 2 && count * 50 >= path.count);
        let mode = stands_out.map(|value| format!("; mode {}", with_count(value))).unwrap_or_default();
        let [least, greatest] = brief([least, greatest]);
        return format!("{} to {}{mode}", shown(&least), shown(&greatest));
    }
    let listed: Vec<_> = match repeated {
        Some(_) => path.commonest.iter().take(SHOWN_VALUES).map(with_count).collect(),
        None => path.samples.iter().map(|sample| shown(sample)).collect(),
    };
    let variety = match path.distinct {
        _ if is_few => String::new(),
        Some(_) if repeated.is_none() => "unique: ".to_owned(),
        Some(distinct) => format!("{} values: ", with_commas(distinct)),
        None => "many: ".to_owned(),
    };
    variety + &listed.join(" | ")
}

/// The ends of a range, without the digits and times that are not needed to tell them apart.
fn brief(ends: [&Value; 2]) -> [String; 2] {
    let [first, last] = ends.map(Value::to_string);
    if let Value::Text(_) = ends[0] {
        let [(first_day, _), (last_day, time)] = [&first, &last].map(|date| date.split_at(DATE_LENGTH));
        return match (first_day == last_day, time.strip_prefix('T')) {
            (false, _) => [first_day, last_day].map(str::to_owned),
            (true, time) => [first.clone(), time.unwrap_or(&last).to_owned()],
        };
    }
    let shared = first.bytes().zip(last.bytes()).take_while(|(a, b)| a == b).count();
    [first, last].map(|number| {
        let significant = number.find(|digit| matches!(digit, '1'..='9')).unwrap_or(0);
        let length = number.find('.').map_or(usize::MAX, |point| (point + 4).max(shared + 3).max(significant + 4));
        cut(&number, length.saturating_add(1)).into_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_keeps_what_tells_its_ends_apart() {
        let dates = |ends: [&str; 2]| brief(ends.map(|end| Value::Text(end.to_owned())).each_ref());
        assert_eq!(dates(["2024-01-01T10:00Z", "2024-03-01"]), ["2024-01-01", "2024-03-01"]);
        assert_eq!(dates(["2024-01-01T10:00Z", "2024-01-01T12:30Z"]), ["2024-01-01T10:00Z", "12:30Z"]);
        let numbers = |ends: [f64; 2]| brief(ends.map(Value::Double).each_ref());
        assert_eq!(numbers([47.4837384559, 47.5105752982]), ["47.483…", "47.510…"]);
        assert_eq!(numbers([0.0000123456, 12345678.0]), ["0.00001234…", "12345678"]);
        assert_eq!(numbers([1.0000001, 1.0000002]), ["1.0000001", "1.0000002"]);
    }
}
