//! A stream whose first bytes can be looked at, and changed, before they are read.

use std::io::{self, Read};

pub(crate) type Reader = Box<dyn Read + Send>;

/// A failed read ends the stream, but its error comes out only after every byte before it.
pub(crate) struct Input {
    reader: Option<Reader>,
    pub head: Vec<u8>,
    taken: usize,
    failure: Option<io::Error>,
}

impl Input {
    pub fn new(reader: Reader) -> Self {
        Self { reader: Some(reader), head: Vec::new(), taken: 0, failure: None }
    }

    /// Makes the head at least `len` bytes long, if the stream has that many. Only for use before the first read.
    pub fn peek(&mut self, len: usize) -> &[u8] {
        let missing = len.saturating_sub(self.head.len());
        if let Some(reader) = self.reader.as_mut().filter(|_| missing > 0) {
            self.head.reserve(missing);
            let outcome = reader.take(missing as u64).read_to_end(&mut self.head);
            if self.head.len() < len || outcome.is_err() {
                (self.reader, self.failure) = (None, outcome.err());
            }
        }
        &self.head
    }

    /// Whether the head is all that there is.
    pub fn is_whole(&self) -> bool {
        self.reader.is_none()
    }

    pub fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref()
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.taken < self.head.len() {
            let count = (&self.head[self.taken..]).read(out)?;
            self.taken += count;
            return Ok(count);
        }
        match &mut self.reader {
            Some(reader) => reader.read(out),
            None => self.failure.take().map_or(Ok(0), Err),
        }
    }
}

/// An empty stream that ends in this error, if there is one.
pub(crate) struct Failing(pub Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
