//! Lists the files of a folder or a glob, in order of name.

use std::path::{Path, PathBuf};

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
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    let problem = match error.kind() {
        std::io::ErrorKind::NotFound => Problem::new(ErrorKind::Io, "no such file or folder").remedy("check the path"),
        _ => Problem::io(error),
    };
    problem.in_file(&path.display().to_string())
}

/// How many of a path's steps are `.` or `..`, not counting a `./` at its start.
fn dot_steps(path: &Path) -> usize {
    let text = path.to_string_lossy();
    text.trim_start_matches("./").split(std::path::is_separator).filter(|step| matches!(*step, "." | "..")).count()
}

impl Walk {
    /// A path that exists is taken as it is; any other with `*`, `?` or `[` is a glob.
    pub fn new(path: &Path) -> Result<Self, Error> {
        let Some(pattern) = path.to_str().filter(|text| text.contains(['*', '?', '[']) && !path.exists()) else {
            return Ok(Self { pending: vec![(path.into(), Reach::Named)] });
        };
        let refused =
            |message: String| Problem::new(ErrorKind::Io, message).remedy("check the pattern").in_file(pattern);
        let settings = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        // On its own, a last `**` would match the folders and miss the files beside them.
        let whole = if path.ends_with("**") { path.join("*") } else { path.into() };
        let mut paths = glob::glob_with(&whole.to_string_lossy(), settings)
            .map_err(|error| refused(format!("no such file, and not a proper pattern: {}", error.msg)))?
            .map(|found| found.map_err(|error| unreadable(error.path(), error.error())))
            .collect::<Result<Vec<_>, _>>()?;
        // `.*` matches `.` and `..` too, which would bring in all the folder and the one above.
        paths.retain(|found| dot_steps(found) <= dot_steps(path));
        paths.sort();
        // `**` matches a folder and also what is in it, which must not be read twice.
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        if paths.is_empty() {
            return Err(refused("no file matches this pattern".into()));
        }
        Ok(Self { pending: paths.into_iter().rev().map(|path| (path, Reach::Matched)).collect() })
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
            let hidden = || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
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
