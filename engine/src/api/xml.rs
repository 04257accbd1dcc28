//! The answer of a query as XML.

use std::io::{self, BufWriter, Write};

use twigdex_base::{Error, Item, Record, Result, Schema, Sink, Value};
use twigdex_output::{Format, Settings, Writer};
use twigdex_scan::Input;

use super::answer::{Answer, Collector, Report};
use super::query::Query;

impl Query {
    /// As [`run`](Self::run), but each of the answer's [`values`](Answer::values) is the text that [`Item::write_xml`] gives.
    ///
    /// ```
    /// use twigdex::{Input, Options, Query};
    ///
    /// let input = Input::bytes("a.xml", "<a><n id='1'>x &amp; y</n><n/></a>");
    /// let answer = Query::new("//n", &Options::new())?.run_xml([input])?;
    /// let nodes: Vec<_> = answer.values().iter().filter_map(|xml| xml.as_str()).collect();
    /// assert_eq!(nodes, ["<n id=\"1\">x &amp; y</n>", "<n/>"]);
    /// # Ok::<(), twigdex::Error>(())
    /// ```
    pub fn run_xml(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Answer> {
        let mut collector = XmlCollector(Collector(Answer::default()));
        collector.0.0.report = self.stream(inputs, &mut collector)?;
        Ok(collector.0.0)
    }

    /// Runs it, and writes what `twigdex query --format xml` prints: each item and a line feed, or all records in one
    /// `<result>`. It buffers what it writes, and flushes at the end. After an error, `out` has no whole answer.
    ///
    /// ```
    /// use twigdex::{Input, Options, Query};
    ///
    /// let (input, mut out) = (|| [Input::bytes("a.xml", "<a><n>1</n><n>2</n></a>")], Vec::new());
    /// Query::new("//n", &Options::new())?.write_xml(input(), &mut out)?;
    /// assert_eq!(out, b"<n>1</n>\n<n>2</n>\n");
    ///
    /// out.clear();
    /// Query::new("group //n return (sum(.) as total)", &Options::new())?.write_xml(input(), &mut out)?;
    /// assert_eq!(out, b"<result><group><total>3</total></group></result>\n");
    /// # Ok::<(), twigdex::Error>(())
    /// ```
    pub fn write_xml(&self, inputs: impl IntoIterator<Item = Input>, out: impl Write + Send) -> Result<Report> {
        let mut sink = XmlSink { out: BufWriter::new(out), records: None, buffer: Vec::new() };
        let report = self.stream(inputs, &mut sink)?;
        sink.finish().map_err(Error::output)?;
        Ok(report)
    }
}

struct XmlCollector(Collector);

impl Sink for XmlCollector {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.0.schema(schema)
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.0.record(record)
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let mut xml = String::new();
        item.write_xml(&mut xml).map(|()| self.0.0.values.push(Value::Text(xml)))
    }
}

struct XmlSink<W> {
    out: W,
    /// The writer of records, and what it has made that has not gone out yet.
    records: Option<Writer>,
    buffer: Vec<u8>,
}

impl<W: Write> XmlSink<W> {
    fn finish(mut self) -> io::Result<()> {
        if let Some(writer) = self.records {
            writer.finish(self.buffer, |bytes| self.out.write_all(bytes))?;
        }
        self.out.flush()
    }
}

impl<W: Write + Send> Sink for XmlSink<W> {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.records = Some(Writer::of_records(&mut self.buffer, Format::Xml, schema, &Settings::default())?);
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        let writer = self.records.as_mut().ok_or_else(|| io::Error::other("a record came unannounced"))?;
        writer.record(&mut self.buffer, &record)?;
        self.out.write_all(&self.buffer).map(|()| self.buffer.clear())
    }

    fn item(&mut self, _: Item<'_>) -> io::Result<()> {
        Err(io::Error::other("an item came to a sink that takes them as XML"))
    }

    fn xml_output(&mut self) -> Option<(&mut dyn Write, u8)> {
        Some((&mut self.out, b'\n'))
    }
}
