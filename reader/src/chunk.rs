//! A checked piece of a document: its events, names and text.

use std::sync::Arc;

use crate::buffer::Buffer;
use crate::decode;
use crate::event::{Event, NameId, flag};
use crate::names::{Name, Names};
use crate::pool::Pooled;
use crate::tokenize::{Context, Tape};

/// A well-formed run of events. Dropping it returns its buffers for reuse.
pub struct Chunk {
    pub(crate) buffer: Pooled<Buffer>,
    pub(crate) tape: Pooled<Tape>,
    pub(crate) context: Arc<Context>,
    pub(crate) closed: usize,
    pub(crate) first: bool,
    pub(crate) last: bool,
}

impl Chunk {
    /// The events, in document order. There are none while a long comment or CDATA section is still being gathered.
    #[inline]
    pub fn events(&self) -> &[Event] {
        &self.tape.events
    }

    /// The text of one of this chunk's events, with references, line ends and attribute white space resolved.
    /// `scratch` is overwritten only if something needs decoding.
    #[inline]
    pub fn text<'a>(&'a self, event: &Event, scratch: &'a mut String) -> &'a str {
        if event.has(flag::DECODE | flag::IN_DTD) || self.tape.has_return {
            return decode::event_text(self.buffer.text(), &self.context.dtd, event, scratch);
        }
        &self.buffer.text()[event.range()]
    }

    /// The table of this chunk's names.
    #[inline]
    pub fn names(&self) -> &Names {
        &self.tape.names
    }

    /// One of this chunk's names.
    #[inline]
    pub fn name(&self, id: NameId) -> Name<'_> {
        self.tape.names.get(id)
    }

    /// How many elements that were opened in earlier chunks end in this one.
    #[inline]
    pub fn closed(&self) -> usize {
        self.closed
    }

    /// The indexes of the `Start` events that stay open, outermost first.
    #[inline]
    pub fn left_open(&self) -> &[u32] {
        &self.tape.left_open
    }

    /// Whether it is the document's first chunk.
    #[inline]
    pub fn is_first(&self) -> bool {
        self.first
    }

    /// Whether it is the document's last chunk.
    #[inline]
    pub fn is_last(&self) -> bool {
        self.last
    }

    /// How many bytes of UTF-8 the events cover.
    #[inline]
    pub fn byte_len(&self) -> usize {
        self.tape.consumed
    }
}

impl std::fmt::Debug for Chunk {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chunk").field("events", &self.events().len()).field("bytes", &self.byte_len()).finish()
    }
}
