//! Readers that turn a document's bytes into UTF-8 with the line ends of XML 1.0.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult};

use crate::charset::Charset;
use crate::input::Input;

/// Turns the bytes of a stream into others, piece by piece.
pub(crate) trait Convert {
    /// Appends what `raw` becomes, and gives how many bytes at its end must come again with the next piece.
    fn convert(&mut self, raw: &[u8], is_last: bool, out: &mut Vec<u8>) -> usize;
}

pub(crate) fn converted(input: Input, converter: impl Convert + Send + 'static) -> Input {
    let (raw, text) = (Vec::new(), io::Cursor::default());
    Input::new(Box::new(Converted { input, converter, raw, kept: 0, text, ended: false }))
}

struct Converted<C> {
    input: Input,
    converter: C,
    /// Its first `kept` bytes are left from the last piece.
    raw: Vec<u8>,
    kept: usize,
    text: io::Cursor<Vec<u8>>,
    ended: bool,
}

impl<C: Convert> Read for Converted<C> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 && !self.ended {
            self.raw.resize((2 * self.raw.len()).clamp(4 << 10, 32 << 10), 0);
            let len = self.kept + self.input.read(&mut self.raw[self.kept..])?;
            self.ended = len == self.kept;
            self.text.set_position(0);
            self.text.get_mut().clear();
            self.kept = self.converter.convert(&self.raw[..len], self.ended, self.text.get_mut());
            self.raw.copy_within(len - self.kept..len, 0);
        }
        self.text.read(out)
    }
}

/// Gives UTF-8. Bytes that fit no character become 0xFF, which the tokenizer then finds, with its place.
pub(crate) struct ToUtf8(Charset, Option<Decoder>);

impl ToUtf8 {
    pub fn new(charset: Charset) -> Self {
        let decoder = match charset {
            Charset::Other(encoding) => Some(encoding.new_decoder_without_bom_handling()),
            _ => None,
        };
        Self(charset, decoder)
    }
}

impl Convert for ToUtf8 {
    fn convert(&mut self, mut raw: &[u8], is_last: bool, out: &mut Vec<u8>) -> usize {
        let mut len = 0;
        match self {
            Self(_, Some(decoder)) => loop {
                // No byte grows to more than three, and a decoder holds back only a few.
                out.resize(out.len().max(len + 3 * raw.len() + 64), 0);
                let (result, read, written) = decoder.decode_to_utf8_without_replacement(raw, &mut out[len..], is_last);
                (raw, len) = (&raw[read..], len + written);
                match result {
                    DecoderResult::InputEmpty => break,
                    DecoderResult::OutputFull => {}
                    DecoderResult::Malformed(..) => (out[len], len) = (0xFF, len + 1),
                }
            },
            Self(Charset::Latin1, _) => {
                out.resize(2 * raw.len(), 0);
                len = encoding_rs::mem::convert_latin1_to_utf8(raw, out);
            }
            Self(charset, _) => {
                let kept = if is_last { 0 } else { raw.len() % charset.unit() };
                charset.each_char(&raw[..raw.len() - kept], |c| match c {
                    Some(c) => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
                    None => out.push(0xFF),
                });
                return kept;
            }
        }
        out.truncate(len);
        0
    }
}

/// Puts a line feed for each NEL and U+2028 of UTF-8, which end lines in XML 1.1.
#[derive(Default)]
pub(crate) struct LineEnds {
    /// The last byte of the piece before.
    last: u8,
}

impl Convert for LineEnds {
    fn convert(&mut self, raw: &[u8], is_last: bool, out: &mut Vec<u8>) -> usize {
        let kept = match raw {
            [.., 0xE2, 0x80] if !is_last => 2,
            [.., 0xC2 | 0xE2] if !is_last => 1,
            _ => 0,
        };
        let (raw, mut from) = (&raw[..raw.len() - kept], 0);
        for at in memchr::memchr2_iter(0xC2, 0xE2, raw) {
            let (len, line_end): (usize, &[u8]) = match raw[at..] {
                [0xC2, 0x85, ..] => (2, b"\n"),
                // CR NEL is one line end, as CR LF is, but CR U+2028 is two.
                [0xE2, 0x80, 0xA8, ..] if *raw[..at].last().unwrap_or(&self.last) == b'\r' => (3, b"\n\n"),
                [0xE2, 0x80, 0xA8, ..] => (3, b"\n"),
                _ => continue,
            };
            out.extend_from_slice(&raw[from..at]);
            out.extend_from_slice(line_end);
            from = at + len;
        }
        out.extend_from_slice(&raw[from..]);
        self.last = *raw.last().unwrap_or(&self.last);
        kept
    }
}
