//! Runs whole processes, and takes their wall time, their peak memory and a digest of what they print.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// A command to time.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    program: PathBuf,
    arguments: Vec<OsString>,
}

/// What a job took.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    /// The median wall time.
    pub time: Duration,
    /// The most resident bytes in any run.
    pub peak: u64,
    answer: u64,
    job: Job,
}

impl Job {
    pub fn new<'a>(program: &Path, arguments: impl IntoIterator<Item = &'a OsStr>) -> Job {
        Job { program: program.to_owned(), arguments: arguments.into_iter().map(OsStr::to_owned).collect() }
    }

    /// The same, with further options.
    pub fn with(mut self, options: &[&str]) -> Job {
        self.arguments.extend(options.iter().map(OsString::from));
        self
    }

    /// Runs it once. What it prints stays in the file `stdout` of `folder`.
    pub fn run(&self, folder: &Path) -> Result<Measured> {
        let (out, err) = (folder.join("stdout"), folder.join("stderr"));
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).stdin(Stdio::null()).stdout(File::create(&out)?).stderr(File::create(&err)?);
        let start = Instant::now();
        let (succeeded, peak) = wait(command.spawn().with_context(|| format!("cannot start {command:?}"))?)?;
        let time = start.elapsed();
        ensure!(succeeded, "{command:?} failed: {}", fs::read_to_string(err)?);
        Ok(Measured { time, peak, answer: digest(&out)?, job: self.clone() })
    }
}

/// Linux counts our own peak towards a child's, so no answer is ever held in memory.
fn digest(path: &Path) -> Result<u64> {
    let mut hasher = DefaultHasher::new();
    for line in BufReader::new(File::open(path)?).split(b'\n') {
        hasher.write(&line?);
        hasher.write_u8(b'\n');
    }
    Ok(hasher.finish())
}

/// Whether the child succeeded, and its peak resident bytes.
#[cfg(unix)]
fn wait(child: Child) -> Result<(bool, u64)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zeros are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    let reaped = unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) };
    ensure!(reaped > 0, std::io::Error::last_os_error());
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((status == 0, usage.ru_maxrss as u64 * unit))
}

#[cfg(not(unix))]
fn wait(mut child: Child) -> Result<(bool, u64)> {
    child.kill()?;
    anyhow::bail!("the benchmark measures memory with wait4, which needs a Unix")
}

/// One round to warm the cache, and then `runs` timed rounds of all the jobs in order.
pub(crate) fn interleaved(jobs: &[Job], runs: u32, folder: &Path) -> Result<Vec<Measured>> {
    let round = |_| jobs.iter().map(|job| job.run(folder)).collect::<Result<Vec<_>>>();
    let rounds = (0..=runs).map(round).collect::<Result<Vec<_>>>()?;
    let summary = |place: usize| {
        let mut all: Vec<&Measured> = rounds.iter().map(|round| &round[place]).collect();
        same_answers(all.iter().copied())?;
        let timed = &mut all[1..];
        timed.sort_by_key(|run| run.time);
        Ok(Measured { peak: timed.iter().map(|run| run.peak).max().unwrap_or(0), ..timed[timed.len() / 2].clone() })
    };
    (0..jobs.len()).map(summary).collect()
}

/// Fails unless all printed the same.
pub(crate) fn same_answers<'a>(all: impl IntoIterator<Item = &'a Measured>) -> Result<()> {
    let mut all = all.into_iter();
    let Some(first) = all.next() else { return Ok(()) };
    all.try_for_each(|other| {
        ensure!(first.answer == other.answer, "the answers differ:\n  {:?}\n  {:?}", first.job, other.job);
        Ok(())
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_different_answer_or_a_failure_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let shell = |script: &str| Job::new(Path::new("sh"), ["-c", script].map(OsStr::new));
        let measured = interleaved(&[shell("echo 1"), shell("echo  1"), shell("echo 2")], 1, folder.path()).unwrap();
        assert!(measured[0].peak > 0);
        assert!(same_answers(&measured[..2]).is_ok());
        assert!(same_answers(&measured).is_err());
        assert!(interleaved(&[shell("exit 3")], 1, folder.path()).is_err());
    }
}
