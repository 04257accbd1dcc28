//! Takes a result through the writer of its format to its destination.

use std::io;

use twigdex::columnar::{self, Encoded, Encoder};
use twigdex::{Item, Progress, Query, Record, Schema, Sink, Value, assist};
use twigdex_output::{Chart, Format, LISTING_FORMATS, Screen, Settings, Writer, flat_names};

use crate::args::OutputArgs;
use crate::destination::{Destination, Escapes, Naming};
use crate::failure::{Failure, Result};
use crate::progress::Bar;
use crate::terminal::{say, screen};

/// How much output is held back. A run that fails before it has made this much prints none.
const BUFFER: usize = 64 << 10;

/// Ends output that an error cut short. Its quotation mark is never closed, so readers of CSV and JSON fail on it.
const INCOMPLETE: &[u8] = b"\"ERROR: twigdex failed here, and this result is incomplete\n";

/// Prints one result.
pub(crate) struct Printer {
    destination: Destination,
    format: Option<Format>,
    settings: Settings,
    /// Made when the kind of result is known.
    writer: Option<Writer>,
    buffer: Vec<u8>,
    last_written: Option<u8>,
    /// Whether any record or item has come.
    has_content: bool,
    bar: Option<Bar>,
}

impl Printer {
    /// For records, a listing or a plan.
    pub fn new(options: &OutputArgs) -> Result<Printer> {
        Printer::open(options, false)
    }

    /// For the answer of a query. Items can spell out any text, so their file may be called `.svg` or `.sql`.
    pub fn of_answer(options: &OutputArgs, query: &Query) -> Result<Printer> {
        Printer::open(options, !query.gives_records())
    }

    fn open(options: &OutputArgs, may_be_any_text: bool) -> Result<Printer> {
        let format = match (options.format, &options.output) {
            (None, Some(path)) => Naming::of(path).result_format(may_be_any_text)?,
            (format, _) => format,
        };
        if options.null && !matches!(format, None | Some(Format::Text | Format::Xml)) {
            return Err(Failure::Usage("-0 goes with --format text or xml".to_owned()));
        }
        let destination = Destination::open(options.output.as_deref())?;
        if format == Some(Format::Parquet) && destination.is_terminal() {
            return Err(Failure::Usage("Parquet is not for a terminal: give -o FILE.parquet".to_owned()));
        }
        let settings = Settings {
            ends_with_nul: options.null,
            raw_cells: options.raw_cells,
            screen: if destination.is_stdout() { screen() } else { Screen::default() },
            ..Settings::default()
        };
        let (writer, buffer) = (None, Vec::new());
        Ok(Printer { destination, format, settings, writer, buffer, last_written: None, has_content: false, bar: None })
    }

    /// The format that was asked for, if any.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Takes the types and the keys of the columns from a query, and a page's heading from its text.
    pub fn suit(&mut self, query: &Query, text: &str) {
        self.settings.typing = columnar::typing(query);
        self.settings.keys = assist::keys(query);
        self.settings.query = Some(text.to_owned());
    }

    /// The text of the query that it was suited to.
    pub fn query(&self) -> Option<&str> {
        self.settings.query.as_deref()
    }

    /// Draws records as a chart too.
    pub fn chart(&mut self, chart: Chart) -> Result<()> {
        if !matches!(self.format.get_or_insert(Format::Table), Format::Table | Format::Html) {
            return Err(Failure::Usage("--chart goes with --format table or html".to_owned()));
        }
        self.settings.chart = Some(chart);
        Ok(())
    }

    /// What a table has to fit.
    pub fn room(&self) -> Screen {
        self.settings.screen
    }

    /// Shows progress until the result is whole, or starts to appear on the terminal.
    pub fn show(&mut self, progress: &Progress) {
        self.bar = Bar::start(progress);
    }

    /// Readies it for text that its caller lays out. A layout for people must have made its own text safe.
    pub fn expect_layout(&mut self) {
        self.guard_terminal(self.format.filter(|format| *format != Format::Text).unwrap_or(Format::Table));
    }

