//! One document's bytes, with the name that messages use.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Problem};
use crate::input::Reader;
use crate::progress::Progress;

/// The bytes of one document, not yet decoded. They must be unpacked already: [`Sources`](crate::Sources) does that.
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    /// The folder of the input that it was found in, anywhere in which its DTD may lie.
    root: Option<Arc<Path>>,
    size: Option<u64>,
    content: Content,
    syntax: Syntax,
}

/// How a source's bytes are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Xml,
    Html,
    /// As XML if they are well-formed, and else as HTML with a warning.
    Either,
    /// As XML, though their name says HTML. If they are not well-formed, the error offers to read them so.
    Doubtful,
    /// XML in UTF-8 that a program wrote, to which the caller's encoding and DTD do not apply.
    Generated,
}

enum Content {
    /// Opened only when it is read, so that many sources hold no descriptors.
    File(PathBuf, Option<Progress>),
    Reader(Reader),
}

pub(crate) struct Opened {
    pub name: String,
    pub path: Option<PathBuf>,
    pub root: Option<Arc<Path>>,
    pub reader: Reader,
    pub syntax: Syntax,
}

impl Source {
    /// A file. A DTD is looked for in and below its folder.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self::counted_file(path, path.metadata().ok().filter(|data| data.is_file()).map(|data| data.len()), None)
    }

    pub(crate) fn counted_file(path: &Path, size: Option<u64>, progress: Option<Progress>) -> Self {
        let content = Content::File(path.into(), progress);
        Self {
            name: path.display().to_string(),
            path: Some(path.into()),
            root: None,
            size,
            content,
            syntax: Syntax::Xml,
        }
    }

    /// Any stream. It has no folder, so only [`Options::dtd`](crate::Options::dtd) can give it an external DTD.
    pub fn from_reader(name: impl Into<String>, reader: Box<dyn Read + Send>) -> Self {
        Self::stream(name.into(), None, None, reader)
    }

    pub(crate) fn stream(name: String, path: Option<PathBuf>, size: Option<u64>, reader: Reader) -> Self {
        Self { name, path, root: None, size, content: Content::Reader(reader), syntax: Syntax::Xml }
    }

    pub(crate) fn with_syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    pub(crate) fn within(self, root: Option<Arc<Path>>) -> Self {
        Self { root, ..self }
    }

    /// Swaps its stream for another. A file that has not been opened has none, and stays as it is.
    pub(crate) fn replace_stream(&mut self, other: Reader) -> Option<Reader> {
        if let Content::Reader(reader) = &mut self.content { Some(std::mem::replace(reader, other)) } else { None }
    }

    /// The same document from another stream, or with none, from its file. Its bytes are not counted as progress.
    pub(crate) fn twin(&self, stream: Option<Reader>) -> Self {
        let content =
            stream.map_or_else(|| Content::File(self.path.clone().unwrap_or_default(), None), Content::Reader);
        Self { name: self.name.clone(), path: self.path.clone(), root: self.root.clone(), content, ..*self }
    }

    /// Bytes in memory. They have no folder either.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        Self::stream(name.into(), None, Some(bytes.len() as u64), Box::new(Cursor::new(bytes)))
    }

    /// The name in messages: the path, and for a member of an archive, a `/` and the member's name after it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that holds this document and no other, packed or not.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Its size in bytes, where that is known without reading it.
    pub fn size_hint(&self) -> Option<u64> {
        self.size
    }

    pub(crate) fn open(self) -> Result<Opened, Error> {
        let reader: Reader = match self.content {
            Content::Reader(reader) => reader,
            Content::File(path, progress) => {
                let file = File::open(path).map_err(|error| Problem::io(&error).in_file(&self.name))?;
                Box::new(progress.unwrap_or_default().count(file))
            }
        };
        Ok(Opened { name: self.name, path: self.path, root: self.root, reader, syntax: self.syntax })
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Source").field("name", &self.name).field("size", &self.size).finish()
    }
}
