//! Ends the process with a message where an index brings it down: by a panic, or by shrinking while it is mapped.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

/// What the panics so far would have printed.
static PANICS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Runs a command. A panic is shown only if it ends the command: the engine turns one that a damaged index has caused
/// into the error of a damaged index.
pub(crate) fn contained(command: fn() -> ExitCode) -> ExitCode {
    report_lost_pages();
    std::panic::set_hook(Box::new(|panic| {
        let trace = Some(Backtrace::capture()).filter(|trace| trace.status() == BacktraceStatus::Captured);
        let trace = trace.map_or(String::new(), |trace| format!("\n{trace}"));
        PANICS.lock().unwrap_or_else(PoisonError::into_inner).push(format!("twigdex {panic}{trace}"));
    }));
    std::panic::catch_unwind(command).unwrap_or_else(|panic| {
        let _ = writeln!(io::stderr(), "{}", PANICS.lock().unwrap_or_else(PoisonError::into_inner).join("\n"));
        std::panic::resume_unwind(panic)
    })
}

/// The system sends `SIGBUS` when a page of a mapped file is gone, or cannot be read from its disk.
#[cfg(unix)]
fn report_lost_pages() {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    extern "C" fn report(_: libc::c_int) {
        const MESSAGE: &str = "\nerror: an index was overwritten or cut short while it was open, or its disk failed; any \
                               result so far is incomplete\n  help: run the command again, and replace an index by renaming\n";
        static IS_REPORTED: AtomicBool = AtomicBool::new(false);
        // SAFETY: a signal handler may call all three, and the pointer and the length are those of a constant.
        unsafe {
            // Several threads may get here at once.
            while IS_REPORTED.swap(true, Relaxed) {
                libc::pause();
            }
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    // SAFETY: the handler is safe in a signal, and never returns to the instruction that failed.
    unsafe { libc::signal(libc::SIGBUS, report as *const () as libc::sighandler_t) };
}

#[cfg(not(unix))]
fn report_lost_pages() {}
