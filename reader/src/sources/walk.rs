//! Lists the files of a folder or a glob, in order of name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::pattern::{self, has_wildcard, is_hidden};
use crate::error::{Error, ErrorKind, Problem};

/// How a file came to be an input, which decides what happens if it is not XML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Named,
    Matched,
    Contained,
}

/// The files still to come, the next one last.
#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    pending: Vec<(PathBuf, Reach)>,
    /// The folder that all of them lie in, if the input is a folder or a glob.
    pub root: Option<Arc<Path>>,
    /// The rest of a path that leads on into its one file.
    pub member: Option<PathBuf>,
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    let problem = match error.kind() {
        std::io::ErrorKind::NotFound => Problem::new(ErrorKind::Io, "no such file or folder").remedy("check the path"),
        _ => Problem::io(error),
    };
    problem.in_file(&path.display().to_string())
}

impl Walk {
    /// A path that exists is taken as it is, and one that leads through a file names members of that. Any other with
    /// `*`, `?` or `[` is a glob.
    pub fn new(path: &Path) -> Result<Self, Error> {
        let named = |path: &Path| Self { pending: vec![(path.into(), Reach::Named)], ..Self::default() };
        if let Ok(about) = path.metadata() {
            return Ok(Self { root: about.is_dir().then(|| path.into()), ..named(path) });
        }
        if let Some(file) = path.ancestors().skip(1).find(|outer| outer.is_file()) {
            return Ok(Self { member: path.strip_prefix(file).ok().map(Path::to_owned), ..named(file) });
        }
        let text = path.to_string_lossy();
        if !has_wildcard(&text) {
            return Ok(named(path));
        }
        let refused = |message: String| Problem::new(ErrorKind::Io, message).remedy("check the pattern").in_file(&text);
        let matches = pattern::expand(path)
            .map_err(|error| refused(format!("no such file, and not a proper pattern: {}", error.msg)))?;
        if matches.paths.is_empty() {
            return Err(refused("no file matches this pattern".into()));
        }
        let pending = matches.paths.into_iter().rev().map(|path| (path, Reach::Matched)).collect();
        Ok(Self { pending, root: Some(matches.root.into()), member: None })
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    fn enter(&mut self, folder: &Path) -> std::io::Result<()> {
        let mut names = folder.read_dir()?.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()?;
        names.sort_unstable();
        self.pending.extend(names.into_iter().rev().map(|name| (folder.join(name), Reach::Contained)));
        Ok(())
    }
}

pub(super) enum Found {
    /// A file, with its size unless it is a pipe or the like.
    File(PathBuf, Option<u64>, Reach),
    /// Inside a folder: a hidden folder, a link to a folder or to nothing, a pipe or a device.
    Odd(PathBuf),
}

impl Iterator for Walk {
    type Item = Result<Found, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (path, reach) = self.pending.pop()?;
            let contained = reach == Reach::Contained;
            let hidden = || path.file_name().is_some_and(is_hidden);
            return Some(match path.metadata() {
                Ok(data) if data.is_file() => Ok(Found::File(path, Some(data.len()), reach)),
                Ok(data) if data.is_dir() && !(contained && (hidden() || path.is_symlink())) => match self.enter(&path)
                {
                    Ok(()) => continue,
                    Err(error) => Err(unreadable(&path, &error)),
                },
                Ok(_) if contained => Ok(Found::Odd(path)),
                Ok(_) => Ok(Found::File(path, None, reach)),
                Err(_) if contained && path.is_symlink() => Ok(Found::Odd(path)),
                Err(error) => Err(unreadable(&path, &error)),
            });
        }
    }
}
