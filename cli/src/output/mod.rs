//! Writes a result in one of the formats, as it arrives.

mod bars;
mod delimited;
mod flatten;
mod html;
mod items;
mod json;
pub(crate) mod page;
mod parquet;
mod table;
mod text;
mod xml;

use std::io;

use clap::ValueEnum;
use twigdex::assist::Keys;
use twigdex::columnar::Typing;
use twigdex::{Item, Progress, Query, Record, Schema, Sink, Value};

use self::delimited::{Cells, Delimited};
use self::flatten::Flat;
use self::html::{Html, Setting};
use self::items::Items;
use self::json::{Frame, Json};
use self::parquet::Parquet;
use self::table::Table;
pub(crate) use self::table::{Cell, Grid};
use self::text::Text;
use self::xml::Xml;
use crate::args::{Format, OutputArgs};
use crate::destination::Destination;
use crate::failure::{Failure, Result};
use crate::progress::Bar;
use crate::terminal::{Screen, say};

/// How much output is held back. A run that fails before it has made this much prints none.
const BUFFER: usize = 64 << 10;

/// Ends output that an error cut short. Its quotation mark is never closed, so readers of CSV and JSON fail on it.
const INCOMPLETE: &[u8] = b"\"ERROR: twigdex failed here, and this result is incomplete\n";

/// One format for records. It appends to `out`.
trait RecordWriter: Send {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()>;

    /// May return a note for the user.
    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String>;
}

enum Writer {
    Records(Box<dyn RecordWriter>),
    Items(Items),
    Parquet(Box<Parquet>),
    Html(Html),
}

/// A wish for a chart.
#[derive(Clone)]
pub(crate) struct Chart {
    /// Without it, a column is chosen.
    pub column: Option<String>,
}

/// What the options settle about a format.
#[derive(Clone, Copy)]
struct Style {
    terminator: u8,
    raw_cells: bool,
    room: Screen,
}

impl Style {
    fn cells(self, format: Format) -> Cells {
        Cells::new(if format == Format::Tsv { b'\t' } else { b',' }, self.raw_cells)
    }
}

/// Takes one result to its destination.
pub(crate) struct Printer {
    destination: Destination,
    format: Option<Format>,
    style: Style,
    /// Made when the kind of result is known.
    writer: Option<Writer>,
    /// What the query says of its columns' types.
    typing: Option<Typing>,
    keys: Option<Keys>,
    /// The text of the query, which heads a page.
    query: Option<String>,
    chart: Option<Chart>,
    buffer: Vec<u8>,
    last_written: Option<u8>,
    /// Whether any record or item has come.
    has_content: bool,
    bar: Option<Bar>,
}

/// The format that the options ask for, by name or by extension.
fn chosen_format(options: &OutputArgs) -> Result<Option<Format>> {
    let extension = options.output.as_ref().and_then(|path| path.extension()?.to_str()).map(str::to_ascii_lowercase);
    Ok(match extension.as_deref().filter(|_| options.format.is_none()) {
        None => options.format,
        Some("txt") => Some(Format::Text),
        Some("ndjson") => Some(Format::Jsonl),
        Some("htm") => Some(Format::Html),
        Some(other @ ("xlsx" | "twx" | "gz" | "zst" | "bz2" | "zip")) => {
            let message = format!(
                "a result cannot be written as .{other}: name a .csv, .json, .parquet or .html file, or give --format"
            );
            return Err(Failure::Usage(message));
        }
        Some(other) => Format::from_str(other, false).ok(),
    })
}

impl Printer {
    pub fn new(options: &OutputArgs) -> Result<Printer> {
        let format = chosen_format(options)?;
        if options.null && !matches!(format, None | Some(Format::Text | Format::Xml)) {
            return Err(Failure::Usage("-0 goes with --format text or xml".to_owned()));
        }
        let destination = Destination::open(options.output.as_deref())?;
        if format == Some(Format::Parquet) && destination.is_terminal() {
            return Err(Failure::Usage("Parquet is not for a terminal: give -o FILE.parquet".to_owned()));
        }
        let style = Style {
            terminator: if options.null { 0 } else { b'\n' },
            raw_cells: options.raw_cells,
            room: if let Destination::Stdout = destination { Screen::of_stdout() } else { Screen::default() },
        };
        Ok(Printer {
            destination,
            format,
            style,
            writer: None,
            typing: None,
            keys: None,
            query: None,
            chart: None,
            buffer: Vec::new(),
            last_written: None,
            has_content: false,
            bar: None,
        })
    }

    /// The format that was asked for, if any.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Takes the types and the keys of the columns from a query, and a page's heading from its text.
    pub fn suit(&mut self, query: &Query, text: &str) {
        (self.typing, self.keys, self.query) = (Typing::of_query(query), Keys::of(query), Some(text.to_owned()));
    }

