//! A new index file, until it takes the place of the old one.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use super::directory;
use super::disk::Disk;
use super::drafts::{DraftFolder, folder_of};
use crate::error::{Result, StoreError};

#[derive(Debug)]
pub(super) struct Draft {
    file: TempPath,
    /// Unless the caller has brought one.
    _folder: Option<DraftFolder>,
}

impl Draft {
    /// A file with a header, in `drafts` or else beside `path`, and with the owner and permissions of the file that it replaces.
    pub(super) fn new(path: &Path, drafts: Option<&Path>, replaced: Option<&Disk>) -> io::Result<(Draft, Disk)> {
        let own = drafts.is_none().then(|| DraftFolder::new(folder_of(path))).transpose()?;
        let folder = drafts.or(own.as_ref().map(DraftFolder::path)).unwrap_or(folder_of(path));
        // Unlike tempfile's own way of opening, this gives the permissions of an ordinary new file.
        let open = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let draft = tempfile::Builder::new().prefix(".twigdex-").suffix(".part").make_in(folder, open);
        let (file, draft) = draft.map(NamedTempFile::into_parts)?;
        if let Some(old) = replaced.and_then(|old| old.file.metadata().ok()) {
            // Not everyone may give a file away, and some file systems have no permissions to keep.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ =
                    fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
            }
            let _ = file.set_permissions(old.permissions());
        }
        let mut disk = Disk { file, probe: replaced.and_then(|old| old.probe.clone()) };
        disk.write(0, &directory::header())?;
        Ok((Draft { file: draft, _folder: own }, disk))
    }

    /// Unless it `replaces` a file whose lock the caller has, it fails if another writer has made one meanwhile.
    pub(super) fn put_in_place(self, path: &Path, replaces: bool) -> Result<()> {
        let renamed = match replaces {
            true => self.file.persist(path),
            false => match self.file.persist_noclobber(path) {
                Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => {
                    return Err(StoreError::busy(path));
                }
                // Not every file system can rename on a condition.
                tried => tried.or_else(|failed| failed.path.persist(path)),
            },
        };
        renamed.map_err(|failed| StoreError::io(path)(failed.error))?;
        // Not every system can sync a folder.
        let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}
