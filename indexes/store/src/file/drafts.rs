//! Hidden folders for files in the making, and the removal of those whose process was killed.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = ".twigdex-";
/// The file in a folder that its process keeps locked. It gets this name only once it is locked.
const LOCK: &str = "lock";

/// A hidden folder that goes, with all in it, when it is dropped. If its process is killed, the next writer in the
/// same place removes it. It is for the crates of twigdex, and no part of the API.
#[doc(hidden)]
#[derive(Debug)]
pub struct DraftFolder {
    /// It is closed first, since not every system can remove an open file.
    _lock: File,
    folder: TempDir,
}

impl DraftFolder {
    /// A new one in `parent`.
    pub fn new(parent: &Path) -> io::Result<DraftFolder> {
        remove_abandoned(parent);
        let mut builder = tempfile::Builder::new();
        // The file that a draft will replace may be private.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(PREFIX).tempdir_in(parent)?;
        let unlocked = folder.path().join("unlocked");
        let lock = File::create_new(&unlocked)?;
        // Where files cannot be locked, nobody can tell that the folder is in use, and so nobody removes it.
        if lock.try_lock().is_ok() {
            fs::rename(unlocked, folder.path().join(LOCK))?;
        }
        Ok(DraftFolder { _lock: lock, folder })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// This only gives back space, so whatever fails is left for the next time.
pub(super) fn remove_abandoned(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().map_while(Result::ok) {
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && is_unlocked(&entry.path().join(LOCK))
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

fn is_unlocked(lock: &Path) -> bool {
    lock.symlink_metadata().is_ok_and(|about| about.is_file())
        && File::options().write(true).open(lock).is_ok_and(|file| file.try_lock().is_ok())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
