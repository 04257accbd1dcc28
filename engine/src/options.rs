//! Everything that the command line's flags set.

use std::path::PathBuf;

use twigdex_base::{Error, ErrorKind, Progress, Result, Thresholds};
use twigdex_planner::strategy::{Preferences, Strategy};
use twigdex_reader::{Html, Limits, Mode};
use twigdex_scan::Settings;
use twigdex_scan::limits::Limit;
use twigdex_scan::structures::STORED;
use twigdex_store::Probe;
use twigdex_syntax::{Dialect, nearest};

/// How input is read, a query is understood, and work is done.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) settings: Settings,
    limits: Limits,
    pub(crate) probe: Option<Probe>,
    pub(crate) dialect: Dialect,
    pub(crate) namespaces: Vec<(String, String)>,
    pub(crate) variables: Vec<(String, Bound)>,
    pub(crate) skip_bad_numbers: bool,
    pub(crate) preferences: Preferences,
    pub(crate) structures: Vec<Strategy>,
    pub(crate) drafts: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Text(String),
    Document(PathBuf),
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl Options {
    /// The defaults of the command line.
    pub fn new() -> Options {
        Options {
            settings: Settings::default(),
            limits: Limits::default(),
            probe: None,
            dialect: Dialect::Default,
            namespaces: Vec::new(),
            variables: Vec::new(),
            skip_bad_numbers: false,
            preferences: Preferences::default(),
            structures: Vec::new(),
            drafts: None,
        }
    }

    /// How many threads work. By default, one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Options {
        Options { settings: Settings { threads: Some(threads.clamp(1, 1024)), ..self.settings }, ..self }
    }

    /// The bytes past which work spills to disk. By default, a quarter of the memory of the machine, or of the
    /// process's control group if that has less.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Options {
        Options { settings: Settings { memory: Some(bytes), ..self.settings }, ..self }
    }

    /// Follows XQuery and XML to the letter. With [`xpath1`](Self::xpath1), it applies to the input alone.
    #[must_use]
    pub fn strict(self) -> Options {
        let dialect = if self.dialect == Dialect::XPath1 { Dialect::XPath1 } else { Dialect::Strict };
        Options {
            dialect,
            settings: Settings { reader: self.settings.reader.mode(Mode::Strict), ..self.settings },
            ..self
        }
    }

    /// Reads the query by the rules of XPath 1.0.
    #[must_use]
    pub fn xpath1(self) -> Options {
        Options { dialect: Dialect::XPath1, ..self }
    }

    /// Repairs broken input, and reports each kind of repair.
    #[must_use]
    pub fn lenient(self) -> Options {
        Options { settings: Settings { reader: self.settings.reader.mode(Mode::Lenient), ..self.settings }, ..self }
    }

    /// Leaves out all of each file, or member of an archive, that cannot be read, and names it in a warning. Each is
    /// read twice for that. It is still an error if none can be read.
    #[must_use]
    pub fn skip_bad_files(self) -> Options {
        Options {
            settings: Settings { skip_bad_files: true, reader: self.settings.reader.check_archives(), ..self.settings },
            ..self
        }
    }

    /// Reads as HTML what is not recognised as such, and reads pages that stand beside XML in a folder or an archive.
    #[must_use]
    pub fn html(self) -> Options {
        Options { settings: Settings { reader: self.settings.reader.html(Html::Forced), ..self.settings }, ..self }
    }

    /// Reads input in this encoding, whatever it declares.
    #[must_use]
    pub fn encoding(self, label: impl Into<String>) -> Options {
        Options { settings: Settings { reader: self.settings.reader.encoding(label), ..self.settings }, ..self }
    }

    /// Reads this file as each input's external DTD.
    #[must_use]
    pub fn dtd(self, path: impl Into<PathBuf>) -> Options {
        Options { settings: Settings { reader: self.settings.reader.dtd(path), ..self.settings }, ..self }
    }

    /// Lets entities bring in local files from the input's folder.
    #[must_use]
    pub fn allow_external_entities(self) -> Options {
        Options {
            settings: Settings { reader: self.settings.reader.allow_external_entities(true), ..self.settings },
            ..self
        }
    }

    /// Moves one of the limits, such as `depth` or `query-nesting`.
    pub fn limit(mut self, name: &str, value: u64) -> Result<Options> {
        if let Some(own) = Limit::ALL.into_iter().find(|limit| limit.name() == name) {
            self.settings.own_limits.set(own, value);
            return Ok(self);
        }
        let Ok(limit) = name.parse() else {
            let names = twigdex_reader::Limit::ALL.iter().map(|limit| limit.name()).chain(Limit::ALL.map(Limit::name));
            let names = names.collect::<Vec<_>>().join(", ");
            return Err(Error::new(ErrorKind::Query, format!("no limit is called `{name}`; the limits are {names}")));
        };
        let limits = self.limits.with(limit, value);
        Ok(Options {
            limits,
            settings: Settings { reader: self.settings.reader.limits(limits), ..self.settings },
            ..self
        })
    }

    /// Binds a prefix to a namespace. The empty prefix sets the default for elements.
    #[must_use]
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Options {
        self.namespaces.push((prefix.into(), uri.into()));
        self
    }

    /// Binds `$name` to untyped text.
    #[must_use]
    pub fn variable(mut self, name: impl Into<String>, text: impl Into<String>) -> Options {
        self.variables.push((name.into(), Bound::Text(text.into())));
        self
    }

    /// Binds `$name` to the documents at a path.
    #[must_use]
    pub fn document(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Options {
        self.variables.push((name.into(), Bound::Document(path.into())));
        self
    }

    /// Leaves out, and counts, values that are no numbers where an aggregate or a window needs one.
    #[must_use]
    pub fn skip_bad_numbers(self) -> Options {
        Options { skip_bad_numbers: true, ..self }
    }

    /// Uses one of the [`strategies`](crate::strategies) wherever it applies.
    pub fn force(mut self, name: &str) -> Result<Options> {
        self.preferences.forced.push(named(name, Strategy::ALL, "strategy")?);
        Ok(self)
    }

    /// Leaves out one of the [`strategies`](crate::strategies), wherever another can do its work.
    pub fn disable(mut self, name: &str) -> Result<Options> {
        self.preferences.disabled.push(named(name, Strategy::ALL, "strategy")?);
        Ok(self)
    }

    /// Makes [`index`](crate::index) store what the strategy of this name needs, or with `all`, what any does.
    pub fn with(mut self, name: &str) -> Result<Options> {
        let wanted = if name == "all" {
            STORED.to_vec()
        } else {
            named(name, Strategy::ALL, "structure")?.needs().into_iter().collect()
        };
        self.structures = STORED
            .iter()
            .copied()
            .filter(|stored| wanted.contains(stored) || self.structures.contains(stored))
            .collect();
        Ok(self)
    }

    /// Makes [`index`](crate::index) keep its unfinished file in this folder, which must be on the file system of the
    /// index. A program that removes the folder when it is interrupted leaves nothing behind.
    #[must_use]
    pub fn draft_folder(self, folder: impl Into<PathBuf>) -> Options {
        Options { drafts: Some(folder.into()), ..self }
    }

    /// Counts the input that is read into `progress`, and stops when that is [cancelled](Progress::cancel).
    #[must_use]
    pub fn progress(self, progress: &Progress) -> Options {
        Options { settings: Settings { progress: progress.clone(), ..self.settings }, ..self }
    }

    /// Sets the bytes of XML in a chunk and in an index's segment. It is for tests, and no part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn piece_sizes(self, chunk_bytes: usize, segment_bytes: usize) -> Options {
        Options {
            settings: Settings {
                reader: self.settings.reader.chunk_size(chunk_bytes),
                chunk_bytes,
                segment_bytes,
                ..self.settings
            },
            ..self
        }
    }

    /// Moves the sizes at which work is shared out. It is for tests, and no part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn thresholds(self, thresholds: Thresholds) -> Options {
        Options { settings: Settings { thresholds, ..self.settings }, ..self }
    }

    /// Shows `probe` each change that an append makes to the file. It is for tests, and no part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn probe(self, probe: Probe) -> Options {
        Options { probe: Some(probe), ..self }
    }

    /// The planner's cost constants, by name. It is for calibration, and no part of the API.
    #[doc(hidden)]
    pub fn costs(&mut self) -> Vec<(&'static str, &mut f64)> {
        self.preferences.costs.entries()
    }
}

fn named(name: &str, among: &[Strategy], what: &str) -> Result<Strategy> {
    Strategy::named(name).ok_or_else(|| {
        let hint = match nearest(name, among.iter().map(|strategy| strategy.name())) {
            near if near.is_empty() => "`twigdex strategies` lists them".to_owned(),
            near => format!("did you mean {}?", near.join(" or ")),
        };
        Error::new(ErrorKind::Query, format!("no {what} is called {name:?}; {hint}"))
    })
}
