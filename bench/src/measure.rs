//! Runs whole processes, and takes their wall time, their peak memory and a digest of what they print.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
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

    /// The same, with a file as its last argument.
    pub fn on(mut self, file: &Path) -> Job {
        self.arguments.push(file.into());
        self
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }

    /// Runs it once. What it prints stays in the file `stdout` of `folder`.
    pub fn run(&self, folder: &Path) -> Result<Measured> {
        let (time, peak) = self.run_within(folder, Duration::MAX)?.context("it was stopped")?;
        Ok(Measured { time, peak, answer: digest(&folder.join("stdout"))?, job: self.clone() })
    }

    /// The wall time and the peak resident bytes of one run, unless it had to be killed after `timeout`.
    pub fn run_within(&self, folder: &Path, timeout: Duration) -> Result<Option<(Duration, u64)>> {
        let (out, err) = (folder.join("stdout"), folder.join("stderr"));
        let mut command = self.command();
        command.stdin(Stdio::null()).stdout(File::create(&out)?).stderr(File::create(&err)?);
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        let (id, (sender, ended)) = (child.id(), mpsc::channel());
        let watcher = std::thread::spawn(move || {
            await_end(id);
            sender.send(start.elapsed())
        });
        let time = ended.recv_timeout(timeout).ok();
        if time.is_none() {
            child.kill()?;
        }
        let _ = watcher.join();
        let (succeeded, peak) = wait(child)?;
        ensure!(succeeded || time.is_none(), "{command:?} failed: {}", fs::read_to_string(err)?.trim_end());
        Ok(time.map(|time| (time, peak)))
    }
}

/// A last newline makes no difference. Linux counts our own peak towards a child's, so no answer is held in memory.
pub(crate) fn digest(path: &Path) -> Result<u64> {
    let (mut file, mut hasher) = (File::open(path)?, DefaultHasher::new());
    let (mut block, mut last) = (vec![0; 1 << 16], b'\n');
    while let count @ 1.. = file.read(&mut block)? {
        hasher.write(&block[..count]);
        last = block[count - 1];
    }
    if last != b'\n' {
        hasher.write(b"\n");
    }
    Ok(hasher.finish())
}

/// Returns when a child has ended, and leaves it unreaped, so that its number cannot pass to another process.
#[cfg(unix)]
fn await_end(child: u32) {
    // SAFETY: `siginfo_t` is plain data, for which zeros are valid.
    let mut info: libc::siginfo_t = unsafe { std::mem::zeroed() };
    // SAFETY: the pointer is to a live local.
    unsafe { libc::waitid(libc::P_PID, child as libc::id_t, &mut info, libc::WEXITED | libc::WNOWAIT) };
}

#[cfg(not(unix))]
fn await_end(_: u32) {}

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