    /// Prints all of such a text.
    pub fn print(mut self, text: impl Into<Vec<u8>>) -> io::Result<()> {
        self.expect_layout();
        self.buffer = text.into();
        self.finish()
    }

    /// Prints all of a small table of our own.
    pub fn print_listing(self, names: &[&str], rows: impl IntoIterator<Item = Vec<Value>>) -> Result<()> {
        self.stream_listing(names, rows.into_iter().map(Ok))
    }

    /// The same for a table of any length, whose rows are made as they are printed.
    pub fn stream_listing(mut self, names: &[&str], mut rows: impl Iterator<Item = Result<Vec<Value>>>) -> Result<()> {
        let Some(format) = self.format.filter(|format| LISTING_FORMATS.contains(format)) else {
            return Err(Failure::Usage("this command prints table, csv, tsv, json, jsonl, parquet or html".to_owned()));
        };
        self.guard_terminal(format);
        let mut writer = Writer::of_listing(&mut self.buffer, format, names, &self.settings)?;
        let written = rows.try_for_each(|row| {
            writer.row(&mut self.buffer, row?)?;
            Ok(self.flush_if_full()?)
        });
        if written.is_err() {
            self.abandon();
            return written;
        }
        self.writer = Some(writer);
        Ok(self.finish()?)
    }

    fn guard_terminal(&mut self, format: Format) {
        self.destination.escape_with(match format {
            // A table has escaped its cells, and its colours must get through.
            Format::Table => Escapes::None,
            Format::Json | Format::Jsonl => Escapes::Json,
            _ => Escapes::Plain,
        });
    }

    /// Readies it for a sequence of items. Records announce themselves with their schema.
    pub fn expect_items(&mut self) -> io::Result<()> {
        let format = self.format.unwrap_or(Format::Xml);
        self.guard_terminal(format);
        self.writer = Some(Writer::of_items(&mut self.buffer, format, &self.settings)?);
        Ok(())
    }

    /// Writes the rest, and puts a file in its place.
    pub fn finish(mut self) -> io::Result<()> {
        self.bar = None;
        let note = match self.writer {
            Some(writer) => writer.finish(self.buffer, |bytes| self.destination.write(bytes))?,
            None => self.destination.write(&self.buffer).map(|()| None)?,
        };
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

    fn format_of_records(&self) -> Format {
        match self.format {
            Some(format) => format,
            None if self.settings.ends_with_nul => Format::Text,
            None if self.destination.is_stdout() && self.destination.is_terminal() => Format::Table,
            None => Format::Csv,
        }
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
        if let Some(Chart { column: Some(name) }) = &self.settings.chart {
            let names = flat_names(schema);
            if !names.contains(name) {
                let message = format!("no column is called `{name}`; the chart can be of {}", names.join(", "));
                return Err(io::Error::other(Failure::Usage(message)));
            }
        }
        let format = self.format_of_records();
        self.guard_terminal(format);
        self.writer = Some(Writer::of_records(&mut self.buffer, format, schema, &self.settings)?);
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        let writer = self.writer.as_mut().ok_or_else(|| io::Error::other("a record came unannounced"))?;
        writer.record(&mut self.buffer, &record)?;
        self.flush_if_full()
    }

    fn encoder(&self, schema: &Schema) -> Option<Box<dyn Encoder>> {
        Writer::encoder(self.format_of_records(), schema, &self.settings)
    }

    fn commit(&mut self, encoded: Encoded) -> io::Result<()> {
        let writer = self.writer.as_mut().ok_or_else(|| io::Error::other("a record came unannounced"))?;
        writer.commit(&mut self.buffer, &encoded)?;
        self.flush_if_full()
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let writer = self.writer.as_mut().ok_or_else(|| io::Error::other("an item came unannounced"))?;
        writer.item(&mut self.buffer, item)?;
        self.flush_if_full()
    }

    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        let terminator = self.writer.as_ref()?.xml_terminator()?;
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
