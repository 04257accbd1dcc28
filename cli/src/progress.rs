//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use twigdex::Progress;

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

const READING: &str = "{wide_bar} {decimal_bytes} of {decimal_total_bytes}, {eta} left";
const STREAMING: &str = "{spinner} {decimal_bytes} read, {elapsed}";
const WORKING: &str = "{spinner} working, {elapsed}";

/// Dropping it clears the bar.
pub(crate) struct Bar {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Bar {
    /// `None` unless standard error is a terminal.
    pub fn start(progress: &Progress) -> Option<Bar> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let ((stop, stopped), progress) = (mpsc::channel(), progress.clone());
        let thread = std::thread::Builder::new().spawn(move || draw(&progress, &stopped)).ok()?;
        Some(Bar { stop, thread: Some(thread) })
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn draw(progress: &Progress, stopped: &Receiver<()>) {
    let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on(PATIENCE) {
        return;
    }
    let bar = ProgressBar::no_length().with_elapsed(PATIENCE);
    while goes_on(TICK) {
        let (read, total) = (progress.bytes_read(), progress.bytes_total());
        let template = match total {
            Some(total) if read < total => READING,
            None if read > 0 => STREAMING,
            _ => WORKING,
        };
        bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.update(|state| {
            state.set_len(total.unwrap_or(read));
            state.set_pos(read);
        });
    }
    bar.finish_and_clear();
}
