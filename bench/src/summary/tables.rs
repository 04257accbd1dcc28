//! The figures of each section.

use super::parts::{distinct, families, size_name, time};
use super::ratio::Ratio;
use super::targets::{raw_speed, warm_speed};
use crate::report::{figure, markdown_table, megabytes, seconds};
use crate::results::{Entry, Row, Run, Who};

/// A heading, and how to fill in a cell. A column with nothing in it is left out.
type Column<'a, R> = (String, Box<dyn Fn(&R) -> String + 'a>);

fn column<'a, R>(heading: &str, cell: impl Fn(&R) -> String + 'a) -> Column<'a, R> {
    (heading.to_owned(), Box::new(cell))
}

/// The first `labels` columns are text, and the others figures.
fn table<'r, R: 'r>(rows: impl IntoIterator<Item = &'r R>, labels: usize, mut columns: Vec<Column<R>>) -> String {
    let rows: Vec<&R> = rows.into_iter().collect();
    columns.retain(|(_, cell)| rows.iter().any(|row| cell(row) != "-"));
    let cells: Vec<Vec<_>> = rows.iter().map(|row| columns.iter().map(|(_, cell)| cell(row)).collect()).collect();
    markdown_table(&columns.iter().map(|(heading, _)| heading.clone()).collect::<Vec<_>>(), labels, &cells)
}

fn name<'a>() -> Column<'a, Row> {
    column("query", |row: &Row| row.name.clone())
}

fn times<'a>(who: Who) -> Column<'a, Row> {
    column(who.label(), move |row: &Row| time(row.of(who)))
}

fn peak(entry: Option<&Entry>) -> String {
    entry.filter(|entry| entry.peak > 0).map_or("-".to_owned(), |entry| megabytes(entry.peak))
}

fn peaks<'a>(who: Who) -> Column<'a, Row> {
    column(who.label(), move |row: &Row| peak(row.of(who)))
}

fn first_runs<'a>(who: Who, heading: &str) -> Column<'a, Row> {
    column(heading, move |row: &Row| {
        row.of(who).filter(|entry| !entry.stopped).map_or("-".to_owned(), |entry| seconds(entry.first))
    })
}

fn shown(ratio: Option<Ratio>) -> String {
    ratio.map_or("-".to_owned(), |ratio| ratio.to_string())
}

fn code(text: &str) -> String {
    format!("`{}`", text.replace('|', "\\|"))
}

/// The paragraphs of one section, from its runs at each size.
pub(super) fn section(runs: &[&Run]) -> Vec<String> {
    let (heading, about, figures): (_, _, fn(&Run) -> Vec<String>) = match runs[0].section.as_str() {
        "workload" => (
            "From raw XML",
            "Each engine is a whole process. pugixml has no grouping, so its G1 to G3 and R3 are written in C++.\nsimdxml has none either, so there its time for the shape's first query stands in.",
            workload,
        ),
        "indexed" => (
            "Grouping on an index",
            "Executing leaves out opening the index, planning and printing. DuckDB has tables that were shredded\nbeforehand, BaseX its database, and Saxon its tree in memory.",
            indexed,
        ),
        "xmark" => ("XMark", SUITE, suite),
        "xpathmark" => ("XPathMark", SUITE, suite),
        "series" => (
            "XPathMark's speed and scalability",
            "Whole processes on raw XML, which write the answer. Speed is the document's size over the mean time\nof the queries. The scalability factor is the speed on the smaller document over that on the larger: 1 is linear, and less is better.",
            series,
        ),
        "scaling" => (
            "Ten times the data",
            "Whole processes of twigdex. Memory on an index is mostly pages of the mapped file, which the system can drop.",
            scaling,
        ),
        "spellings" => (
            "One question, many spellings",
            "Whole processes of twigdex. Each time is set against that of the first spelling of its kind.",
            spellings,
        ),
        "linear" => (
            "Linear, not quadratic",
            "Whole processes of twigdex, on small records that refer to each other. With few keys `@k` takes 5 values,\nand with many it takes one for every four records.",
            scaling,
        ),
        "member" => (
            "Micro-benchmarks",
            "After MemBeR, all warm. Unless it is what varies, a tree has depth 10, fan-out 10, 5 names that are\nequally common, and 10 letters in a leaf.",
            member,
        ),
        _ => return Vec::new(),
    };
    let mut parts = vec![format!("## {heading}"), format!("Section `{}`. {about}", runs[0].section)];
    if runs[0].section == "workload" {
        let data = column("data", |row: &Row| row.family.clone());
        let queries = runs[0].rows.iter().filter(|row| row.name != "build");
        parts.push(table(queries, 3, vec![name(), data, column("text", |row: &Row| code(&row.query))]));
    }
    if ["spellings", "linear"].contains(&&*runs[0].section) {
        let texts = distinct(runs[0].rows.iter().map(|row| vec![row.name.clone(), code(&row.query)]));
        parts.push(markdown_table(&["query", "text"].map(str::to_owned), 2, &texts));
    }
    for run in runs.iter().filter(|run| !run.rows.is_empty()) {
        parts.push(format!("### {heading}, {}", size_name(run.size)));
        parts.extend(figures(run));
    }
    parts
}

