//! Which files a document may bring in, how they are read, and the memory of the last external DTD.

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;

use super::Dtd;
use crate::error::{Error, Problem};
use crate::options::{Limits, Mode, Options};
use crate::place::Position;
use crate::{declaration, decode, encoding, syntax};

/// Events hold 32-bit offsets into the DTD's text.
pub(super) const LARGEST: usize = 1 << 30;

/// Where system identifiers start from, and the folder that they may not leave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Base {
    folder: PathBuf,
    root: PathBuf,
}

impl Base {
    pub fn of_file(path: &Path) -> Self {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Self { folder: folder.into(), root: folder.into() }
    }

    /// Widens the folder that may not be left.
    pub fn within(self, root: Option<&Path>) -> Self {
        Self { root: root.map_or(self.root, |root| root.join(".")), ..self }
    }
}

/// The file that a system identifier names, and the base within it; or the reason why it is not read.
pub(super) fn resolve(base: Option<&Base>, system: &str, is_dtd: bool) -> Result<(PathBuf, Base), &'static str> {
    const OUTSIDE: &str = "lies outside the input's folder";
    const MISSING: &str = "was not found";
    if system.split_once(':').is_some_and(|(scheme, _)| !scheme.contains('/')) {
        return Err("is a URL, which is never fetched");
    }
    let base = base.ok_or("cannot be looked for, as the input is in no folder")?;
    // A system identifier is a URI, though some are written as the file is named.
    let decoded = percent_encoding::percent_decode_str(system).decode_utf8().unwrap_or(system.into());
    // Refused before any system call: on some systems merely looking at an absolute path reaches for the network.
    if Path::new(&*decoded).components().any(|part| matches!(part, Component::RootDir | Component::Prefix(_))) {
        return Err(OUTSIDE);
    }
    let path = Some(base.folder.join(&*decoded)).filter(|path| path.exists()).unwrap_or(base.folder.join(system));
    let real = path.canonicalize().map_err(|_| MISSING)?;
    if !real.starts_with(base.root.canonicalize().map_err(|_| MISSING)?) {
        return Err(OUTSIDE);
    }
    let suffix = real.extension().unwrap_or_default();
    if is_dtd && !["dtd", "ent", "mod"].iter().any(|known| suffix.eq_ignore_ascii_case(known)) {
        return Err("is not a .dtd, .ent or .mod file");
    }
    if !real.is_file() {
        return Err(MISSING);
    }
    let base = Base { root: base.root.clone(), ..Base::of_file(&path) };
    Ok((path, base))
}

/// A file's text with its line ends normalised, and the offset after its text declaration.
pub(super) fn load(path: &Path, mode: Mode) -> Result<(String, usize), Error> {
    let name = path.display().to_string();
    let failed = |error: std::io::Error| Problem::io(&error).in_file(&name);
    let file = std::fs::File::open(path).map_err(failed)?;
    let encoding::Decoded { input, encoding: charset, .. } =
        encoding::decode(Box::new(file), &name, &Options::default().mode(mode), &mut Vec::new())?;
    let mut bytes = Vec::new();
    if input.take(LARGEST as u64).read_to_end(&mut bytes).map_err(failed)? == LARGEST {
        return Err(Problem::malformed("an external entity is larger than 1 GB", "query it as an input").in_file(&name));
    }
    let placed = |problem: Problem, bytes: &[u8], at| problem.placed(&name, Position::default().locate(bytes, at, &[]));
    let raw = std::str::from_utf8(&bytes).map_err(|error| {
        placed(encoding::bad_bytes(charset, bytes[error.valid_up_to()]), &bytes, error.valid_up_to())
    })?;
    if let Some((at, c)) = raw.char_indices().find(|&(_, c)| !syntax::is_char(c)) {
        return Err(placed(syntax::illegal_character(c).remedy("remove it"), &bytes, at));
    }
    let mut text = String::with_capacity(raw.len());
    decode::push_lines(raw, &mut text);
    if !declaration::starts_at(&text, 0) {
        return Ok((text, 0));
    }
    // Many DTDs begin with a document's declaration instead of an entity's.
    let start = declaration::parse(&text, 0, true)
        .or_else(|fault| if mode == Mode::Strict { Err(fault) } else { declaration::parse(&text, 0, false) })
        .map_err(|fault| placed(fault.problem, text.as_bytes(), fault.at))?
        .end;
    Ok((text, start))
}

/// A file as it was when it was read.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Stamp(PathBuf, Option<(u64, SystemTime)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(path.into(), path.metadata().and_then(|data| Ok((data.len(), data.modified()?))).ok())
    }
}

/// All that decides what an external DTD gives, when the document declares nothing itself.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Key {
    pub path: PathBuf,
    pub base: Base,
    pub standalone: bool,
    pub is_xml11: bool,
    pub settings: (Mode, Limits, bool),
}

/// The last external DTD. A folder's documents mostly share one, which may take far longer to read than they do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recent(Arc<Mutex<Option<Arc<Remembered>>>>);

#[derive(Debug)]
struct Remembered {
    key: Key,
    files: Vec<Stamp>,
    dtd: Arc<Dtd>,
}

impl Recent {
    pub(super) fn get(&self, key: &Key) -> Option<Arc<Dtd>> {
        let last = self.0.lock().clone()?;
        (last.key == *key && last.files.iter().all(|stamp| *stamp == Stamp::of(&stamp.0))).then(|| last.dtd.clone())
    }

    pub(super) fn put(&self, key: Key, files: Vec<Stamp>, dtd: Arc<Dtd>) {
        *self.0.lock() = Some(Arc::new(Remembered { key, files, dtd }));
    }
}
