//! Finds the paths that a glob matches.
//!
//! The `glob` crate matches each name. Its own walk is not used: it follows links to folders under `**`, finds no
//! hidden file, and panics on a name that is not UTF-8.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern, PatternError};

pub(super) const SETTINGS: MatchOptions =
    MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };

pub(super) fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

enum Step {
    Literal(OsString),
    Name(Pattern),
    /// `**`
    Folders,
}

pub(super) struct Matches {
    /// The folder before the first wildcard.
    pub root: PathBuf,
    /// By name, and none inside another. A folder that could not be listed is among them, to be reported in its turn.
    pub paths: Vec<PathBuf>,
}

pub(super) fn expand(pattern: &Path) -> Result<Matches, PatternError> {
    let (mut root, mut steps) = (PathBuf::new(), Vec::new());
    for part in pattern.components() {
        let text = part.as_os_str().to_string_lossy();
        match &*text {
            "**" if matches!(steps.last(), Some(Step::Folders)) => {}
            "**" => steps.push(Step::Folders),
            _ if has_wildcard(&text) && matches!(part, std::path::Component::Normal(_)) => {
                steps.push(Step::Name(Pattern::new(&text)?));
            }
            _ if steps.is_empty() => root.push(part),
            _ => steps.push(Step::Literal(part.as_os_str().into())),
        }
    }
    // On its own, a last `**` would match the folders and miss the files beside them.
    if matches!(steps.last(), Some(Step::Folders)) {
        steps.push(Step::Name(Pattern::new("*")?));
    }
    let (mut paths, mut unlisted, mut follows_links) = (vec![root.clone()], Vec::new(), true);
    for step in &steps {
        let mut folders = std::mem::take(&mut paths);
        follows_links &= !matches!(step, Step::Folders);
        while let Some(folder) = folders.pop() {
            let mut list = || {
                entries(&folder, follows_links).unwrap_or_else(|_| {
                    unlisted.push(folder.clone());
                    Vec::new()
                })
            };
            match step {
                Step::Literal(name) => paths.extend(Some(folder.join(name)).filter(|path| path.exists())),
                Step::Name(pattern) => {
                    let fits = |(name, _): &(OsString, bool)| pattern.matches_with(&name.to_string_lossy(), SETTINGS);
                    paths.extend(list().into_iter().filter(fits).map(|(name, _)| folder.join(name)));
                }
                Step::Folders => {
                    let is_open = |(name, is_folder): &(OsString, bool)| *is_folder && !is_hidden(name);
                    folders.extend(list().into_iter().filter(is_open).map(|(name, _)| folder.join(name)));
                    paths.push(folder);
                }
            }
        }
        paths.sort();
        paths.dedup();
    }
    if pattern.to_string_lossy().ends_with(std::path::is_separator) {
        paths.retain(|path| path.is_dir());
    }
    paths.append(&mut unlisted);
    paths.sort();
    // `**` matches a folder and also what is in it, which must not be read twice.
    paths.dedup_by(|later, earlier| later.starts_with(earlier));
    Ok(Matches { root, paths })
}

pub(super) fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The names in a folder, and whether each is a folder itself. Anything else has none.
fn entries(folder: &Path, with_folder_links: bool) -> std::io::Result<Vec<(OsString, bool)>> {
    let (folder, mut names) = (if folder.as_os_str().is_empty() { Path::new(".") } else { folder }, Vec::new());
    if !folder.is_dir() {
        return Ok(names);
    }
    for entry in folder.read_dir()? {
        let entry = entry?;
        let kind = entry.file_type()?;
        if with_folder_links || !kind.is_symlink() || !entry.path().is_dir() {
            names.push((entry.file_name(), kind.is_dir()));
        }
    }
    Ok(names)
}
