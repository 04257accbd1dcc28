//! One file of a job, on this machine or behind a function that reads it.

use std::io;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use twigdex_base::{Error, ErrorKind, Progress, Result};
use twigdex_reader::{INDEX_MAGIC, Sources};
use twigdex_scan::Opened;
use twigdex_store::Forest;

use crate::Options;

type Reader = Box<dyn Read + Send>;

/// XML, packed or not, an archive, or an index. Every machine that gets one of its splits must be able to read it.
#[derive(Clone)]
pub struct File {
    pub(super) name: String,
    pub(super) size: u64,
    home: Home,
    found: Option<Found>,
}

#[derive(Clone)]
enum Home {
    Local(PathBuf),
    Remote(Arc<dyn Fn(u64) -> io::Result<Reader> + Send + Sync>),
}

/// How a file that was not named came to be an input. If it is not XML, it is then passed over with a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Found {
    /// It matches a pattern.
    ByGlob,
    /// It lies in a folder, where an index is passed over too.
    InFolder,
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::new(ErrorKind::Input, format!("{name}: cannot be read: {error}"))
}

impl File {
    /// A file of the operating system.
    pub fn local(path: impl Into<PathBuf>) -> Result<File> {
        let path = path.into();
        let name = path.display().to_string();
        let about = path.metadata().and_then(|about| {
            if about.is_file() { Ok(about) } else { Err(io::Error::other("only an ordinary file can be split")) }
        });
        let size = about.map_err(|error| unreadable(&name, &error))?.len();
        Ok(File { name, size, home: Home::Local(path), found: None })
    }

    /// A file of `size` bytes that `open` reads from any offset on. An index is copied to a temporary file, and is one
    /// split. A DTD is not looked for beside it.
    pub fn remote(
        name: impl Into<String>,
        size: u64,
        open: impl Fn(u64) -> io::Result<Box<dyn Read + Send>> + Send + Sync + 'static,
    ) -> File {
        File { name: name.into(), size, home: Home::Remote(Arc::new(open)), found: None }
    }

    /// Says that it was found, not named.
    #[must_use]
    pub fn found(self, found: Found) -> File {
        File { found: Some(found), ..self }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Home::Local(path) = &self.home { Some(path) } else { None }
    }

    pub(super) fn failure(&self, error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|error| unreadable(&self.name, &error))
    }

    /// Its bytes from `offset` on. It is opened at the first read, so that many splits hold no descriptors.
    pub(super) fn reader(&self, offset: u64, progress: &Progress) -> impl Read + Send + use<> {
        Lazy { home: self.home.clone(), offset, reader: None, progress: progress.clone() }
    }

    /// Up to `length` of its bytes.
    pub(super) fn read(&self, offset: u64, length: u64, progress: &Progress) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader(offset, progress).take(length).read_to_end(&mut bytes).map_err(|error| self.failure(error))?;
        Ok(bytes)
    }

    /// Its segments, if it is an index that can be mapped and is not passed over.
    pub(super) fn mapped(&self) -> Result<Option<Forest>> {
        let path = self.path().filter(|path| self.found != Some(Found::InFolder) && twigdex_store::is_index(path));
        Ok(path.map(Forest::open).transpose()?)
    }

    /// All of it, as an input of a scan.
    pub(super) fn whole(&self, options: &Options) -> Result<Opened> {
        let sources = match self.path() {
            Some(path) => Sources::path(path, &options.settings.reader),
            None if self.found != Some(Found::InFolder)
                && self.read(0, INDEX_MAGIC.len() as u64, &options.settings.progress)? == INDEX_MAGIC =>
            {
                return self.copied_index(&options.settings.progress).map(Opened::Loaded);
            }
            None => Sources::from_reader(
                &self.name,
                Box::new(self.reader(0, &options.settings.progress)),
                &options.settings.reader,
            ),
        };
        Ok(Opened::Split(Box::new(match self.found {
            Some(found) => sources.found(found == Found::InFolder),
            None => sources,
        })))
    }

    fn copied_index(&self, progress: &Progress) -> Result<Forest> {
        let copy = tempfile::NamedTempFile::new()
            .and_then(|mut copy| io::copy(&mut self.reader(0, progress), &mut copy).map(|_| copy))
            .map_err(|error| self.failure(error))?;
        Forest::open(copy.path()).map_err(|error| Error::from(error).with_place(&self.name))
    }
}

impl std::fmt::Debug for File {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "File({})", self.name)
    }
}

struct Lazy {
    home: Home,
    offset: u64,
    reader: Option<Reader>,
    progress: Progress,
}

impl Read for Lazy {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.progress.check().map_err(io::Error::other)?;
        let reader = match (self.reader.take(), &self.home) {
            (Some(reader), _) => reader,
            (None, Home::Remote(open)) => open(self.offset)?,
            (None, Home::Local(path)) => {
                let mut file = std::fs::File::open(path)?;
                file.seek(SeekFrom::Start(self.offset))?;
                Box::new(file)
            }
        };
        self.reader.insert(reader).read(out)
    }
}
