//! Reads wrappers, and examples from CSV files, as people type them and spreadsheets save them.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use twigdex::wrap::{Examples, Wrapper};

use crate::failure::{Failure, Result};
use crate::terminal::say;

/// Of two that a header has equally often, the later is taken.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// For a file of one column, where a comma is a part of a value.
const NO_DELIMITER: u8 = 0x1F;

struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

pub(crate) fn read_wrapper(file: &Path) -> Result<Wrapper> {
    let text = read_text(file, "wrapper")?;
    Wrapper::parse(&text).map_err(|error| Failure::Usage(format!("{}: {error}", file.display())))
}

pub(super) fn read_examples(wanted: &Path, unwanted: Option<&Path>) -> Result<Examples> {
    let Table { header: fields, rows } = table(wanted)?;
    let examples = rows.into_iter().fold(Examples::new(&fields), Examples::with);
    let Some(file) = unwanted else { return Ok(examples) };
    let Table { header, rows } = table(file)?;
    if let Some(name) = header.iter().find(|name| !fields.contains(name)) {
        let (file, fields) = (file.display(), fields.join(", "));
        return Err(Failure::Usage(format!(
            "{file}: its header names `{name}`, but the examples' fields are {fields}"
        )));
    }
    let value = |row: &[String], field| header.iter().position(|name| name == field).map(|column| row[column].clone());
    let widened = |row: Vec<String>| Vec::from_iter(fields.iter().map(|field| value(&row, field).unwrap_or_default()));
    Ok(rows.into_iter().map(widened).fold(examples, Examples::without))
}

/// A small file in UTF-8, UTF-16 or else windows-1252.
fn read_text(file: &Path, what: &str) -> Result<String> {
    let bytes = std::fs::read(file)
        .map_err(|error| Failure::Usage(format!("cannot read the {what} {}: {error}", file.display())))?;
    let encoding = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((marked, _)), _) => marked,
        (None, [1..=0xFF, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0xFF, ..]) => UTF_16BE,
        _ if std::str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, _, has_bad_bytes) = encoding.decode(&bytes);
    if has_bad_bytes || text.contains('\0') {
        return Err(Failure::Usage(format!("cannot read the {what} {}: it is not text in UTF-8", file.display())));
    } else if encoding == WINDOWS_1252 {
        say("warning", &format!("{}: it is not UTF-8; read as windows-1252", file.display()));
    }
    Ok(text.into_owned())
}

fn table(file: &Path) -> Result<Table> {
    let text = read_text(file, "examples")?;
    let mut lines = Vec::new();
    let (delimiter, first_line) = delimiter(&text);
    let mut reader = csv::ReaderBuilder::new();
    for record in reader.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| Failure::Usage(format!("{}: {error}", file.display())))?;
        let cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        // The reader's own count of lines takes no notice of blank ones before a record.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let line = text[..text.len() - text[start..].trim_start_matches(['\r', '\n']).len()].matches('\n').count() + 1;
        if start >= first_line && cells.iter().any(|cell| !cell.is_empty()) {
            lines.push((line, cells));
        }
    }
    let wrong = |line: usize, what: String| Failure::Usage(format!("{}:{line}: {what}", file.display()));
    let Some((top, header)) = lines.first().cloned() else {
        return Err(wrong(
            1,
            "the file is empty; it needs a header that names the fields, and then records".to_owned(),
        ));
    };
    let named: Vec<usize> = (0..header.len()).filter(|&column| !header[column].is_empty()).collect();
    if let Some(&again) = named.iter().find(|&&column| header[..column].contains(&header[column])) {
        return Err(wrong(top, format!("there are two fields named `{}`; rename one", header[again])));
    }
    let mut rows = Vec::new();
    for (line, cells) in &lines[1..] {
        let is_stray = |(column, cell): (usize, &String)| !cell.is_empty() && !named.contains(&column);
        if cells.iter().enumerate().any(is_stray) {
            let remedy =
                "name every column in the first row, and put quotation marks right around a value that holds a";
            let sign = char::from(delimiter).escape_default();
            return Err(wrong(*line, format!("a value has no field in the header on line {top}; {remedy} `{sign}`")));
        }
        let row = named.iter().map(|&column| cells.get(column).cloned()).collect::<Option<_>>();
        let short = || {
            format!("the row has only {} of {} cells; leave one empty for a missing value", cells.len(), named.len())
        };
        rows.push(row.ok_or_else(|| wrong(*line, short()))?);
    }
    Ok(Table { header: named.iter().map(|&column| header[column].clone()).collect(), rows })
}

/// The one that a first line `sep=;` names, or else that the header has most often; and where the table starts.
fn delimiter(text: &str) -> (u8, usize) {
    let header = text.split(['\n', '\r']).find(|line| !line.trim().is_empty()).unwrap_or("");
    if let [b's', b'e', b'p', b'=', named] = header.as_bytes() {
        return (*named, text.find(header).unwrap_or(0) + 1);
    }
    let count = |sign: u8| header.split('"').step_by(2).flat_map(str::bytes).filter(|&byte| byte == sign).count();
    (DELIMITERS.into_iter().filter(|&sign| count(sign) > 0).max_by_key(|&sign| count(sign)).unwrap_or(NO_DELIMITER), 0)
}
