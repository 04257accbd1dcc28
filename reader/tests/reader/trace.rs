//! Writes out all that a reading gives, in a form that does not depend on where the chunks were cut.

use std::fmt::Write;

use twigdex_reader::{Chunk, Chunks, Error, EventKind, Mode, Options, Source};

/// A document as `(name @attribute="value" "text" (child))`, with `{uri}` before a name that has one, and its warnings.
pub type Reading = Result<(String, Vec<String>), Error>;

#[derive(Default)]
pub struct Trace {
    out: String,
    text: String,
    depth: usize,
}

impl Trace {
    /// Also checks all that the chunk says about its own shape.
    pub fn add(&mut self, chunk: &Chunk) {
        let (mut open, mut closed, mut scratch) = (Vec::new(), 0, String::new());
        for (index, event) in chunk.events().iter().enumerate() {
            let (kind, text) = (event.kind(), chunk.text(event, &mut scratch));
            assert!(event.has_text() || text.is_empty());
            if matches!(kind, EventKind::Start | EventKind::End | EventKind::Text) {
                assert!(self.depth > 0 || (kind == EventKind::Start && !event.has_text()), "text outside the root");
                self.text += text;
            }
            if kind != EventKind::Text && !self.text.is_empty() {
                write!(self.out, " {:?}", std::mem::take(&mut self.text)).unwrap();
            }
            let name = || match chunk.name(event.name()) {
                name if name.uri().is_empty() => name.qualified().to_owned(),
                name => format!("{{{}}}{}", name.uri(), name.qualified()),
            };
            let mark = if event.is_id() {
                "#id"
            } else if event.is_idref() {
                "#ref"
            } else {
                ""
            };
            match kind {
                EventKind::Start => write!(self.out, " ({}", name()),
                EventKind::Attribute => write!(self.out, " @{}{mark}={text:?}", name()),
                EventKind::Namespace => write!(self.out, " ns:{}={text:?}", name()),
                EventKind::End => write!(self.out, ")"),
                EventKind::Comment => write!(self.out, " !{text:?}"),
                EventKind::ProcessingInstruction => write!(self.out, " ?{}={text:?}", name()),
                EventKind::Text => Ok(()),
            }
            .unwrap();
            if kind == EventKind::Start {
                open.push(index as u32);
                self.depth += 1;
            } else if kind == EventKind::End {
                self.depth -= 1;
                match open.pop() {
                    Some(start) => assert_eq!(chunk.events()[start as usize].end(), Some(index)),
                    None => closed += 1,
                }
            }
        }
        assert_eq!((chunk.closed(), chunk.left_open()), (closed, &open[..]));
        assert!(open.iter().all(|&start| chunk.events()[start as usize].end().is_none()));
        assert!(!chunk.is_last() || self.depth == 0);
    }

    pub fn finish(self) -> String {
        self.out.trim_start().into()
    }
}

pub fn read_source(source: Source, options: &Options) -> Reading {
    let (mut chunks, mut trace, mut ended) = (Chunks::new(source, options)?, Trace::default(), false);
    for (number, chunk) in chunks.by_ref().enumerate() {
        let chunk = chunk?;
        assert!(!ended && chunk.is_first() == (number == 0));
        ended = chunk.is_last();
        trace.add(&chunk);
    }
    assert!(ended);
    Ok((trace.finish(), chunks.take_warnings().iter().map(|warning| warning.message().into()).collect()))
}

pub fn read_once(xml: impl AsRef<[u8]>, options: &Options) -> Reading {
    read_source(Source::bytes("in.xml", xml.as_ref()), options)
}

/// Reads at several chunk sizes, which must agree.
pub fn read(xml: impl AsRef<[u8]>, options: &Options) -> Reading {
    let whole = read_once(&xml, options);
    for size in [1, 5, 23] {
        assert_eq!(read_once(&xml, &options.clone().chunk_size(size)), whole, "chunks of {size}");
    }
    whole
}

/// The trace of a document that needs no warning.
pub fn events(xml: impl AsRef<[u8]>) -> String {
    let (trace, warnings) = read(xml, &Options::default()).unwrap();
    assert_eq!(warnings, [""; 0]);
    trace
}

pub fn in_mode(mode: Mode) -> Options {
    Options::default().mode(mode)
}

/// Asserts that a reading failed, and that the error's text has each of the words.
#[track_caller]
pub fn refused<T: std::fmt::Debug>(reading: Result<T, Error>, words: &[&str]) -> Error {
    let error = reading.unwrap_err();
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?} in {error}");
    error
}
