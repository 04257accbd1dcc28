//! What all evaluators of one run share: the query, the caller's variables, opened documents and the clock.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use twigdex_base::value::time::Moment;
use twigdex_base::value::{Decimal, trim};
use twigdex_base::{Error, ErrorKind, Notes, Progress, Result};
use twigdex_store::Forest;
use twigdex_syntax::{Dialect, Module, QName};

use super::Sequence;
use super::atom::Atom;
use super::errors::{fail, quoted};
use super::kept::Kept;
use super::regex::{Pattern, PatternCache};
use super::stored::Origin;

/// What the caller binds a variable to.
pub enum External {
    /// Untyped text.
    Text(Arc<str>),
    /// The documents at a path.
    Document(PathBuf),
}

/// Where the documents of an `ExprKind::Source` come from.
pub enum Source {
    /// They are the evaluator's input.
    Scanned,
    Variable(PathBuf),
    Document(String),
    Collection(String),
}

/// What the caller and the planner decide of an environment.
pub struct Setup {
    pub skip_bad_numbers: bool,
    pub is_reference: bool,
    /// Whether a variable of the prolog is evaluated once for all threads.
    pub shares_globals: bool,
    pub progress: Progress,
    pub variables: Vec<(String, External)>,
    pub sources: Vec<Source>,
}

/// Opens local files for `doc()` and `collection()`.
pub trait Documents: Sync {
    fn open(&self, path: &Path) -> Result<Forest>;
}

/// The part of the dynamic context that is the same on every thread.
pub struct Environment<'q> {
    pub(super) module: &'q Module,
    pub(super) skip_bad_numbers: bool,
    /// Whether it is the oracle's, and so takes no short cut.
    pub is_reference: bool,
    pub(super) progress: Progress,
    pub(super) notes: &'q Notes,
    /// The values that owe nothing to the nodes of a morsel.
    pub(super) kept: Kept,
    /// The work of the evaluators that have ended.
    pub work: AtomicU64,
    globals: Vec<OnceLock<Result<Sequence>>>,
    sources: Vec<Source>,
    variables: Vec<(String, External)>,
    /// The texts of those that spell numbers, and the numbers.
    numerals: Vec<(Arc<str>, Atom)>,
    documents: &'q dyn Documents,
    /// Each source is opened once, so that its nodes keep their identity.
    opened: Mutex<HashMap<Opened, Sequence>>,
    patterns: Mutex<PatternCache>,
    now: OnceLock<Moment>,
}

#[derive(PartialEq, Eq, Hash)]
enum Opened {
    Variable(PathBuf),
    File(PathBuf),
}

