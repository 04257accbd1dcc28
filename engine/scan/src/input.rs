//! Where XML and indexes come from.

use std::io::Read;
use std::path::PathBuf;

use twigdex_base::{Error, Result};
use twigdex_reader::{Journal, Sources};
use twigdex_store::Forest;

use crate::Settings;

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

    #[doc(hidden)]
    pub fn loaded(forest: Forest) -> Input {
        Input(Origin::Loaded(forest))
    }

    #[doc(hidden)]
    pub fn as_path(&self) -> Option<&std::path::Path> {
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

    fn open(self, settings: &Settings) -> Opened {
        let sources = match self.0 {
            Origin::Path(path) => Sources::path(path, &settings.reader),
            Origin::Stdin => Sources::stdin(&settings.reader),
            Origin::Stream(name, reader) => Sources::from_reader(name, reader, &settings.reader),
            Origin::Loaded(forest) => return Opened::Loaded(forest),
        };
        Opened::Sources(Box::new(sources.with_progress(settings.progress.counter())))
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
pub enum Opened {
    Sources(Box<Sources>),
    /// A whole file of a job, whose other files may be read by other scans.
    Split(Box<Sources>),
    /// Some bytes of one document.
    Range(Box<twigdex_reader::range::Part>),
    Loaded(Forest),
}

/// The inputs of one call, ready to read.
pub enum Inputs {
    None,
    /// They are all indexes or collections.
    Stored(Forest),
    /// They must be scanned, and take this many bytes, if that is known.
    Raw(Vec<Opened>, Option<u64>),
}

impl Inputs {
    pub fn open(inputs: impl IntoIterator<Item = Input>, settings: &Settings) -> Result<Inputs> {
        let inputs: Vec<Input> = inputs.into_iter().collect();
        let mut stored = inputs.iter().map(Input::stored).collect::<Option<Result<Vec<_>>>>();
        if settings.skip_bad_files && inputs.len() > 1 {
            // A scan finds the bad ones again, and leaves them out.
            stored = stored.filter(|all| all.as_ref().is_ok_and(|all| all.iter().all(|one| one.verify().is_ok())));
        }
        match stored.transpose()? {
            Some(forests) if forests.is_empty() => return Ok(Inputs::None),
            Some(mut forests) if forests.len() == 1 => return Ok(Inputs::Stored(forests.remove(0))),
            Some(forests) => return Ok(Inputs::Stored(Forest::concatenate(&forests))),
            None => {}
        }

        let sources: Vec<Opened> = inputs.into_iter().map(|input| input.open(settings)).collect();
        let bytes =
            |opened: &Opened| if let Opened::Sources(sources) = opened { sources.total_bytes() } else { Some(0) };
        let total: Option<u64> = sources.iter().map(bytes).sum();
        settings.progress.expect(total);
        Ok(Inputs::Raw(sources, total))
    }

    /// Notes the file of each raw document in `journal`.
    pub fn with_journal(self, journal: &Journal) -> Inputs {
        let Inputs::Raw(all, total) = self else { return self };
        let noted = |opened| match opened {
            Opened::Sources(sources) => Opened::Sources(Box::new(sources.with_journal(journal.clone()))),
            loaded => loaded,
        };
        Inputs::Raw(all.into_iter().map(noted).collect(), total)
    }
}
