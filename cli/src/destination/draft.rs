//! A file that appears whole or not at all.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use twigdex::DraftFolder;

use crate::interrupt;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// A file in the making, in a hidden folder beside its target.
pub(crate) struct Draft {
    folder: DraftFolder,
    target: PathBuf,
}

impl Draft {
    /// If `target` is a link, the file that it leads to is the one replaced, or made.
    pub fn beside(target: &Path) -> io::Result<Draft> {
        let target = behind_links(target)?;
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let parent = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // This says more plainly than the next line would that a folder is missing.
        parent.metadata()?;
        Ok(Draft { folder: interrupt::temporary_folder(parent)?, target })
    }

    /// The file that it is to become.
    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("draft")
    }

    /// Puts `file`, which is open at [`path`](Self::path), in the target's place. It gets the owner, the group and
    /// the permissions of the file that was there.
    pub fn publish(self, file: File) -> io::Result<()> {
        if let Ok(old) = self.target.metadata() {
            inherit(&file, &old)?;
        }
        file.sync_data()?;
        drop(file);
        fs::rename(self.path(), &self.target)
    }
}

/// Where a chain of links ends, whether or not a file is there.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut end = path.to_owned();
    for _ in 0..=MOST_LINKS {
        if !end.is_symlink() {
            // The system may forbid following a stranger's link in a shared folder, and that must hold here too.
            return match path.metadata() {
                Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
                _ => Ok(end),
            };
        }
        end = end.parent().unwrap_or(Path::new("")).join(end.read_link()?);
    }
    Err(io::Error::other("its links lead in a circle"))
}

#[cfg(unix)]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    // Only root may give a file away, and others only to their own groups.
    let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    let (new, mut mode) = (file.metadata()?, old.mode());
    // What the old owner and group were granted must not pass to others.
    if new.uid() != old.uid() {
        mode &= !0o4000;
    }
    if new.gid() != old.gid() {
        mode = (mode & !0o2070) | (mode & 0o7) << 3;
    }
    file.set_permissions(fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
}
