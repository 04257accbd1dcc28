//! Gives records the names of their columns on their way to a sink.

use std::io;
use std::sync::Arc;

use crate::record::{Names, Record, Schema};
use crate::sink::{Encoded, Encoder, Item, Sink};

/// Stands before a sink of the user's, so that [`Record::get`] works on all that the sink gets.
pub struct Naming<'a> {
    sink: &'a mut dyn Sink,
    names: Arc<Names>,
}

impl Naming<'_> {
    pub fn new(sink: &mut dyn Sink) -> Naming<'_> {
        Naming { sink, names: Arc::default() }
    }
}

impl Sink for Naming<'_> {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.names = Names::of(schema);
        self.sink.schema(schema)
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.sink.record(record.named(&self.names))
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        self.sink.item(item)
    }

    fn xml_output(&mut self) -> Option<(&mut dyn io::Write, u8)> {
        self.sink.xml_output()
    }

    fn encoder(&self, schema: &Schema) -> Option<Box<dyn Encoder>> {
        self.sink.encoder(schema)
    }

    fn commit(&mut self, encoded: Encoded) -> io::Result<()> {
        self.sink.commit(encoded)
    }
}
