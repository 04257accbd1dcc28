//! Turns one input into documents: walks folders and globs, unpacks, opens archives, and passes over the rest.

mod archive;
mod background;
mod candidate;
mod gauge;
mod held;
mod journal;
mod passed;
mod pattern;
mod sniff;
mod streams;
mod syntax;
mod unpack;
mod walk;
mod wanted;
#[cfg(feature = "zstd")]
mod zstd;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use self::archive::{Content, Member, Members};
use self::background::Background;
use self::candidate::Candidate;
use self::gauge::Gauge;
use self::held::Held;
pub use self::journal::Journal;
use self::passed::Passed;
pub use self::sniff::INDEX_MAGIC;
use self::sniff::{Container, Format, Markup, sniff};
use self::walk::{Found, Reach, Walk};
use self::wanted::Wanted;
use crate::document::Chunks;
use crate::encoding::HEAD;
use crate::error::{Error, ErrorKind, Problem, Warning, brief};
use crate::input::{Failing, Input, Reader};
use crate::mode::{Html, Mode};
use crate::options::Options;
use crate::place::Position;
use crate::progress::Progress;
use crate::source::{Source, Syntax};

/// Layers of packing and archives around one document. An archive can be built that contains itself.
const MAX_LAYERS: usize = 8;

/// How far the first tag is looked for, past comments and white space.
const LONG_HEAD: usize = 256 << 10;

/// Whether the file that starts so is XML as it stands, however it was come upon.
pub(crate) fn is_xml(head: &[u8], name: &str, options: &Options) -> bool {
    let format = sniff(&head[..head.len().min(HEAD)]);
    let format = if format == Format::Markup(Markup::Unseen) { sniff(head) } else { format };
    let is_xml = |reach| syntax::choose(format, name, reach, options.html, options.mode) == Some(Syntax::Xml);
    is_xml(Reach::Named) && is_xml(Reach::Contained)
}

/// One thing that an input holds.
#[derive(Debug)]
pub enum Entry {
    /// An XML document or an HTML page.
    Document(Source),
    /// A twigdex index that was named, directly or by a glob.
    Index(PathBuf),
}

struct Archive {
    name: String,
    members: Members,
    gauge: Gauge,
    layers: usize,
    wanted: Option<Wanted>,
    /// Whether it owes no word that what is wanted is missing: that has come out, or an error has.
    is_answered: bool,
}

/// The documents of one input, in a fixed order: by name, and in a tar or 7z archive as stored.
///
/// Everything is recognised by its content. A source stays readable however far the iterator has moved on.
pub struct Sources {
    name: String,
    options: Options,
    progress: Progress,
    /// What comes before the walk: a stream, or the error of a bad pattern.
    first: Option<Result<Reader, Error>>,
    walk: Walk,
    /// The archives being read, outermost first.
    archives: Vec<Archive>,
    passed: Passed,
    warnings: Vec<Warning>,
    /// Whether an entry or an error has come out.
    yielded: bool,
    journal: Option<Journal>,
    /// The ordinary file that is being read.
    file: Option<PathBuf>,
    /// What comes out when all else has.
    held: Held,
    has_xml: bool,
    /// How the input itself was come upon.
    reach: Reach,
}

impl Sources {
    /// The documents of a file, a folder, an archive or a glob. A path may lead on into an archive, as
    /// `export.zip/2024/a.xml` does. Nothing is opened until the first document is asked for.
    pub fn path(path: impl AsRef<Path>, options: &Options) -> Self {
        let sources = Self::new(path.as_ref().display().to_string(), options);
        match Walk::new(path.as_ref()) {
            Ok(walk) => Self { walk, ..sources },
            Err(error) => Self { first: Some(Err(error)), ..sources },
        }
    }

    /// The documents of a stream, which may be packed, or an archive.
    pub fn from_reader(name: impl Into<String>, reader: Box<dyn Read + Send>, options: &Options) -> Self {
        Self { first: Some(Ok(reader)), ..Self::new(name.into(), options) }
    }

    /// The documents of standard input.
    pub fn stdin(options: &Options) -> Self {
        Self::from_reader("standard input", Box::new(std::io::stdin()), options)
    }