    /// The text of the query that it was suited to.
    pub fn query(&self) -> Option<&str> {
        self.query.as_deref()
    }

    /// Draws records as a chart too.
    pub fn chart(&mut self, chart: Chart) -> Result<()> {
        if !matches!(self.format.get_or_insert(Format::Table), Format::Table | Format::Html) {
            return Err(Failure::Usage("--chart goes with --format table or html".to_owned()));
        }
        self.chart = Some(chart);
        Ok(())
    }

    /// What a table has to fit.
    pub fn room(&self) -> Screen {
        self.style.room
    }

    /// Shows progress until the result is whole, or starts to appear on the terminal.
    pub fn show(&mut self, progress: &Progress) {
        self.bar = Bar::start(progress);
    }

    /// Prints all of a result that has been laid out already.
    pub fn print(mut self, text: impl Into<Vec<u8>>) -> io::Result<()> {
        self.buffer = text.into();
        self.finish()
    }

    /// Prints all of a small table of our own as CSV, TSV, JSON, JSON Lines, Parquet or HTML.
    pub fn print_listing(self, names: &[&str], rows: impl IntoIterator<Item = Vec<Value>>) -> Result<()> {
        self.stream_listing(names, rows.into_iter().map(Ok))
    }

    /// The same for a table of any length, whose rows are made as they are printed.
    pub fn stream_listing(mut self, names: &[&str], rows: impl Iterator<Item = Result<Vec<Value>>>) -> Result<()> {
        match self.write_listing(names, rows) {
            Ok(()) => Ok(self.finish()?),
            Err(failure) => {
                self.abandon();
                Err(failure)
            }
        }
    }

    fn write_listing(&mut self, names: &[&str], rows: impl Iterator<Item = Result<Vec<Value>>>) -> Result<()> {
        match self.format {
            Some(format @ (Format::Csv | Format::Tsv)) => {
                let mut cells = self.style.cells(format);
                let heading = names.iter().map(|name| Value::Text((*name).to_owned())).collect();
                let rows = [Ok(heading)].into_iter().chain(rows);
                self.each_row(rows, |out, row| cells.row(out, &row.iter().map(Some).collect::<Vec<_>>()))?;
                cells.note().inspect(|note| say("note", note));
            }
            Some(format @ (Format::Json | Format::Jsonl)) => {
                let mut frame = Frame::new(format == Format::Jsonl);
                self.each_row(rows, |out, row| frame.entry(out, |out| json::object(out, names, &row)))?;
                frame.close(&mut self.buffer);
            }
            Some(Format::Parquet) => {
                let mut parquet = Parquet::new(Typing::of_names(names.iter().copied()).into(), &Schema::default());
                self.each_row(rows, |out, row| parquet.values(out, row))?;
                parquet.finish(|bytes| io::Write::write_all(self, bytes))?;
            }
            Some(Format::Html) => {
                let names: Vec<_> = names.iter().map(|name| (*name).to_owned()).collect();
                let mut page = Html::begin(&mut self.buffer, &names, &[], Setting::default());
                self.each_row(rows, |out, row| page.row(out, &row, &[]))?;
                page.finish(&mut self.buffer).inspect(|note| say("note", note));
            }
            _ => {
                let formats = "table, csv, tsv, json, jsonl, parquet or html";
                return Err(Failure::Usage(format!("this command prints {formats}")));
            }
        }
        Ok(())
    }

    fn each_row(
        &mut self,
        rows: impl Iterator<Item = Result<Vec<Value>>>,
        mut write: impl FnMut(&mut Vec<u8>, Vec<Value>) -> io::Result<()>,
    ) -> Result<()> {
        for row in rows {
            write(&mut self.buffer, row?)?;
            self.flush_if_full()?;
        }
        Ok(())
    }

    /// Readies it for a sequence of items. Records announce themselves with their schema.
    pub fn expect_items(&mut self) -> io::Result<()> {
        let format = self.format.unwrap_or(Format::Xml);
        if format == Format::Parquet {
            self.typing.get_or_insert_with(Typing::of_items);
            return self.expect_records(&Schema::default());
        }
        if format == Format::Html {
            self.begin_page(&[items::COLUMN.to_owned()], &[]);
            return Ok(());
        }
        self.writer = Some(Writer::Items(Items::begin(&mut self.buffer, format, self.style)?));
        Ok(())
    }

    fn begin_page(&mut self, columns: &[String], levels: &[(String, Schema)]) {
        let setting = Setting { query: self.query.as_deref(), keys: self.keys.as_ref(), chart: self.chart.as_ref() };
        self.writer = Some(Writer::Html(Html::begin(&mut self.buffer, columns, levels, setting)));
    }

