//! What every section works with: the binaries, the generated files, and a folder for indexes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::contest::Contest;
use crate::generate::{Links, Shape, Tree};
use crate::measure::{self, Job, Measured};
use crate::peers::{Peer, Peers, Server};
use crate::recording::Recording;
use crate::report;
use crate::settings::Settings;

/// The bytes of the sample by which a generator is known.
const SAMPLE: u64 = 20_000;

pub(crate) struct Bench {
    /// The size of an ordinary input, in bytes.
    pub size: u64,
    pub runs: u32,
    /// Whether only the answers matter.
    pub tiny: bool,
    pub peers: Peers,
    pub recording: Recording,
    seed: u64,
    twigdex: PathBuf,
    data: PathBuf,
    /// The generated files that this run has asked for, by name.
    files: RefCell<HashMap<String, PathBuf>>,
    scratch: TempDir,
}

impl Bench {
    pub fn prepare(settings: &Settings) -> Result<Bench> {
        let scratch = tempfile::Builder::new().prefix("twigdex-bench").tempdir()?;
        let data = settings.data.clone().unwrap_or_else(|| scratch.path().to_owned());
        fs::create_dir_all(&data).with_context(|| format!("cannot create {}", data.display()))?;
        let data = data.canonicalize()?;
        let wanted = settings.peers.clone().unwrap_or(Peer::ALL.to_vec());
        let usual_folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/peers");
        let installed = settings.peer_folder.as_deref().unwrap_or(usual_folder.as_ref());
        Ok(Bench {
            size: settings.bytes(),
            runs: if settings.tiny { 1 } else { settings.runs },
            tiny: settings.tiny,
            peers: Peers::new(wanted, installed, &data, scratch.path()),
            recording: Recording::new(settings)?,
            seed: settings.seed,
            twigdex: match &settings.bin {
                Some(binary) => binary.clone(),
                None if settings.prepare => PathBuf::new(),
                None => build_twigdex()?,
            },
            data,
            files: RefCell::default(),
            scratch,
        })
    }

    /// A folder that is removed at the end.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// A generated document of about `bytes`.
    pub fn document(&self, shape: Shape, bytes: u64) -> Result<PathBuf> {
        let name = format!("{}-{bytes}", shape.name());
        self.generated(&name, |out| shape.write(out, bytes, self.seed), |out| shape.write(out, SAMPLE, self.seed))
    }

    pub fn tree(&self, tree: &Tree) -> Result<PathBuf> {
        self.generated(
            &tree.name(),
            |out| tree.write(out, self.seed),
            |out| Tree { elements: 100, ..*tree }.write(out, self.seed),
        )
    }

    pub fn links(&self, links: Links) -> Result<PathBuf> {
        let sample = Links { records: 100, ..links };
        self.generated(&links.name(), |out| links.write(out, self.seed), |out| sample.write(out, self.seed))
    }