const SUITE: &str = "A warm engine is loaded already; it compiles the query, runs it and writes the whole answer to a file.\n\
    The speed-up is on the better of BaseX and Saxon.";

fn workload(run: &Run) -> Vec<String> {
    use Who::*;
    let (builds, queries): (Vec<_>, Vec<_>) = run.rows.iter().partition(|row| row.name == "build");
    let mut speed = vec![name()];
    speed.extend([Raw, OneThread, TwoThreads, Pugixml, Simdxml, Libxml2, SaxonCold, BasexCold].map(times));
    speed.push(column("speed-up on the faster", |row| shown(raw_speed(run, row))));
    speed.push(column("on pugixml", |row: &Row| shown(Ratio::of(row.of(Pugixml), row.of(Raw)))));
    let mut memory = vec![column("peak memory", |row: &Row| row.name.clone())];
    memory.extend([Raw, Pugixml, Simdxml, Libxml2, SaxonCold, BasexCold].map(peaks));
    let building = vec![
        column("data", |row: &Row| row.family.clone()),
        column("XML", |row: &Row| megabytes(row.document_bytes)),
        column("index", |row: &Row| row.of(Build).map_or("-".to_owned(), |built| megabytes(built.output))),
        times(Build),
        column("its peak memory", |row: &Row| peak(row.of(Build))),
        column("pugixml's load", |row: &Row| time(row.of(Pugixml))),
    ];
    vec![table(queries.clone(), 1, speed), table(queries, 1, memory), table(builds, 1, building)]
}

fn indexed(run: &Run) -> Vec<String> {
    use Who::*;
    let mut columns = vec![name()];
    columns.extend([ExecuteWarm, ExecuteFresh, Indexed, Duckdb, BasexWarm, SaxonWarm].map(times));
    columns.push(first_runs(BasexWarm, "BaseX, first run"));
    vec![table(&run.rows, 1, columns), most_memory(run, &[Indexed, Duckdb, BasexWarm, SaxonWarm])]
}

fn most_memory(run: &Run, engines: &[Who]) -> String {
    let most = |&who: &Who| {
        let most = run.rows.iter().filter_map(|row| row.of(who)).max_by_key(|entry| entry.peak)?;
        Some(format!("{} {}", who.label(), peak(Some(most))))
    };
    format!("Peak memory: {}.", engines.iter().filter_map(most).collect::<Vec<_>>().join("; "))
}

fn suite(run: &Run) -> Vec<String> {
    use Who::*;
    let answer = column("answer", |row: &Row| match row.entries.iter().map(|entry| entry.output).max().unwrap_or(0) {
        bytes @ ..10_000 => format!("{bytes} B"),
        bytes @ ..1_000_000 => format!("{} kB", bytes / 1000),
        bytes => megabytes(bytes),
    });
    let mut columns = vec![name(), answer];
    columns.extend([Warm, BasexWarm, SaxonWarm].map(times));
    columns.push(column("speed-up", |row| shown(warm_speed(row, Warm))));
    columns.extend([times(Indexed), first_runs(BasexWarm, "BaseX, first run")]);
    let mean = |ours| {
        let all: Option<Vec<_>> = run.rows.iter().map(|row| warm_speed(row, ours)).collect();
        all.and_then(|all| Ratio::geometric_mean(&all))
    };
    let mut parts = vec![table(&run.rows, 1, columns)];
    parts.extend(mean(Warm).zip(mean(Indexed)).map(|(warm, whole)| {
        format!("The geometric mean of the speed-ups is {warm}. For a whole process of twigdex against the warm peers it is {whole}.")
    }));
    parts.push(most_memory(run, &[Indexed, BasexWarm, SaxonWarm]));
    parts
}

