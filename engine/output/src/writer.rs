//! Chooses the writer of a format, and hands it the result.

use std::io;

use twigdex_base::{Encoded, Encoder, Item, Record, Schema, Value, ValueRef};

#[cfg(feature = "parquet")]
use super::columnar::{PackEncoder, Typing};
use super::delimited::{Cells, Delimited};
use super::format::Format;
#[cfg(feature = "html")]
use super::html::Html;
use super::items::Items;
use super::json::{self, Frame, Json};
#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::record::RecordWriter;
use super::settings::Settings;
use super::table::Table;
use super::text::Text;
use super::xml::Xml;

/// The formats that [`Writer::of_listing`] takes.
pub const LISTING_FORMATS: [Format; 6] =
    [Format::Csv, Format::Tsv, Format::Json, Format::Jsonl, Format::Parquet, Format::Html];

/// Writes one result. Each call appends whole characters to `out`, unless the format is binary.
pub struct Writer(Kind);

enum Kind {
    Records(Box<dyn RecordWriter>),
    Items(Items),
    #[cfg(feature = "parquet")]
    Parquet(Box<Parquet>),
    #[cfg(feature = "html")]
    Html(Html),
    /// The rows of a listing, as objects with these names.
    Objects(Vec<String>, Frame),
    Rows(Cells),
}

impl Writer {
    pub fn of_items(out: &mut Vec<u8>, format: Format, settings: &Settings) -> io::Result<Writer> {
        Ok(Writer(match format {
            #[cfg(feature = "parquet")]
            Format::Parquet => {
                let typing = settings.typing.clone().unwrap_or_else(Typing::of_items);
                #[cfg(feature = "parquet")]
                Kind::Parquet(Parquet::new(Some(typing), &Schema::default()))
            }
            #[cfg(feature = "html")]
            Format::Html => Kind::Html(Html::begin(out, &[super::columnar::ITEMS.to_owned()], &[], settings)),
            _ => Kind::Items(Items::begin(out, format, settings)?),
        }))
    }

    pub fn of_records(out: &mut Vec<u8>, format: Format, schema: &Schema, settings: &Settings) -> io::Result<Writer> {
        Ok(Writer(match format {
            Format::Table => Kind::Records(Box::new(match &settings.chart {
                Some(chart) => Table::new(schema, settings.screen).with_bars(chart, settings.keys.as_ref()),
                None => Table::new(schema, settings.screen),
            })),
            Format::Csv | Format::Tsv => {
                Kind::Records(Box::new(Delimited::begin(out, schema, Cells::new(format, settings))))
            }
            Format::Json | Format::Jsonl => {
                Kind::Records(Box::new(Json::new(schema, Frame::new(format == Format::Jsonl))))
            }
            Format::Xml => Kind::Records(Box::new(Xml::begin(out, schema, settings.terminator())?)),
            Format::Text => Kind::Records(Box::new(Text::new(schema, settings.terminator()))),
            #[cfg(feature = "html")]
            Format::Html => Kind::Html(Html::begin(out, schema.columns(), schema.levels(), settings)),
            #[cfg(feature = "parquet")]
            Format::Parquet => Kind::Parquet(Parquet::new(settings.typing.clone(), schema)),
            #[cfg(not(all(feature = "html", feature = "parquet")))]
            _ => return Err(format.missing()),
        }))
    }

    /// For a table whose rows are no records of a query. The format is one of [`LISTING_FORMATS`].
    pub fn of_listing(out: &mut Vec<u8>, format: Format, names: &[&str], settings: &Settings) -> io::Result<Writer> {
        let owned = names.iter().map(|name| (*name).to_owned());
        Ok(Writer(match format {
            Format::Csv | Format::Tsv => {
                let mut writer = Writer(Kind::Rows(Cells::new(format, settings)));
                return writer.row(out, owned.map(Value::Text).collect()).map(|()| writer);
            }
            Format::Json | Format::Jsonl => Kind::Objects(owned.collect(), Frame::new(format == Format::Jsonl)),
            #[cfg(feature = "parquet")]
            Format::Parquet => {
                Kind::Parquet(Parquet::new(Some(Typing::of_names(names.iter().copied())), &Schema::default()))
            }
            #[cfg(feature = "html")]
            Format::Html => Kind::Html(Html::begin(out, &owned.collect::<Vec<_>>(), &[], settings)),
            Format::Table | Format::Xml | Format::Text => return Err(io::Error::other("a listing has no such format")),
            #[cfg(not(all(feature = "html", feature = "parquet")))]
            _ => return Err(format.missing()),
        }))
    }

