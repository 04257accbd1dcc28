//! Turns one input into documents: walks folders and globs, unpacks, opens archives, and passes over the rest.

mod background;
mod held;
mod journal;
mod progress;
mod sniff;
#[cfg(any(feature = "tar", feature = "zip"))]
mod spool;
mod syntax;
#[cfg(feature = "tar")]
mod tar;
mod unpack;
mod walk;
#[cfg(feature = "zip")]
mod zip;
#[cfg(feature = "zstd")]
mod zstd;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use self::background::Background;
use self::held::Held;
pub use self::journal::Journal;
pub use self::progress::Progress;
use self::sniff::{Format, Markup, sniff};
use self::unpack::Gauge;
use self::walk::{Found, Reach, Walk};
use crate::encoding::HEAD;
use crate::error::{Error, ErrorKind, Problem, Warning, brief};
use crate::input::Input;
use crate::options::{Html, Limits, Mode, Options};
use crate::place::Position;
use crate::source::{Reader, Source, Syntax};

/// The first bytes of a twigdex index.
pub const INDEX_MAGIC: [u8; 8] = *b"\x89TWX\r\n\x1a\n";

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

/// The members of an archive, each with its name and unpacked size.
type Members = Box<dyn Iterator<Item = Result<(String, u64, Reader), Problem>> + Send>;

struct Archive {
    name: String,
    members: Members,
    gauge: Gauge,
    layers: usize,
}

/// Bytes that have yet to be recognised.
struct Candidate {
    name: String,
    input: Input,
    /// The file that holds these bytes and nothing else.
    path: Option<PathBuf>,
    size: Option<u64>,
    reach: Reach,
    gauge: Gauge,
    layers: usize,
}

/// The documents of one input, in a fixed order: by name, and in a tar archive as stored.
///
/// Everything is recognised by its content. A source stays readable however far the iterator has moved on.
pub struct Sources {
    name: String,
    limits: Limits,
    html: Html,
    mode: Mode,
    progress: Progress,
    /// What comes before the walk: a stream, or the error of a bad pattern.
    first: Option<Result<Reader, Error>>,
    walk: Walk,
    /// The archives being read, outermost first.
    archives: Vec<Archive>,
    /// How many files were passed over, and the first few.
    passed: (u64, Vec<String>),
    /// Whether an entry or an error has come out.
    yielded: bool,
    journal: Option<Journal>,
    /// The ordinary file that is being read.
    file: Option<PathBuf>,
    /// What comes out when all else has.
    held: Held,
    has_xml: bool,
    /// Whether a page is among the files that were passed over.
    passed_page: bool,
    /// How the input itself was come upon.
    reach: Reach,
}

impl Sources {
    /// The documents of a file, a folder, an archive or a glob. Nothing is opened until the first is asked for.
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
        let (limits, progress, walk) = (options.limits, Progress::default(), Walk::default());
        Self {
            name,
            limits,
            html: options.html,
            mode: options.mode,
            progress,
            first: None,
            walk,
            archives: Vec::new(),
            passed: (0, Vec::new()),
            yielded: false,
            journal: None,
            file: None,
            held: Held::new(),
            has_xml: false,
            passed_page: false,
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
        let (count, names) = std::mem::take(&mut self.passed);
        let more = if count > names.len() as u64 { ", …" } else { "" };
        let files = if count == 1 { "file that is" } else { "files that are" };
        let hint = if std::mem::take(&mut self.passed_page) { "; --html reads the HTML pages too" } else { "" };
        let warning = || {
            Warning::new(&self.name, format!("passed over {count} {files} not XML: {}{more}{hint}", names.join(", ")))
        };
        (count > 0).then(warning).into_iter().collect()
    }

