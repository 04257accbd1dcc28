//! Signals. One that ends the process runs no destructors, so temporary files are removed here. In the shell, Ctrl-C
//! ends only a query.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::SIGINT;
use twigdex::{DraftFolder, Progress};

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Whether Ctrl-C has been taken to cancel work, and so no longer ends the process.
static CANCELS: AtomicBool = AtomicBool::new(false);

/// While it lives, Ctrl-C cancels some work. After it, Ctrl-C does nothing.
pub(crate) struct Cancelling(signal_hook::SigId);

impl Cancelling {
    pub fn begin(progress: &Progress) -> io::Result<Cancelling> {
        let progress = progress.clone();
        CANCELS.store(true, Relaxed);
        // SAFETY: the action only stores to an atomic, which a signal handler may do.
        unsafe { signal_hook::low_level::register(SIGINT, move || progress.cancel()) }.map(Cancelling)
    }
}

impl Drop for Cancelling {
    fn drop(&mut self) {
        signal_hook::low_level::unregister(self.0);
    }
}

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A hidden folder in `parent` that goes, with all in it, when it is dropped or the process is told to stop.
pub(crate) fn temporary_folder(parent: &Path) -> io::Result<DraftFolder> {
    // The lock keeps the watcher waiting until the folder is on its list.
    let mut folders = folders();
    if folders.is_empty() {
        watch()?;
    }
    let folder = DraftFolder::new(parent)?;
    folders.push(folder.path().to_owned());
    Ok(folder)
}

#[cfg(unix)]
fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_heeded))?;
    let watcher = move || {
        let Some(signal) = signals.forever().find(|&signal| signal != SIGINT || !CANCELS.load(Relaxed)) else { return };
        let folders = folders();
        for folder in folders.iter() {
            // Other threads run on, and one may add a file while the folder is being emptied.
            let _ = (0..10).any(|_| std::fs::remove_dir_all(folder).is_ok());
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    };
    std::thread::Builder::new().spawn(watcher).map(drop)
}

/// A signal that `nohup` or the shell has set aside stays so.
#[cfg(unix)]
fn is_heeded(signal: &libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only writes the current one into it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(*signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction != libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn watch() -> io::Result<()> {
    Ok(())
}