impl<'q> Environment<'q> {
    pub fn new(module: &'q Module, setup: Setup, notes: &'q Notes, documents: &'q dyn Documents) -> Environment<'q> {
        let (kept, work, opened, patterns, now) = Default::default();
        let Setup { skip_bad_numbers, is_reference, shares_globals, progress, variables, sources } = setup;
        let numeral = |(_, value): &(String, External)| match value {
            External::Text(text) if module.dialect == Dialect::Default => {
                Some((text.clone(), Atom::exact(Decimal::parse(trim(text))?)))
            }
            _ => None,
        };
        Environment {
            numerals: variables.iter().filter_map(numeral).collect(),
            module,
            skip_bad_numbers,
            is_reference,
            progress,
            notes,
            kept,
            work,
            globals: module.globals.iter().filter(|_| shares_globals).map(|_| OnceLock::new()).collect(),
            sources,
            variables,
            documents,
            opened,
            patterns,
            now,
        }
    }

    /// The number that untyped text spells, if it is the very value that the caller bound to a variable. Such a value
    /// is passed around without being copied, so its address tells it from equal text in a document.
    #[inline]
    pub fn numeral(&self, text: &Arc<str>) -> Option<&Atom> {
        self.numerals.iter().find(|(own, _)| Arc::ptr_eq(own, text)).map(|(_, number)| number)
    }

    /// What the caller last bound this name to.
    pub(super) fn external(&self, name: &QName) -> Result<Option<Sequence>> {
        match bound(&self.variables, name) {
            None => Ok(None),
            Some(External::Text(text)) => Ok(Some(Atom::Untyped(text.clone()).into())),
            Some(External::Document(path)) => self.bound_documents(path).map(Some),
        }
    }

    fn bound_documents(&self, path: &Path) -> Result<Sequence> {
        self.open_once(Opened::Variable(path.to_owned()), || self.documents.open(path))
    }

    /// The value of the variable of the prolog at this place, which `evaluate` works out if no thread has yet.
    pub(super) fn global(&self, place: usize, evaluate: impl FnOnce() -> Result<Sequence>) -> Result<Sequence> {
        match self.globals.get(place) {
            Some(cell) => cell.get_or_init(evaluate).as_ref().cloned().map_err(Error::duplicate),
            None => evaluate(),
        }
    }

    /// The documents of a source, unless they are the evaluator's input.
    pub(super) fn source(&self, number: usize) -> Option<Result<Sequence>> {
        Some(match &self.sources[number] {
            Source::Scanned => return None,
            Source::Variable(path) => self.bound_documents(path),
            Source::Collection(uri) => self.documents(uri),
            Source::Document(uri) => self.document(uri),
        })
    }

    /// The one document at a local path or a `file:` URI.
    pub(super) fn document(&self, uri: &str) -> Result<Sequence> {
        self.documents(uri).and_then(|found| {
            if found.len() == 1 { Ok(found) } else { not_one_document(uri, &found.len().to_string()) }
        })
    }

    /// The documents at a local path or a `file:` URI.
    pub(super) fn documents(&self, uri: &str) -> Result<Sequence> {
        let path = local_path(uri)?;
        let source = Opened::File(std::fs::canonicalize(&path).unwrap_or_else(|_| path.as_str().into()));
        self.open_once(source, || self.documents.open(Path::new(&path)))
            .map_err(|error| if error.kind() == ErrorKind::Input { error.with_code("FODC0002") } else { error })
    }

    fn open_once(&self, source: Opened, open: impl FnOnce() -> Result<Forest>) -> Result<Sequence> {
        let mut opened = self.opened.lock();
        if let Some(documents) = opened.get(&source) {
            return Ok(documents.clone());
        }
        let documents: Sequence = Origin::documents(open()?)?.into_iter().collect();
        opened.insert(source, documents.clone());
        Ok(documents)
    }

    pub(super) fn pattern(&self, source: &str, flags: &str) -> Result<Arc<Pattern>> {
        self.patterns.lock().get(source, flags, || Pattern::new(source, flags).map(Arc::new))
    }

    /// The same instant throughout the run.
    pub(super) fn now(&self) -> Result<Moment> {
        let now = Moment::now()?;
        Ok(self.now.get_or_init(|| now).clone())
    }
}

/// What the caller last bound a name to.
pub fn bound<'a, T>(variables: &'a [(String, T)], name: &QName) -> Option<&'a T> {
    let (written, expanded) = (super::node::NameRef::of(name).to_string(), format!("Q{{{}}}{}", name.uri, name.local));
    variables.iter().rev().find(|(own, _)| *own == written || *own == expanded).map(|(_, value)| value)
}

pub fn not_one_document<T>(uri: &str, count: &str) -> Result<T> {
    fail("FODC0002", format!("{} holds {count} documents; collection() takes any number", quoted(uri)))
}

/// The path that a URI names. Anything that is not on this machine is refused.
pub fn local_path(uri: &str) -> Result<String> {
    let refuse = || fail("FODC0002", format!("{} is not a local file; fetch it first and name the copy", quoted(uri)));
    let is_scheme = |scheme: &str| scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    let path = match uri.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//"));
            match path {
                Some(path) if !path.starts_with('/') => return refuse(),
                _ => percent_decoded(path.unwrap_or(rest)),
            }
        }
        Some((scheme, rest)) if is_scheme(scheme) && rest.starts_with("//") => return refuse(),
        _ => uri.to_owned(),
    };
    match path.as_str() {
        "" => fail("FODC0002", "the name of the document is empty"),
        // Here it names a file, not standard input.
        "-" => Ok("./-".to_owned()),
        _ if path.starts_with("//") || path.starts_with("\\\\") => refuse(),
        _ => Ok(path),
    }
}

fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
