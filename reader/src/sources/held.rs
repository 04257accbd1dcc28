//! The pages of a folder or an archive, which wait until it is known that no XML stands beside them.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;

use tempfile::SpooledTempFile;

use crate::error::{Error, Problem};
use crate::input::Failing;
use crate::source::Source;

/// A page, and the file or outermost archive that holds it.
pub(super) type Page = (Source, Option<PathBuf>);

/// A file waits unopened. Other pages share one spool, so that many take neither memory nor descriptors.
pub(super) struct Held {
    pages: VecDeque<(Page, Option<Spooled>)>,
    spool: SpooledTempFile,
}

struct Spooled {
    start: u64,
    len: u64,
    /// Why reading stopped early. It is an error only if the page comes to be read.
    failure: Option<io::Error>,
}

impl Held {
    pub fn new() -> Held {
        Held { pages: VecDeque::new(), spool: SpooledTempFile::new(4 << 20) }
    }

    pub fn push(&mut self, (mut source, file): Page) -> Result<(), Error> {
        let mut copy = |mut reader| {
            let start = self.spool.stream_position()?;
            let failure = io::copy(&mut reader, &mut self.spool).err();
            Ok(Spooled { start, len: self.spool.stream_position()? - start, failure })
        };
        let spooled: io::Result<_> = source.replace_stream(Box::new(io::empty())).map(&mut copy).transpose();
        let spooled = spooled.map_err(|error| Problem::io(&error).in_file(source.name()))?;
        self.pages.push_back(((source, file), spooled));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// Keeps a source as it is.
    pub fn push_unread(&mut self, source: Source) {
        self.pages.push_back(((source, None), None));
    }

    /// The oldest page. None may be pushed after the first is taken.
    pub fn pop(&mut self) -> Option<Page> {
        let ((mut source, file), spooled) = self.pages.pop_front()?;
        if let Some(Spooled { start, len, failure }) = spooled {
            let mut bytes = Vec::new();
            let read = (self.spool.seek(SeekFrom::Start(start)))
                .and_then(|_| (&mut self.spool).take(len).read_to_end(&mut bytes));
            source.replace_stream(Box::new(Cursor::new(bytes).chain(Failing(read.err().or(failure)))));
        }
        Some((source, file))
    }

    /// Gives up all pages: the name of each, and the bytes of its file that have not been read.
    pub fn abandon(&mut self) -> Vec<(String, u64)> {
        let line = |((source, _), spooled): (Page, Option<Spooled>)| {
            (source.name().to_owned(), source.size_hint().filter(|_| spooled.is_none()).unwrap_or(0))
        };
        self.pages.drain(..).map(line).collect()
    }
}
