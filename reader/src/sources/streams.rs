//! Packed streams that follow one another, with the padding that tapes, downloads and editors leave after them.

#![allow(dead_code, reason = "what is used depends on the features")]

use std::io::{self, BufRead, BufReader, Read};

use crate::input::Reader;

type Packed = BufReader<Reader>;

pub(super) fn is_padding(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

/// Passes zeros and white space, and tells whether another stream begins there.
pub(super) fn has_another(packed: &mut impl BufRead, is_first_byte: impl Fn(u8) -> bool) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        match (bytes.first(), bytes.iter().take_while(|&&byte| is_padding(byte)).count()) {
            (None, _) => return Ok(false),
            (Some(&first), 0) if is_first_byte(first) => return Ok(true),
            (_, 0) => return Err(io::Error::other("other data follows its end")),
            (_, padding) => packed.consume(padding),
        }
    }
}

/// Runs a decoder of one stream over each in turn.
pub(super) struct Streams<D> {
    decoder: Option<D>,
    first_byte: u8,
    start: fn(Packed) -> D,
    finish: fn(D) -> Packed,
}

impl<D: Read + Send + 'static> Streams<D> {
    pub fn open(packed: Packed, first_byte: u8, start: fn(Packed) -> D, finish: fn(D) -> Packed) -> Reader {
        Box::new(Self { decoder: Some(start(packed)), first_byte, start, finish })
    }
}

impl<D: Read> Read for Streams<D> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            if let Some(mut packed) = self.decoder.take().map(self.finish)
                && has_another(&mut packed, |byte| byte == self.first_byte)?
            {
                self.decoder = Some((self.start)(packed));
            }
        }
        Ok(0)
    }
}