    /// The file's name holds a digest of a sample, so that the files of another seed or generator are not used.
    fn generated(
        &self,
        name: &str,
        write: impl Fn(&mut BufWriter<File>) -> io::Result<()>,
        sample: impl Fn(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<PathBuf> {
        if let Some(path) = self.files.borrow().get(name) {
            return Ok(path.clone());
        }
        let (mut bytes, mut hasher) = (Vec::new(), DefaultHasher::new());
        sample(&mut bytes)?;
        hasher.write(&bytes);
        let path = self.data.join(format!("{name}-{:08x}.xml", hasher.finish() as u32));
        if !path.exists() {
            let partial = path.with_extension("partial");
            let mut out = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
            write(&mut out)?;
            out.flush()?;
            // Otherwise the system would write it out while something is being timed.
            out.get_ref().sync_all()?;
            fs::rename(partial, &path)?;
        }
        self.files.borrow_mut().insert(name.to_owned(), path.clone());
        Ok(path)
    }

    /// A job that indexes a document, and the file that it writes.
    pub fn index(&self, document: &Path) -> (Job, PathBuf) {
        let index = self.scratch.path().join(document.file_name().unwrap_or_default()).with_extension("twx");
        let job = Job::new(&self.twigdex, [OsStr::new("index"), document.as_ref(), "-o".as_ref(), index.as_ref()]);
        // A gigabyte of the treebank has more paths than the default allows.
        (job.with(&["--limit", "paths=1000000000"]), index)
    }

    /// The index of a document, which is built unless this run has built it already.
    pub fn built_index(&self, document: &Path) -> Result<PathBuf> {
        let (build, index) = self.index(document);
        if !index.exists() {
            self.once(&build)?;
        }
        Ok(index)
    }

    /// A job that runs a query and prints, as JSON, where the time went.
    pub fn explain(&self, query: &str, input: &Path) -> Job {
        let words = ["explain", "--analyze", "--format", "json", "--", query].map(OsStr::new);
        Job::new(&self.twigdex, words.into_iter().chain([input.as_ref()]))
    }

    /// An index of an ordinary input, with every structure.
    pub fn full_index(&self, shape: Shape) -> Result<PathBuf> {
        let (build, index) = self.index(&self.document(shape, self.size)?);
        self.once(&build.with(&["--with", "all"])).map(|_| index)
    }

    /// What `explain --analyze` says of a query, unless that takes longer than `patience`.
    pub fn analyze(
        &self,
        forced: Option<&str>,
        query: &str,
        input: &Path,
        patience: Duration,
    ) -> Result<Option<serde_json::Value>> {
        let (out, start) = (self.scratch.path().join("stdout"), Instant::now());
        let mut command = Command::new(&self.twigdex);
        command
            .args(["explain", "--analyze", "--format", "json"])
            .args(forced.iter().flat_map(|forced| ["--force", forced]));
        let mut child =
            command.args(["--", query]).arg(input).stdout(File::create(&out)?).stderr(Stdio::null()).spawn()?;
        loop {
            if let Some(status) = child.try_wait()? {
                ensure!(status.success(), "{command:?} failed");
                return Ok(Some(serde_json::from_str(&self.last_answer()?)?));
            }
            if start.elapsed() > patience {
                child.kill()?;
                return Ok(child.wait().map(|_| None)?);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// A job that prints a query's answer: records as CSV, anything else as XML.
    pub fn query(&self, options: &[&str], query: &str, input: &Path) -> Job {
        self.query_alone(options, query).on(input)
    }

    /// The same for a query that names its own documents.
    pub fn query_alone(&self, options: &[&str], query: &str) -> Job {
        Job::new(&self.twigdex, [OsStr::new("query")]).with(options).with(&["--", query])
    }

    /// A job for `peers/pugixml.cpp`, if that could be built.
    pub fn pugixml(&self, task: &str, document: &Path) -> Option<Job> {
        Some(self.peers.get(Peer::Pugixml)?.job.clone().with(&[task, &document.to_string_lossy()]))
    }

    /// Times one run of a job that is too long to repeat.
    pub fn once(&self, job: &Job) -> Result<Measured> {
        job.run(self.scratch.path())
    }

    /// What the last job printed.
    pub fn last_answer(&self) -> Result<String> {
        Ok(fs::read_to_string(self.scratch.path().join("stdout"))?)
    }

    /// Times the jobs in turns, so that a slow spell of the machine falls on all alike.
    pub fn time(&self, jobs: &[Job]) -> Result<Vec<Measured>> {
        measure::interleaved(jobs, self.runs, self.scratch.path())
    }

    /// Of twigdex, and of each peer that is there.
    pub fn versions(&self) -> Vec<String> {
        let peer = |peer: Peer| Some(format!("{} {}", peer.name(), self.peers.get(peer)?.version));
        let build =
            if cfg!(debug_assertions) { " (its warm times are of a debug build, and mean nothing)" } else { "" };
        let ours = format!("twigdex {}{build}", env!("CARGO_PKG_VERSION"));
        [ours].into_iter().chain(Peer::ALL.into_iter().filter_map(peer)).collect()
    }

    /// Holds contests together, with `weight` times the budget.
    pub fn hold(&self, contests: Vec<Contest>, weight: f64) -> Result<()> {
        self.recording.hold(contests, weight, self.scratch())
    }

    /// A peer that holds a document, if the peer is there. It holds one at a time.
    pub fn loaded(&self, peer: Peer, document: &Path, whitespace: &str) -> Result<Option<Rc<Server>>> {
        let Some(found) = self.peers.get(peer) else { return Ok(None) };
        let (name, file) = (peer.name(), document.file_name().unwrap_or_default().to_string_lossy());
        let store = document.with_extension(format!("{name}-{}", found.version));
        let opened = found.server.open(document, whitespace, &store);
        if let Some(time) = opened.with_context(|| format!("{name} cannot load {file}"))? {
            println!("({name} loaded {file} in {})", report::seconds(time.as_secs_f64()));
        }
        Ok(Some(found.server.clone()))
    }
}

fn build_twigdex() -> Result<PathBuf> {
    let built = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--release", "-p", "twigdex-cli", "--message-format=json-render-diagnostics"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo: name a binary with --bin")?;
    ensure!(built.status.success(), "twigdex did not build");
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<serde_json::Value>();
    let binary = messages.flatten().filter_map(|message| message["executable"].as_str().map(PathBuf::from)).last();
    binary.context("cargo built no binary")
}
