//! Which files a document may bring in.

use std::path::{Component, Path, PathBuf};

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
