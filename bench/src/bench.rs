//! What every section works with: the binaries, the generated files, and a folder for indexes.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::Settings;
use crate::generate::Shape;
use crate::measure::{self, Job, Measured};

pub(crate) struct Bench {
    /// The size of an ordinary input, in bytes.
    pub size: u64,
    pub runs: u32,
    seed: u64,
    twigdex: PathBuf,
    pugixml: Option<PathBuf>,
    data: PathBuf,
    scratch: TempDir,
}

impl Bench {
    pub fn prepare(settings: &Settings) -> Result<Bench> {
        let scratch = tempfile::Builder::new().prefix("twigdex-bench").tempdir()?;
        let data = settings.data.clone().unwrap_or_else(|| scratch.path().to_owned());
        fs::create_dir_all(&data).with_context(|| format!("cannot create {}", data.display()))?;
        Ok(Bench {
            size: (settings.size * 1e6) as u64,
            runs: settings.runs,
            seed: settings.seed,
            twigdex: settings.bin.clone().map_or_else(build_twigdex, Ok)?,
            pugixml: build_pugixml(scratch.path()),
            data,
            scratch,
        })
    }

    /// A generated document of just over `bytes`.
    pub fn document(&self, shape: Shape, bytes: u64) -> Result<PathBuf> {
        let path = self.data.join(format!("{}-{bytes}-{}.xml", shape.name(), self.seed));
        if !path.exists() {
            let partial = path.with_extension("partial");
            let mut out = BufWriter::new(File::create(&partial)?);
            shape.write(&mut out, bytes, self.seed)?;
            out.flush()?;
            fs::rename(partial, &path)?;
        }
        Ok(path)
    }

    /// A job that indexes a document, and the file that it writes.
    pub fn index(&self, document: &Path) -> (Job, PathBuf) {
        let index = self.scratch.path().join(document.file_name().unwrap_or_default()).with_extension("twx");
        (Job::new(&self.twigdex, [OsStr::new("index"), document.as_ref(), "-o".as_ref(), index.as_ref()]), index)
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
        let words = ["query"].into_iter().chain(options.iter().copied()).chain(["--", query]).map(OsStr::new);
        Job::new(&self.twigdex, words.chain([input.as_ref()]))
    }

    /// A job for `peers/pugixml.cpp`, if that could be built.
    pub fn pugixml(&self, task: &str, document: &Path) -> Option<Job> {
        Some(Job::new(self.pugixml.as_ref()?, [OsStr::new(task), document.as_ref()]))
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

fn build_pugixml(folder: &Path) -> Option<PathBuf> {
    let binary = folder.join("pugixml");
    let built = Command::new(std::env::var_os("CXX").unwrap_or_else(|| "c++".into()))
        .args(["-O2", "-std=c++17", concat!(env!("CARGO_MANIFEST_DIR"), "/peers/pugixml.cpp"), "-lpugixml", "-o"])
        .arg(&binary)
        .output();
    let reason = match built {
        Ok(built) if built.status.success() => return Some(binary),
        Ok(built) => String::from_utf8_lossy(&built.stderr).lines().next().unwrap_or_default().to_owned(),
        Err(error) => error.to_string(),
    };
    println!("pugixml is left out: it needs a C++ compiler and libpugixml-dev ({reason})");
    None
}