    fn expect_records(&mut self, schema: &Schema) -> io::Result<()> {
        if let Some(Chart { column: Some(name) }) = &self.chart {
            let names = Flat::of(schema).names;
            if !names.contains(name) {
                let message = format!("no column is called `{name}`; the chart can be of {}", names.join(", "));
                return Err(io::Error::other(Failure::Usage(message)));
            }
        }
        let (out, style) = (&mut self.buffer, self.style);
        let usual = match style.terminator {
            0 => Format::Text,
            _ if self.destination.is_terminal() => Format::Table,
            _ => Format::Csv,
        };
        self.writer = Some(Writer::Records(match self.format.unwrap_or(usual) {
            Format::Table => Box::new(match &self.chart {
                Some(chart) => Table::new(schema, style.room).with_bars(chart, self.keys.as_ref()),
                None => Table::new(schema, style.room),
            }),
            Format::Html => {
                self.begin_page(schema.columns(), schema.levels());
                return Ok(());
            }
            format @ (Format::Csv | Format::Tsv) => Box::new(Delimited::begin(out, schema, style.cells(format))),
            format @ (Format::Json | Format::Jsonl) => Box::new(Json::new(schema, Frame::new(format == Format::Jsonl))),
            Format::Xml => Box::new(Xml::begin(out, schema, style.terminator)?),
            Format::Text => Box::new(Text::new(schema, style.terminator)),
            Format::Parquet => {
                self.writer = Some(Writer::Parquet(Box::new(Parquet::new(self.typing.take(), schema))));
                return Ok(());
            }
        }));
        Ok(())
    }

    /// Writes the rest, and puts a file in its place.
    pub fn finish(mut self) -> io::Result<()> {
        self.bar = None;
        let note = match &mut self.writer {
            Some(Writer::Records(writer)) => writer.finish(&mut self.buffer),
            Some(Writer::Items(items)) => items.finish(&mut self.buffer),
            Some(Writer::Html(page)) => page.finish(&mut self.buffer),
            Some(Writer::Parquet(parquet)) => {
                self.destination.write(&std::mem::take(&mut self.buffer))?;
                parquet.finish(|bytes| self.destination.write(bytes)).map(|()| None)?
            }
            None => None,
        };
        self.destination.write(&self.buffer)?;
        self.destination.commit()?;
        note.inspect(|note| say("note", note));
        Ok(())
    }

    /// Gives up on the result, and marks what has gone out already.
    pub fn abandon(mut self) {
        self.bar = None;
        if let Some(last) = self.last_written {
            let new_line: &[u8] = if last == b'\n' { b"" } else { b"\n" };
            // The error that brought us here is the one to report.
            let _ = self.destination.write(&[new_line, INCOMPLETE].concat());
        }
    }

    /// Whether no record or item has come.
    pub fn is_empty(&self) -> bool {
        !self.has_content
    }

    /// Follows each record or item.
    fn flush_if_full(&mut self) -> io::Result<()> {
        self.has_content = true;
        if self.buffer.len() >= BUFFER {
            self.last_written = self.buffer.last().copied();
            self.bar.take_if(|_| self.destination.is_terminal());
            self.destination.write(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }
}

impl Sink for Printer {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.expect_records(schema)
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        match &mut self.writer {
            Some(Writer::Records(writer)) => writer.record(&mut self.buffer, &record)?,
            Some(Writer::Parquet(parquet)) => parquet.record(&mut self.buffer, &record)?,
            Some(Writer::Html(page)) => page.row(&mut self.buffer, record.values(), record.levels())?,
            _ => return Err(io::Error::other("a record came unannounced")),
        }
        self.flush_if_full()
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        match &mut self.writer {
            Some(Writer::Items(items)) => items.item(&mut self.buffer, item)?,
            Some(Writer::Parquet(parquet)) => parquet.values(&mut self.buffer, vec![item.value()?])?,
            Some(Writer::Html(page)) => page.row(&mut self.buffer, &[item.value()?], &[])?,
            _ => return Err(io::Error::other("an item came unannounced")),
        }
        self.flush_if_full()
    }

    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        let Some(Writer::Items(Items::Xml { terminator, .. })) = self.writer else { return None };
        Some((self, terminator))
    }
}

/// Takes text that has been laid out already.
impl io::Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        self.buffer.extend_from_slice(bytes);
        self.flush_if_full().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether text spells a number, by the language's rule.
fn is_number(text: &str) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let [mantissa, exponent] = [mantissa, exponent].map(|part| part.strip_prefix(['+', '-']).unwrap_or(part));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    whole.len() + fraction.len() > 0 && !exponent.is_empty() && [whole, fraction, exponent].into_iter().all(digits)
}