fn series(run: &Run) -> Vec<String> {
    let sizes = distinct(run.rows.iter().map(|row| row.document_bytes));
    let mut heading = vec!["engine".to_owned(), "queries".to_owned()];
    heading.extend(sizes.iter().map(|&size| format!("speed on {}", megabytes(size))));
    heading.extend(["mean speed", "scalability factors", "their mean"].map(str::to_owned));
    let line = |who: Who, among: Who, label: &str| {
        let mut speeds = Vec::new();
        let mut entries = Vec::new();
        for &size in &sizes {
            let rows = run.rows.iter().filter(|row| row.document_bytes == size && row.of(among).is_some());
            let own: Vec<_> = rows.filter_map(|row| row.of(who)).collect();
            speeds.push(size as f64 / 1e6 / mean(&own.iter().map(|entry| entry.seconds).collect::<Vec<_>>()));
            entries.extend(own);
        }
        let bound = if entries.iter().any(|entry| entry.stopped) { "< " } else { "" };
        let factors: Vec<_> = speeds.windows(2).map(|pair| pair[0] / pair[1]).collect();
        let mut cells = vec![label.to_owned(), (entries.len() / sizes.len()).to_string()];
        cells.extend(speeds.iter().chain([&mean(&speeds)]).map(|&speed| format!("{bound}{} MB/s", figure(speed))));
        cells.push(factors.iter().map(|factor| format!("{factor:.2}")).collect::<Vec<_>>().join(", "));
        cells.push(format!("{:.2}", mean(&factors)));
        (!entries.is_empty()).then_some(cells)
    };
    let lines = [
        line(Who::Raw, Who::Raw, "twigdex"),
        line(Who::Raw, Who::Pugixml, "twigdex, on the queries that pugixml has"),
        line(Who::Pugixml, Who::Pugixml, "pugixml, which has no `id`"),
    ];
    vec![markdown_table(&heading, 1, &lines.into_iter().flatten().collect::<Vec<_>>())]
}

fn mean(numbers: &[f64]) -> f64 {
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

fn scaling(run: &Run) -> Vec<String> {
    let mut steps = Vec::new();
    for pair in run.rows.chunks_exact(2) {
        for (who, input) in [(Who::Build, ""), (Who::Raw, ", raw"), (Who::Indexed, ", index")] {
            let label = format!("{} {}{input}", pair[0].family, pair[0].name);
            steps.extend(pair[0].of(who).zip(pair[1].of(who)).map(|(small, large)| (label, small, large)));
        }
    }
    let cells = |(label, small, large): &(String, &Entry, &Entry)| {
        let (small, large) = (Some(*small), Some(*large));
        vec![label.clone(), time(small), time(large), shown(Ratio::of(large, small)), peak(small), peak(large)]
    };
    let heading = ["step", "time", "at ten times", "growth", "peak memory", "at ten times"].map(str::to_owned);
    vec![markdown_table(&heading, 1, &steps.iter().map(cells).collect::<Vec<_>>())]
}

fn spellings(run: &Run) -> Vec<String> {
    let of_family = |(family, rows): (&str, Vec<&Row>)| {
        let first = rows[0];
        let against = |who| column("over the first", move |row: &Row| shown(Ratio::of(row.of(who), first.of(who))));
        let mut columns = vec![column(family, |row: &Row| row.name.clone())];
        columns.extend([Who::Raw, Who::Indexed].into_iter().flat_map(|who| [times(who), against(who)]));
        columns.push(column("peak memory, raw", |row: &Row| peak(row.of(Who::Raw))));
        table(rows, 1, columns)
    };
    families(run).into_iter().map(of_family).collect()
}

fn member(run: &Run) -> Vec<String> {
    let mut families = families(run);
    families.sort_by_key(|(family, _)| *family);
    families.iter_mut().for_each(|(_, rows)| rows.sort_by_key(|row| row.name.parse().unwrap_or(u64::MAX)));
    let mut columns =
        vec![column("micro-benchmark", |row: &Row| row.family.clone()), column("setting", |row: &Row| code(&row.name))];
    columns.extend([Who::Warm, Who::BasexWarm, Who::SaxonWarm].map(times));
    columns.push(column("speed-up", |row| shown(warm_speed(row, Who::Warm))));
    vec![table(families.into_iter().flat_map(|(_, rows)| rows), 2, columns)]
}
