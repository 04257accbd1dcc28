//! Reads a byte range of a document apart from the rest. It is for this project's other crates, and no part of the API.

mod skim;

use std::io::{Cursor, Read};
use std::path::PathBuf;

pub use self::skim::{Skim, Tag, guess_start, skim};
use crate::error::Error;
use crate::join::Joiner;
use crate::mode::Mode;
use crate::options::Options;
pub use crate::place::Advance;
use crate::source::Source;
use crate::split::Splitter;
use crate::{document, encoding, sources};

/// How the text of a file that can be cut lies in its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    /// The length of the byte-order mark.
    pub mark: u64,
    /// If not, each byte is a character.
    pub is_utf8: bool,
    /// Whether the reading accepts further roots.
    pub is_lenient: bool,
}

impl Plain {
    /// None unless the file that starts with `head` is XML, not packed, and in an encoding where the bytes of markup
    /// mean nothing else.
    pub fn of(head: &[u8], name: &str, options: &Options) -> Option<Plain> {
        let (is_utf8, mark) = encoding::bytewise(head, options).filter(|_| sources::is_xml(head, name, options))?;
        Some(Plain { mark: mark as u64, is_utf8, is_lenient: options.mode == Mode::Lenient })
    }
}

/// A range, with what makes a document of it.
pub struct Part {
    /// The name in messages.
    pub name: String,
    /// The file, beside which a DTD is looked for.
    pub path: Option<PathBuf>,
    /// The prolog and the start tags that are open where the range begins. The first range has none. They come as a
    /// chunk of their own.
    pub head: Vec<u8>,
    /// Where the range begins.
    pub start: Advance,
    /// The range, and then an end tag for each element that it leaves open.
    pub body: Box<dyn Read + Send>,
    /// Whether the document ends with it. No other range may be repaired for a cut-off end.
    pub is_last: bool,
}

impl Part {
    /// As [`open`](crate::open).
    pub fn open(self, options: &Options) -> Result<(Splitter, Joiner), Error> {
        let Part { name, path, head, start, body, is_last } = self;
        if head.is_empty() {
            let (splitter, joiner) = document::open(Source::stream(name, path, None, body), options)?;
            return Ok((splitter, joiner.for_range(None, is_last)));
        }
        let (splitter, joiner) =
            document::open(Source::stream(name, path, None, Box::new(Cursor::new(head))), options)?;
        Ok((splitter.followed_by(body, options)?, joiner.for_range(Some(start), is_last)))
    }
}