    fn pass_over(&mut self, name: &str) {
        self.passed.0 += 1;
        if self.passed.1.len() < 3 {
            let inside = name.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix('/'));
            let own = || (name == self.name).then(|| name.rsplit(std::path::is_separator).next())?;
            self.passed.1.push(brief(inside.or_else(own).unwrap_or(name)));
        }
    }

    /// Looks at the next file or member, which may give nothing.
    fn step(&mut self) -> Option<Result<Option<Entry>, Error>> {
        if let Some(first) = self.first.take() {
            return Some(first.and_then(|reader| {
                let gauge = Gauge::new(self.limits);
                let input = Input::new(Box::new(gauge.packed(self.progress.count(reader))));
                let name = self.name.clone();
                self.recognise(Candidate { name, input, path: None, size: None, reach: self.reach, gauge, layers: 0 })
            }));
        }
        while let Some(archive) = self.archives.last_mut() {
            match archive.members.next() {
                None => drop(self.archives.pop()),
                Some(Err(problem)) => return Some(Err(problem.in_file(&archive.name))),
                Some(Ok((name, size, reader))) => {
                    let name = format!("{}/{}", archive.name, name.trim_start_matches("./"));
                    let (input, gauge, layers) = (Input::new(reader), archive.gauge.clone(), archive.layers);
                    let (path, size, reach) = (None, Some(size), Reach::Contained);
                    return Some(self.recognise(Candidate { name, input, path, size, reach, gauge, layers }));
                }
            }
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
                self.pass_over(&path.display().to_string());
                Ok(None)
            }
        }))
    }

    fn file(&mut self, path: PathBuf, size: Option<u64>, reach: Reach) -> Result<Option<Entry>, Error> {
        let name = path.display().to_string();
        self.file = size.map(|_| path.clone());
        let file = File::open(&path).map_err(|error| Problem::io(&error).in_file(&name))?;
        let gauge = Gauge::new(self.limits);
        let input = Input::new(Box::new(gauge.packed(self.progress.count(file))));
        self.recognise(Candidate { name, input, path: Some(path), size, reach, gauge, layers: 0 })
    }

    fn recognise(&mut self, mut candidate: Candidate) -> Result<Option<Entry>, Error> {
        loop {
            let mut format = sniff(candidate.input.peek(HEAD));
            if format == Format::Markup(Markup::Unseen) {
                format = sniff(candidate.input.peek(LONG_HEAD));
            }
            let Candidate { ref name, reach, ref gauge, layers, .. } = candidate;
            if let Some(syntax) = syntax::choose(format, name, reach, self.html, self.mode) {
                return self.admit(candidate, syntax);
            }
            let problem = match format {
                _ if layers >= MAX_LAYERS => Problem::new(ErrorKind::NotXml, "it is packed more than eight times over")
                    .remedy("unpack the outer layers first"),
                Format::Packed(packing) => {
                    let unpacked = unpack::open(packing, Box::new(candidate.input), gauge);
                    candidate.input = Input::new(unpacked.map_err(|problem| problem.in_file(name))?);
                    (candidate.size, candidate.layers) = (None, layers + 1);
                    continue;
                }
                Format::Zip | Format::Tar => return self.enter(format, candidate).map(|()| None),
                _ => match candidate.input.failure() {
                    Some(error) => Problem::io(error),
                    None => return self.other(format, candidate),
                },
            };
            return Err(problem.in_file(name));
        }
    }

    /// Gives a document, unless it is a page that XML does or may yet stand beside.
    fn admit(&mut self, candidate: Candidate, syntax: Syntax) -> Result<Option<Entry>, Error> {
        if matches!(syntax, Syntax::Xml | Syntax::Doubtful) {
            self.has_xml = true;
            for (name, unread) in self.held.abandon() {
                self.pass_over(&name);
                self.progress.add(unread);
                self.passed_page = true;
            }
        } else if candidate.reach != Reach::Named && self.html == Html::Detected {
            if self.has_xml {
                return self.other(Format::Markup(Markup::Html), candidate);
            }
            return self.held.push((self.document(candidate).with_syntax(syntax), self.file.clone())).map(|()| None);
        }
        Ok(Some(Entry::Document(self.document(candidate).with_syntax(syntax))))
    }

    fn document(&self, candidate: Candidate) -> Source {
        let (plain_file, Candidate { name, input, path, size, layers, .. }) = (candidate.is_plain_file(), candidate);
        match path {
            _ if input.is_whole() => Source::stream(name, path, Some(input.head.len() as u64), Box::new(input)),
            Some(path) if plain_file => {
                self.progress.take_back(input.head.len() as u64);
                Source::counted_file(&path, size, Some(self.progress.clone()))
            }
            _ if layers > 0 => Source::stream(name, path, size, Box::new(Background::new(input))),
            _ => Source::stream(name, path, size, Box::new(input)),
        }
    }

    fn enter(&mut self, format: Format, candidate: Candidate) -> Result<(), Error> {
        let (name, gauge, layers) = (candidate.name.clone(), candidate.gauge.clone(), candidate.layers + 1);
        let members: Result<Members, Problem> = match format {
            #[cfg(feature = "zip")]
            Format::Zip => zip::members(candidate, &self.progress),
            #[cfg(feature = "tar")]
            Format::Tar => Ok(tar::members(candidate.input)),
            _ => Err(unpack::left_out(if format == Format::Zip { "zip" } else { "tar" })),
        };
        let members = members.map_err(|problem| problem.in_file(&name))?;
        self.archives.push(Archive { name, members, gauge, layers });
        Ok(())
    }

    /// Deals with what is not XML.
    fn other(&mut self, format: Format, candidate: Candidate) -> Result<Option<Entry>, Error> {
        let plain_file = candidate.is_plain_file();
        let Candidate { name, input, path, size, reach, .. } = candidate;
        if plain_file {
            self.progress.add(size.unwrap_or(0).saturating_sub(input.head.len() as u64));
        }
        let (message, remedy) = match (format, path) {
            (Format::Index, Some(path)) if plain_file && reach != Reach::Contained => {
                return Ok(Some(Entry::Index(path)));
            }
            _ if reach != Reach::Named => {
                self.pass_over(&name);
                self.passed_page |= matches!(format, Format::Markup(_));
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

impl Candidate {
    /// Whether it is a file that can be opened again and gives these very bytes.
    fn is_plain_file(&self) -> bool {
        self.layers == 0 && self.path.is_some() && self.size.is_some()
    }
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
