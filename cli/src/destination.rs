//! Where output goes: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::TempDir;

use crate::failure::{Failure, Result};
use crate::interrupt;

/// A file in the making, in a hidden folder beside its target.
pub(crate) struct Draft {
    folder: TempDir,
    target: PathBuf,
}

impl Draft {
    /// If `target` is a link, the file that it leads to is the one replaced.
    pub fn beside(target: &Path) -> io::Result<Draft> {
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let parent = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // This says more plainly than the next line would that a folder is missing.
        parent.metadata()?;
        Ok(Draft { folder: interrupt::temporary_folder(parent)?, target })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("draft")
    }

    /// Puts it in the target's place, with the permissions of the file that was there.
    pub fn publish(self) -> io::Result<()> {
        if let Ok(old) = self.target.metadata() {
            fs::set_permissions(self.path(), old.permissions())?;
        }
        fs::rename(self.path(), &self.target)
    }
}

pub(crate) enum Destination {
    Stdout,
    /// A device or a named pipe, which cannot be replaced.
    Stream(File),
    File(File, Draft),
}

pub(crate) fn cannot_write(path: &Path, error: io::Error) -> Failure {
    Failure::Run(format!("cannot write {}: {error}", path.display()))
}

impl Destination {
    pub fn open(path: Option<&Path>) -> Result<Destination> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return Ok(Destination::Stdout) };
        // These may lead to an ordinary file, but one that the shell has open and others may be writing to.
        let is_open =
            ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name));
        let open = || match path.metadata() {
            Ok(found) if is_open || !found.is_file() => {
                File::options().append(true).open(path).map(Destination::Stream)
            }
            _ => Draft::beside(path).and_then(|draft| Ok(Destination::File(File::create(draft.path())?, draft))),
        };
        open().map_err(|error| cannot_write(path, error))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Destination::Stdout) && io::stdout().is_terminal()
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Destination::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Destination::Stream(file) | Destination::File(file, _) => file.write_all(bytes),
        }
    }

    /// Without this, a file stays as it was.
    pub fn commit(self) -> io::Result<()> {
        let Destination::File(file, draft) = self else { return Ok(()) };
        file.sync_data()?;
        drop(file);
        draft.publish()
    }
}

/// Refuses a target that one of the inputs names or holds. `-` is standard input.
pub(crate) fn protect<'a>(target: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    // Opening a named pipe to compare it would wait for a writer.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let (Some(own), Ok(real)) = (handle(target), fs::canonicalize(target)) else { return Ok(()) };
    let holds = |path: &Path| match path.is_dir() {
        true => fs::canonicalize(path).is_ok_and(|folder| real.starts_with(folder)) && is_read_in_folders(target),
        false => handle(path).is_some_and(|other| other == own),
    };
    let reads_target = |input: &Path| match input.to_str() {
        Some("-") => Handle::stdin().is_ok_and(|stdin| stdin == own),
        Some(pattern) if !input.exists() => glob::glob(pattern).is_ok_and(|found| found.flatten().any(|p| holds(&p))),
        _ => holds(input),
    };
    match inputs.into_iter().any(reads_target) {
        true => Err(Failure::Usage(format!("{} is also an input: give -o another name", target.display()))),
        false => Ok(()),
    }
}

/// Whether a file in an input folder may be read, and not passed over as an earlier result or index is.
fn is_read_in_folders(path: &Path) -> bool {
    let mut head = Vec::new();
    if File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_err() {
        return true;
    }
    let text = String::from_utf8_lossy(&head);
    let plain_text = !text.chars().take(1000).any(|c| c == '\0' || c == char::REPLACEMENT_CHARACTER);
    let markup = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('<');
    (markup || !plain_text) && !head.starts_with(b"\x89TWX")
}