    /// One row of a listing.
    pub fn row(&mut self, out: &mut Vec<u8>, row: Vec<Value>) -> io::Result<()> {
        match &mut self.0 {
            Kind::Rows(cells) => cells.row(out, row.iter().map(ValueRef::from)),
            Kind::Objects(names, frame) => frame.entry(out, |out| json::object(out, names, &row)),
            #[cfg(feature = "parquet")]
            Kind::Parquet(parquet) => parquet.values(out, row),
            #[cfg(feature = "html")]
            Kind::Html(page) => page.row(out, &row, &[]),
            _ => Err(io::Error::other("a row came unannounced")),
        }
    }

    pub fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        match &mut self.0 {
            Kind::Records(writer) => writer.record(out, record),
            #[cfg(feature = "parquet")]
            Kind::Parquet(parquet) => parquet.record(out, record),
            #[cfg(feature = "html")]
            Kind::Html(page) => page.row(out, record.values(), record.levels()),
            _ => Err(io::Error::other("a record came unannounced")),
        }
    }

    /// What encodes batches of records for the writer that [`of_records`](Self::of_records) makes of the same arguments.
    pub fn encoder(format: Format, schema: &Schema, settings: &Settings) -> Option<Box<dyn Encoder>> {
        match format {
            Format::Csv | Format::Tsv => Some(Box::new(Cells::new(format, settings))),
            Format::Json | Format::Jsonl => Some(Box::new(Json::new(schema, Frame::new(format == Format::Jsonl)))),
            #[cfg(feature = "parquet")]
            Format::Parquet => Some(Box::new(PackEncoder)),
            _ => None,
        }
    }

    /// Takes the next records, as its [`encoder`](Self::encoder) has made them.
    pub fn commit(&mut self, out: &mut Vec<u8>, encoded: &Encoded) -> io::Result<()> {
        match &mut self.0 {
            Kind::Records(writer) => writer.commit(out, encoded),
            #[cfg(feature = "parquet")]
            Kind::Parquet(parquet) => parquet.commit(out, encoded),
            _ => Err(io::Error::other("a record came unannounced")),
        }
    }

    pub fn item(&mut self, out: &mut Vec<u8>, item: Item<'_>) -> io::Result<()> {
        match &mut self.0 {
            Kind::Items(items) => items.item(out, item),
            #[cfg(feature = "parquet")]
            Kind::Parquet(parquet) => parquet.values(out, vec![item.value()?]),
            #[cfg(feature = "html")]
            Kind::Html(page) => page.row(out, &[item.value()?], &[]),
            _ => Err(io::Error::other("an item came unannounced")),
        }
    }

    /// The byte that ends each item, if they are XML, which the engine can then write itself.
    pub fn xml_terminator(&self) -> Option<u8> {
        if let Kind::Items(Items::Xml { terminator, .. }) = self.0 { Some(terminator) } else { None }
    }

    /// Hands what is in `out`, and then the rest of the result, to `write`. It may return a note for the user.
    pub fn finish(
        self,
        mut out: Vec<u8>,
        mut write: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<Option<String>> {
        let note = match self.0 {
            Kind::Records(mut writer) => writer.finish(&mut out),
            Kind::Items(mut items) => items.finish(&mut out),
            #[cfg(feature = "html")]
            Kind::Html(page) => page.finish(&mut out),
            Kind::Rows(cells) => cells.note(),
            Kind::Objects(_, frame) => {
                frame.close(&mut out);
                None
            }
            #[cfg(feature = "parquet")]
            Kind::Parquet(mut parquet) => return write(&out).and_then(|()| parquet.finish(write)).map(|()| None),
        };
        write(&out).map(|()| note)
    }
}
