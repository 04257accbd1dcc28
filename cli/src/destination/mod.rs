//! Where output goes: standard output, or a file that appears whole or not at all.

mod compression;
mod draft;
mod escapes;
mod naming;
mod protect;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use self::compression::{Encoder, encoder};
pub(crate) use self::draft::Draft;
pub(crate) use self::escapes::Escapes;
pub(crate) use self::naming::Naming;
pub(crate) use self::protect::protect;
use crate::failure::{Failure, Result};

pub(crate) struct Destination {
    /// Without it, the output goes to standard output.
    file: Option<Box<dyn Encoder>>,
    /// A device or a named pipe has none, as it cannot be replaced.
    draft: Option<Draft>,
    is_terminal: bool,
    escapes: Escapes,
}

pub(crate) fn cannot_write(path: &Path, error: io::Error) -> Failure {
    Failure::Run(format!("cannot write {}: {error}", path.display()))
}

/// Whether a path is written to as it is, and is never replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    // These may lead to an ordinary file, but one that the shell has open and others may be writing to.
    let is_open = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name));
    path.metadata().is_ok_and(|found| is_open || !(found.is_file() || found.is_dir()))
}

impl Destination {
    pub fn stdout() -> Destination {
        Destination { file: None, draft: None, is_terminal: io::stdout().is_terminal(), escapes: Escapes::Plain }
    }

    /// A file is compressed if its name says so.
    pub fn open(path: Option<&Path>) -> Result<Destination> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return Ok(Destination::stdout()) };
        let open = || {
            let draft = (!is_stream(path)).then(|| Draft::beside(path)).transpose()?;
            let file = match &draft {
                Some(draft) => File::create(draft.path())?,
                None => File::options().append(true).open(path)?,
            };
            let is_terminal = file.is_terminal();
            let file = Some(encoder(file, Naming::of(path).compression())?);
            Ok(Destination { file, draft, is_terminal, escapes: Escapes::Plain })
        };
        open().map_err(|error| cannot_write(path, error))
    }

    pub fn is_stdout(&self) -> bool {
        self.file.is_none()
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Sets how a terminal is shown control characters. Anything else gets the bytes as they are.
    pub fn escape_with(&mut self, escapes: Escapes) {
        self.escapes = escapes;
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let bytes = if self.is_terminal { self.escapes.apply(bytes) } else { bytes.into() };
        match &mut self.file {
            Some(file) => file.write_all(&bytes),
            None => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()),
        }
    }

    /// Without this, a file stays as it was.
    pub fn commit(self) -> io::Result<()> {
        let file = self.file.map(Encoder::close).transpose()?;
        self.draft.zip(file).map_or(Ok(()), |(draft, file)| draft.publish(file))
    }
}
