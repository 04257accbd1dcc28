//! Where XML and indexes come from, and how far reading has got.

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use twigdex_reader::{Journal, Sources};
use twigdex_store::Forest;

use crate::{Options, Result};

/// XML or an index. What it is, and how it is packed, is told from its content.
pub struct Input(Origin);

enum Origin {
    Path(PathBuf),
    Stdin,
    Stream(String, Box<dyn Read + Send>),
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

    pub(crate) fn as_path(&self) -> Option<&std::path::Path> {
        if let Origin::Path(path) = &self.0 { Some(path) } else { None }
    }

    fn into_sources(self, options: &twigdex_reader::Options) -> Sources {
        match self.0 {
            Origin::Path(path) => Sources::path(path, options),
            Origin::Stdin => Sources::stdin(options),
            Origin::Stream(name, reader) => Sources::from_reader(name, reader, options),
        }
    }
}

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Origin::Path(path) => write!(f, "Input({})", path.display()),
            Origin::Stdin => f.write_str("Input(-)"),
            Origin::Stream(name, _) => write!(f, "Input({name})"),
        }
    }
}

/// The inputs of one call, ready to read.
pub(crate) enum Inputs {
    None,
    /// They are all indexes.
    Stored(Forest),
    /// They must be scanned, and take this many bytes, if that is known.
    Raw(Vec<Sources>, Option<u64>),
}

impl Inputs {
    pub(crate) fn open(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Inputs> {
        let inputs: Vec<Input> = inputs.into_iter().collect();
        let indexes: Option<Vec<_>> =
            inputs.iter().map(|input| input.as_path().filter(|path| twigdex_store::is_index(path))).collect();
        match indexes {
            Some(indexes) if indexes.is_empty() => return Ok(Inputs::None),
            Some(indexes) => {
                let forests = indexes.into_iter().map(Forest::open).collect::<Result<Vec<_>, _>>()?;
                return Ok(Inputs::Stored(Forest::concatenate(&forests)));
            }
            None => {}
        }
        let progress = &options.progress;
        let sources =
            inputs.into_iter().map(|input| input.into_sources(&options.reader).with_progress(progress.read.clone()));
        let sources: Vec<Sources> = sources.collect();
        let total: Option<u64> = sources.iter().map(Sources::total_bytes).sum();
        progress.total.store(total.map_or(0, |total| total + progress.bytes_read()), Relaxed);
        Ok(Inputs::Raw(sources, total))
    }

    /// Notes the file of each raw document in `journal`.
    pub(crate) fn with_journal(self, journal: &Journal) -> Inputs {
        let Inputs::Raw(all, total) = self else { return self };
        Inputs::Raw(all.into_iter().map(|sources| sources.with_journal(journal.clone())).collect(), total)
    }
}

/// Shows another thread how far the reading of raw input has got. Clones share their counts.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: twigdex_reader::Progress,
    total: Arc<AtomicU64>,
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
}