    /// XML documents in UTF-8 that the caller has written. No option on encodings, DTDs or HTML applies to them. It is
    /// for the engine, and no part of the API.
    #[doc(hidden)]
    pub fn generated(documents: impl IntoIterator<Item = Source>) -> Self {
        let mut sources = Self::new(String::new(), &Options::default());
        documents.into_iter().for_each(|source| sources.held.push_unread(source.with_syntax(Syntax::Generated)));
        sources
    }

    fn new(name: String, options: &Options) -> Self {
        Self {
            name,
            options: options.clone(),
            progress: Progress::default(),
            first: None,
            walk: Walk::default(),
            archives: Vec::new(),
            passed: Passed::default(),
            warnings: Vec::new(),
            yielded: false,
            journal: None,
            file: None,
            held: Held::new(),
            has_xml: false,
            reach: Reach::Named,
        }
    }

    /// Counts on this counter, so that several inputs can share one.
    #[must_use]
    pub fn with_progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// Notes each document in `journal` as it comes out.
    #[must_use]
    pub fn with_journal(mut self, journal: Journal) -> Self {
        self.journal = Some(journal);
        self
    }

    /// Treats the input as a file that a glob matched, or that lies in a folder, beside XML. It is no part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn found(self, in_folder: bool) -> Self {
        Self { reach: if in_folder { Reach::Contained } else { Reach::Matched }, yielded: true, has_xml: true, ..self }
    }

    /// Takes the document that came out last off the journal, as it will not be read. It is no part of the API.
    #[doc(hidden)]
    pub fn withdraw(&mut self) {
        self.journal.iter().for_each(Journal::drop_newest);
    }

    /// Whether more may come out. It is no part of the API.
    #[doc(hidden)]
    pub fn may_have_more(&self) -> bool {
        !(self.walk.is_empty() && self.archives.is_empty() && self.held.is_empty())
    }

    /// The counter of raw bytes consumed.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The raw size of the files that have not come out yet; `None` for a stream. It looks at every file of a folder.
    pub fn total_bytes(&self) -> Option<u64> {
        let size = |found| if let Ok(Found::File(_, size, _)) = found { size } else { Some(0) };
        self.walk.clone().map(size).sum::<Option<u64>>().filter(|_| self.first.is_none())
    }

    /// Tells what was passed over since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.warnings.extend(self.passed.take_warning(&self.name));
        std::mem::take(&mut self.warnings)
    }

    /// Looks at the next file or member, which may give nothing.
    fn step(&mut self) -> Option<Result<Option<Entry>, Error>> {
        if let Some(first) = self.first.take() {
            return Some(first.and_then(|reader| {
                let gauge = Gauge::new(self.options.limits);
                let reader = Box::new(gauge.packed(self.progress.count(reader)));
                self.recognise(Candidate::stream(self.name.clone(), reader, self.reach, gauge))
            }));
        }
        if let Some(outcome) = self.member() {
            return Some(outcome.or_else(|error| {
                if error.kind() != ErrorKind::CutOff || self.options.mode != Mode::Lenient {
                    return Err(error);
                }
                self.warnings.push(Warning::new(error.file(), error.message()));
                Ok(None)
            }));
        }
        let Some(found) = self.walk.next() else {
            let (page, file) = self.held.pop()?;
            self.file = file;
            return Some(Ok(Some(Entry::Document(page))));
        };
        Some(found.and_then(|found| match found {
            Found::File(path, size, Reach::Named) => self.file(path, size, self.reach),
            Found::File(path, size, reach) => self.file(path, size, reach),
            Found::Odd(path) => {
                self.passed.add(&path.display().to_string(), &self.name, false);
                Ok(None)
            }
        }))
    }

    /// Looks at the next member of the innermost archive, if one is open.
    fn member(&mut self) -> Option<Result<Option<Entry>, Error>> {
        let archive = self.archives.last_mut()?;
        let Member { name, content } = match archive.members.next() {
            Some(Ok(member)) => member,
            Some(Err(problem)) => {
                archive.is_answered = true;
                return Some(Err(problem.in_file(&archive.name)));
            }
            None => {
                let Archive { name, wanted, is_answered, .. } = self.archives.pop()?;
                return Some(wanted.filter(|_| !is_answered).map_or(Ok(None), |wanted| Err(missing(&name, &wanted))));
            }
        };
        let choice = archive.wanted.as_ref().filter(|_| !name.is_empty()).map(|wanted| wanted.of(&name));
        archive.is_answered |= matches!(choice, Some(Some(_)));
        let Some((reach, wanted)) = choice.unwrap_or(Some((Reach::Contained, None))) else { return Some(Ok(None)) };
        let name = format!("{}/{}", archive.name, name.trim_start_matches("./"));
        Some(match content {
            Content::Bytes(reader, size) => {
                let stream = Candidate::stream(name, reader, reach, archive.gauge.clone());
                let candidate = Candidate { size, layers: archive.layers, wanted, ..stream };
                self.recognise(candidate)
            }
            Content::Warning(message) => {
                self.warnings.push(Warning::new(name.trim_end_matches('/'), message));
                Ok(None)
            }
        })
    }

    fn file(&mut self, path: PathBuf, size: Option<u64>, reach: Reach) -> Result<Option<Entry>, Error> {
        let (name, member) = (path.display().to_string(), self.walk.member.as_ref());
        // Members that are named count as a file of their own, so that one does not replace another in an index.
        self.file = size.map(|_| member.map_or_else(|| path.clone(), |member| path.join(member)));
        let wanted = member.map(|member| Wanted::new(&member.to_string_lossy()));
        let file = File::open(&path).map_err(|error| Problem::io(&error).in_file(&name))?;
        let gauge = Gauge::new(self.options.limits);
        let stream = Candidate::stream(name, Box::new(gauge.packed(self.progress.count(file))), reach, gauge);
        self.recognise(Candidate { path: Some(path), size, packings: size.map(|_| Vec::new()), wanted, ..stream })
    }

    fn recognise(&mut self, mut candidate: Candidate) -> Result<Option<Entry>, Error> {
        loop {
            let mut format = sniff(candidate.input.peek(HEAD));
            if format == Format::Markup(Markup::Unseen) {
                format = sniff(candidate.input.peek(LONG_HEAD));
            }
            let Candidate { ref name, reach, ref gauge, layers, .. } = candidate;
            let Options { html, mode, .. } = &self.options;
            let is_late =
                || *mode == Mode::Lenient && syntax::has_late_root(format, &candidate.input.head, name, reach);
            let syntax = syntax::choose(format, name, reach, *html, *mode).or_else(|| is_late().then_some(Syntax::Xml));
            if let Some(syntax) = syntax.filter(|_| candidate.wanted.is_none()) {
                return self.check_start(&candidate, syntax).and_then(|()| self.admit(candidate, syntax));
            }
            let problem = match (format, candidate.input.failure(), &candidate.wanted) {
                _ if layers >= MAX_LAYERS => Problem::new(ErrorKind::NotXml, "it is packed more than eight times over")
                    .remedy("unpack the outer layers first"),
                (Format::Packed(packing), ..) => {
                    let unpacked = unpack::open(packing, Box::new(candidate.input), gauge);
                    candidate.input = Input::new(unpacked.map_err(|problem| problem.in_file(name))?);
                    candidate.packings.iter_mut().for_each(|packings| packings.push(packing));
                    (candidate.size, candidate.layers) = (None, layers + 1);
                    continue;
                }
                (Format::Archive(container), ..) => return self.enter(container, candidate).map(|()| None),
                (_, Some(error), _) => Problem::io(error),
                (_, _, Some(wanted)) => {
                    Problem::new(ErrorKind::Io, format!("this is no archive or folder, so it has no {}", wanted.path()))
                        .remedy("check the path")
                }
                _ => return self.other(format, candidate),
            };
            return Err(problem.in_file(name));
        }
    }

    /// Fails for a member that is cut off before its root. A lenient reading has nothing to close there, and goes on.
    fn check_start(&self, candidate: &Candidate, syntax: Syntax) -> Result<(), Error> {
        let is_forgiven = self.options.mode == Mode::Lenient && !self.archives.is_empty() && syntax == Syntax::Xml;
        let Some(failure) = candidate.input.failure().filter(|_| is_forgiven) else { return Ok(()) };
        let bytes =
            Cursor::new(candidate.input.head.clone()).chain(Failing(Some(io::Error::other(Problem::io(failure)))));
        Chunks::new(Source::from_reader(&candidate.name, Box::new(bytes)), &self.options)?
            .try_for_each(|chunk| chunk.map(drop))
    }

    /// Gives a document, unless it is a page that XML does or may yet stand beside.
    fn admit(&mut self, candidate: Candidate, syntax: Syntax) -> Result<Option<Entry>, Error> {
        if matches!(syntax, Syntax::Xml | Syntax::Doubtful) {
            self.has_xml = true;
            for (name, unread) in self.held.abandon() {
                self.passed.add(&name, &self.name, true);
                self.progress.add(unread);
            }
        } else if candidate.reach != Reach::Named && self.options.html == Html::Detected {
            if self.has_xml {
                return self.other(Format::Markup(Markup::Html), candidate);
            }
            return self.held.push((self.document(candidate).with_syntax(syntax), self.file.clone())).map(|()| None);
        }
        Ok(Some(Entry::Document(self.document(candidate).with_syntax(syntax))))
    }

    fn document(&self, candidate: Candidate) -> Source {
        let (plain_file, Candidate { name, input, path, size, layers, .. }) =
            (candidate.plain_file().is_some(), candidate);
        let source = match path {
            _ if input.is_whole() => Source::stream(name, path, Some(input.head.len() as u64), Box::new(input)),
            Some(path) if plain_file => {
                self.progress.take_back(input.head.len() as u64);
                Source::counted_file(&path, size, Some(self.progress.clone()))
            }
            _ if layers > 0 => Source::stream(name, path, size, Box::new(Background::new(input))),
            _ => Source::stream(name, path, size, Box::new(input)),
        };
        source.within(self.walk.root.clone())
    }

    fn enter(&mut self, container: Container, candidate: Candidate) -> Result<(), Error> {
        let (name, gauge, layers) = (candidate.name.clone(), candidate.gauge.clone(), candidate.layers + 1);
        let wanted = candidate.wanted.clone();
        let members = archive::members(container, candidate, &self.options, &self.progress);
        let members = members.map_err(|problem| problem.in_file(&name))?;
        self.archives.push(Archive { name, members, gauge, layers, wanted, is_answered: false });
        Ok(())
    }

    /// Deals with what is not XML.
    fn other(&mut self, format: Format, candidate: Candidate) -> Result<Option<Entry>, Error> {
        let plain_file = candidate.plain_file().is_some();
        let Candidate { name, input, path, size, reach, .. } = candidate;
        if plain_file {
            self.progress.add(size.unwrap_or(0).saturating_sub(input.head.len() as u64));
        }
        let (message, remedy) = match (format, path) {
            (Format::Index, Some(path)) if plain_file && reach != Reach::Contained => {
                return Ok(Some(Entry::Index(path)));
            }
            _ if reach != Reach::Named => {
                self.passed.add(&name, &self.name, matches!(format, Format::Markup(_)));
                return Ok(None);
            }
            (Format::Index, _) => {
                ("this is an index, which cannot be packed or piped".into(), "name the .twx file itself")
            }
            (Format::Dtd, _) => ("this is a DTD, not a document".into(), "name it with --dtd"),
            (Format::Other(kind), _) if kind.ends_with("text") => (
                format!("this is not XML: it looks like {kind}"),
                "XML begins with `<`; if it is a web page, give --html",
            ),
            (Format::Other(kind), _) => (format!("this is not XML: it looks like {kind}"), "XML begins with `<`"),
            _ => ("the input is empty".into(), "check that it was written, or downloaded, in full"),
        };
        Err(Problem::new(ErrorKind::NotXml, message)
            .remedy(remedy)
            .placed(&name, Position::default().locate(&[], 0, &[])))
    }
}

fn missing(archive: &str, wanted: &Wanted) -> Error {
    let problem = Problem::new(ErrorKind::Io, format!("it has no member {}", brief(wanted.path())));
    problem.remedy("check the path").in_file(archive)
}

impl Iterator for Sources {
    type Item = Result<Entry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = std::iter::from_fn(|| self.step()).find_map(Result::transpose);
        if !std::mem::replace(&mut self.yielded, true) && item.is_none() {
            let passed =
                self.take_warnings().pop().map(|warning| format!(" ({})", warning.message())).unwrap_or_default();
            let problem = Problem::new(ErrorKind::NotXml, format!("it holds no XML document{passed}"));
            return Some(Err(problem.remedy("check the path").in_file(&self.name)));
        }
        if let (Some(journal), Some(Ok(Entry::Document(source)))) = (&self.journal, &item) {
            journal.push(source.name(), self.file.as_deref());
        }
        item
    }
}
