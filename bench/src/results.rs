//! What was measured, in the form in which it is saved. A report is made from this alone.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

/// The sections that hold contests, whose results are saved and make up the report. The others print their own tables.
pub(crate) const REPORTED: &[&str] =
    &["workload", "indexed", "xmark", "xpathmark", "series", "scaling", "spellings", "linear", "member"];

/// Those of them in which no peer takes part.
pub(crate) const WITHOUT_PEERS: &[&str] = &["scaling", "spellings", "linear"];

/// An engine, and the way in which it was run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Who {
    Raw,
    OneThread,
    TwoThreads,
    Build,
    Indexed,
    Warm,
    ExecuteFresh,
    ExecuteWarm,
    Pugixml,
    Simdxml,
    Libxml2,
    SaxonCold,
    BasexCold,
    SaxonWarm,
    BasexWarm,
    Duckdb,
}

impl Who {
    pub fn label(self) -> &'static str {
        match self {
            Who::Raw => "twigdex, raw",
            Who::OneThread => "twigdex, 1 thread",
            Who::TwoThreads => "twigdex, 2 threads",
            Who::Build => "twigdex index",
            Who::Indexed => "twigdex, process on the index",
            Who::Warm => "twigdex, warm",
            Who::ExecuteFresh => "twigdex, execute in a fresh process",
            Who::ExecuteWarm => "twigdex, execute warm",
            Who::Pugixml => "pugixml",
            Who::Simdxml => "simdxml",
            Who::Libxml2 => "libxml2",
            Who::SaxonCold => "Saxon, cold",
            Who::BasexCold => "BaseX, cold",
            Who::SaxonWarm => "Saxon, warm",
            Who::BasexWarm => "BaseX, warm",
            Who::Duckdb => "DuckDB",
        }
    }

    pub fn is_peer(self) -> bool {
        use Who::*;
        matches!(self, Pugixml | Simdxml | Libxml2 | SaxonCold | BasexCold | SaxonWarm | BasexWarm | Duckdb)
    }
}

/// How one engine did on one query.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub who: Who,
    /// The median, or the timeout if it was stopped.
    pub seconds: f64,
    pub stopped: bool,
    /// The first run, which counts only if it is the only one.
    pub first: f64,
    pub runs: usize,
    /// Resident bytes. For an engine that stays loaded, the most since it started.
    pub peak: u64,
    /// The size of the answer or of the index.
    pub output: u64,
    /// Whether its answer was compared with the others.
    pub answered: bool,
}

/// One query on one document.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Row {
    /// The rows that it belongs with: a shape of data, a suite, or a micro-benchmark.
    pub family: String,
    pub name: String,
    pub query: String,
    pub document_bytes: u64,
    pub entries: Vec<Entry>,
    /// Errors, and answers that differ.
    pub faults: Vec<String>,
}

impl Row {
    pub fn of(&self, who: Who) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.who == who)
    }

    pub fn fastest(&self, among: &[Who]) -> Option<&Entry> {
        among.iter().filter_map(|&who| self.of(who)).min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }

    /// Whether both twigdex and a peer gave an answer.
    pub fn is_checked(&self) -> bool {
        [true, false].iter().all(|&peer| self.entries.iter().any(|entry| entry.answered && entry.who.is_peer() == peer))
    }
}

/// One section at one size.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Run {
    pub section: String,
    pub size: u64,
    pub machine: String,
    pub versions: Vec<String>,
    pub finished: bool,
    pub rows: Vec<Row>,
}

impl Run {
    /// Replaces any earlier run of the same section and size.
    pub fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let path = folder.join(format!("{}-{}.json", self.section, self.size));
        fs::write(path.with_extension("partial"), serde_json::to_vec_pretty(self)?)?;
        Ok(fs::rename(path.with_extension("partial"), path)?)
    }

    pub fn load_all(folder: &Path) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        for file in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
            let path = file?.path();
            if path.extension().is_some_and(|extension| extension == "json") {
                let run = serde_json::from_slice(&fs::read(&path)?);
                runs.push(run.with_context(|| format!("{} holds no results", path.display()))?);
            }
        }
        Ok(runs)
    }
}
