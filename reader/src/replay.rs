//! Lets a document be read twice: a file is opened again, and a stream is recorded as it is read.

use std::io::{self, Read, Seek, Write};
use std::sync::Arc;

use parking_lot::Mutex;
use tempfile::SpooledTempFile;

use crate::error::{Error, ErrorKind, Problem};
use crate::input::{Failing, Reader};
use crate::source::Source;

/// The second reading of a source. It is for the engine, and no part of the API.
pub struct Replay {
    source: Source,
    recording: Option<Arc<Mutex<Recording>>>,
}

struct Recording {
    stream: Reader,
    /// The error is why the copy could not be kept.
    copy: io::Result<SpooledTempFile>,
    /// Why the stream broke off, which a lenient reading may forgive.
    failure: Option<Problem>,
}

struct Recorder(Arc<Mutex<Recording>>);

impl Read for Recorder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Recording { stream, copy, failure } = &mut *self.0.lock();
        let count = stream.read(out).inspect_err(|error| {
            *failure = (error.kind() != io::ErrorKind::Interrupted).then(|| Problem::io(error));
        })?;
        if let Ok(Err(error)) = copy.as_mut().map(|copy| copy.write_all(&out[..count])) {
            *copy = Err(error);
        }
        Ok(count)
    }
}

impl Replay {
    /// Gives the source for the first reading, and what makes the second.
    pub fn of(mut source: Source) -> (Source, Replay) {
        let record = |stream| Recording { stream, copy: Ok(SpooledTempFile::new(4 << 20)), failure: None };
        let recording = source.replace_stream(Box::new(io::empty())).map(|stream| Arc::new(Mutex::new(record(stream))));
        let first = source.twin(recording.clone().map(|recording| Box::new(Recorder(recording)) as Reader));
        (first, Replay { source, recording })
    }

    /// The source again, once the first reading has come to its end. The error is no fault of the input.
    pub fn again(mut self) -> Result<Source, Error> {
        let Some(recording) = self.recording else { return Ok(self.source) };
        let Recording { copy, failure, .. } = &mut *recording.lock();
        let copy = std::mem::replace(copy, Ok(SpooledTempFile::new(0)));
        let copy = copy.and_then(|mut copy| copy.rewind().map(|()| copy)).map_err(|error| {
            Problem::new(ErrorKind::Io, format!("cannot be kept in a temporary file while it is checked: {error}"))
                .remedy("make room, or set TMPDIR to another folder")
                .in_file(self.source.name())
        })?;
        self.source.replace_stream(Box::new(copy.chain(Failing(failure.take().map(io::Error::other)))));
        Ok(self.source)
    }
}
