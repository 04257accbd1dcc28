//! Where XML and indexes come from, and how another thread follows and stops the work on them.

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use twigdex_reader::{Journal, Sources};
use twigdex_store::Forest;

use crate::{Error, ErrorKind, Options, Result};

/// XML or an index. What it is, and how it is packed, is told from its content.
pub struct Input(Origin);

enum Origin {
    Path(PathBuf),
    Stdin,
    Stream(String, Box<dyn Read + Send>),
    Loaded(Forest),
}

impl Input {
    /// A file, a folder, a glob, an archive or an index.
    pub fn path(path: impl Into<PathBuf>) -> Input {
        Input(Origin::Path(path.into()))
    }

    /// Standard input.
    pub fn stdin() -> Input {
        Input(Origin::Stdin)
    }

    /// XML in memory. Messages call it `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Input {
        Input::reader(name, std::io::Cursor::new(bytes.into()))
    }

    /// XML from any stream. Messages call it `name`.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Input {
        Input(Origin::Stream(name.into(), Box::new(reader)))
    }

    pub(super) fn loaded(forest: Forest) -> Input {
        Input(Origin::Loaded(forest))
    }

    pub(crate) fn as_path(&self) -> Option<&std::path::Path> {
        if let Origin::Path(path) = &self.0 { Some(path) } else { None }
    }

    /// Its segments, if it needs no scan.
    fn stored(&self) -> Option<Result<Forest>> {
        match &self.0 {
            Origin::Path(path) if twigdex_store::is_index(path) => Some(Forest::open(path).map_err(Error::from)),
            Origin::Loaded(forest) => Some(forest.check_still_sound().map(|()| forest.clone()).map_err(Error::from)),
            _ => None,
        }
    }

    fn open(self, options: &Options) -> Opened {
        let sources = match self.0 {
            Origin::Path(path) => Sources::path(path, &options.reader),
            Origin::Stdin => Sources::stdin(&options.reader),
            Origin::Stream(name, reader) => Sources::from_reader(name, reader, &options.reader),
            Origin::Loaded(forest) => return Opened::Loaded(forest),
        };
        Opened::Sources(Box::new(sources.with_progress(options.progress.read.clone())))
    }
}

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Origin::Path(path) => write!(f, "Input({})", path.display()),
            Origin::Stdin => f.write_str("Input(-)"),
            Origin::Stream(name, _) => write!(f, "Input({name})"),
            Origin::Loaded(_) => f.write_str("Input(collection)"),
        }
    }
}

/// One input of a scan.
pub(crate) enum Opened {
    Sources(Box<Sources>),
    /// A whole file of a job, whose other files may be read by other scans.
    Split(Box<Sources>),
    /// Some bytes of one document.
    Range(Box<twigdex_reader::range::Part>),
    Loaded(Forest),
}

/// The inputs of one call, ready to read.
pub(crate) enum Inputs {
    None,
    /// They are all indexes or collections.
    Stored(Forest),
    /// They must be scanned, and take this many bytes, if that is known.
    Raw(Vec<Opened>, Option<u64>),
}

impl Inputs {
    pub(crate) fn open(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Inputs> {
        let inputs: Vec<Input> = inputs.into_iter().collect();
        let mut stored = inputs.iter().map(Input::stored).collect::<Option<Result<Vec<_>>>>();
        if options.skip_bad_files && inputs.len() > 1 {
            // A scan finds the bad ones again, and leaves them out.
            stored = stored.filter(|all| all.as_ref().is_ok_and(|all| all.iter().all(|one| one.verify().is_ok())));
        }
        match stored.transpose()? {
            Some(forests) if forests.is_empty() => return Ok(Inputs::None),
            Some(mut forests) if forests.len() == 1 => return Ok(Inputs::Stored(forests.remove(0))),
            Some(forests) => return Ok(Inputs::Stored(Forest::concatenate(&forests))),
            None => {}
        }
        let progress = &options.progress;
        let sources: Vec<Opened> = inputs.into_iter().map(|input| input.open(options)).collect();
        let bytes =
            |opened: &Opened| if let Opened::Sources(sources) = opened { sources.total_bytes() } else { Some(0) };
        let total: Option<u64> = sources.iter().map(bytes).sum();
        progress.total.store(total.map_or(0, |total| total + progress.bytes_read()), Relaxed);
        Ok(Inputs::Raw(sources, total))
    }

    /// Notes the file of each raw document in `journal`.
    pub(crate) fn with_journal(self, journal: &Journal) -> Inputs {
        let Inputs::Raw(all, total) = self else { return self };
        let noted = |opened| match opened {
            Opened::Sources(sources) => Opened::Sources(Box::new(sources.with_journal(journal.clone()))),
            loaded => loaded,
        };
        Inputs::Raw(all.into_iter().map(noted).collect(), total)
    }
}

/// Shows another thread how far the reading of raw input has got, and lets it stop the work. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: twigdex_reader::Progress,
    total: Arc<AtomicU64>,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// One that nothing has counted into yet.
    pub fn new() -> Progress {
        Progress::default()
    }

    /// The bytes read so far, as they lie on disk.
    pub fn bytes_read(&self) -> u64 {
        self.read.consumed()
    }

    /// What [`bytes_read`](Self::bytes_read) will come to, where that is known.
    pub fn bytes_total(&self) -> Option<u64> {
        Some(self.total.load(Relaxed)).filter(|&total| total > 0)
    }

    /// Makes every call whose [options](Options::progress) hold this stop soon, with [`ErrorKind::Cancelled`].
    ///
    /// It lasts, so a call that has yet to start is stopped too, and later work needs a new `Progress`. An index that
    /// was being written stays as it was. A read that waits for a stream's next bytes is not cut short.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once it is cancelled.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        #[cold]
        fn cancelled() -> Error {
            Error::new(ErrorKind::Cancelled, "cancelled")
        }
        if self.cancelled.load(Relaxed) { Err(cancelled()) } else { Ok(()) }
    }
}
