//! Runs several engines on a query in turns, as often as each one's speed allows, and compares their answers.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::measure::{Job, digest};
use crate::peers::{Request, Server};
use crate::results::{Entry, Row, Who};

/// The yardsticks of the raw targets, and building an index, may take this many timeouts: a bound would say little.
const YARDSTICK_TIMEOUTS: u32 = 6;
/// An engine that stays loaded may run this many times as often as a process, which lets a compiler warm up.
const WARM_RUNS: usize = 20;

pub(crate) enum Way {
    /// A process that prints the answer.
    Process(Job),
    /// A process that has no answer to compare, and perhaps writes this file.
    Silent(Job, Option<PathBuf>),
    /// A process that prints `explain --analyze` as JSON, from which the time is taken.
    Explained(Job),
    Served(Rc<Server>, Request, String),
}

/// A query on a document, and who runs it.
pub(crate) struct Contest {
    row: Row,
    lanes: Vec<Lane>,
    answer: Option<(Who, u64, u64)>,
    is_right: Option<Check>,
}

type Check = Box<dyn Fn(&str) -> bool>;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub runs: usize,
    /// An engine is not run again once it has had this long.
    pub budget: Duration,
    pub timeout: Duration,
}

struct Lane {
    who: Who,
    way: Way,
    laps: Vec<Lap>,
    spent: Duration,
    stopped: bool,
    failed: bool,
}

struct Lap {
    seconds: f64,
    peak: u64,
    output: u64,
    answer: Option<u64>,
}

impl Contest {
    pub fn new(family: &str, name: &str, query: &str, document: &Path) -> Result<Contest> {
        let [family, name, query] = [family, name, query].map(str::to_owned);
        let row = Row { family, name, query, document_bytes: document.metadata()?.len(), ..Row::default() };
        Ok(Contest { row, lanes: Vec::new(), answer: None, is_right: None })
    }

    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// Adds an engine, unless it is not there.
    pub fn enter(&mut self, who: Who, way: impl Into<Option<Way>>) {
        let lane = |way| Lane { who, way, laps: Vec::new(), spent: Duration::ZERO, stopped: false, failed: false };
        self.lanes.extend(way.into().map(lane));
    }

    /// Makes it a fault if an answer, which must be small, fails this check.
    pub fn require(&mut self, is_right: impl Fn(&str) -> bool + 'static) {
        self.is_right = Some(Box::new(is_right));
    }

    /// Gives a turn to each engine that is due one, and tells whether any was.
    fn round(&mut self, effort: Effort, folder: &Path) -> bool {
        let mut any = false;
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_due(effort)) {
            any = true;
            let start = Instant::now();
            let lap = lane.lap(effort, folder);
            lane.spent += start.elapsed();
            let fault = match lap {
                Ok(Some(lap)) => {
                    let own = lap.answer.map(|answer| (lane.who, answer, lap.output));
                    lane.laps.push(lap);
                    let fails =
                        |is_right: &Check| !fs::read_to_string(folder.join("stdout")).is_ok_and(|text| is_right(&text));
                    if self.is_right.as_ref().is_some_and(fails) {
                        Some(format!("{} did not give the expected answer", lane.who.label()))
                    } else {
                        own.and_then(|own| difference(*self.answer.get_or_insert(own), own))
                    }
                }
                Ok(None) => {
                    lane.stopped = true;
                    None
                }
                Err(error) => Some(format!("{} failed: {error:#}", lane.who.label())),
            };
            lane.failed = fault.is_some();
            self.row.faults.extend(fault);
        }
        any
    }

    fn finish(self, effort: Effort) -> Row {
        Row {
            entries: self.lanes.iter().filter(|lane| !lane.failed).map(|lane| lane.entry(effort)).collect(),
            ..self.row
        }
    }
}

fn difference((first, expected, size): (Who, u64, u64), (who, answer, own_size): (Who, u64, u64)) -> Option<String> {
    let (first, who) = (first.label(), who.label());
    (answer != expected).then(|| format!("the answers differ: {first} ({size} bytes) and {who} ({own_size} bytes)"))
}

/// Runs the contests together, so that a slow spell of the machine falls on all alike.
pub(crate) fn hold(mut contests: Vec<Contest>, effort: Effort, folder: &Path) -> Vec<Row> {
    while contests.iter_mut().map(|contest| contest.round(effort, folder)).filter(|&ran| ran).count() > 0 {}
    contests.into_iter().map(|contest| contest.finish(effort)).collect()
}

impl Lane {
    /// The first run is a warm-up, and is followed by another unless it took twice the budget.
    fn is_due(&self, effort: Effort) -> bool {
        let most = effort.runs * if matches!(self.way, Way::Served(..)) { WARM_RUNS } else { 1 };
        !(self.stopped || self.failed)
            && match self.laps.len() {
                0 => true,
                1 => self.spent < effort.budget * 2,
                done => done <= most && self.spent < effort.budget,
            }
    }

    fn timeout(&self, effort: Effort) -> Duration {
        let is_yardstick = matches!(self.who, Who::Pugixml | Who::Simdxml | Who::Build);
        effort.timeout * if is_yardstick { YARDSTICK_TIMEOUTS } else { 1 }
    }

    fn lap(&self, effort: Effort, folder: &Path) -> Result<Option<Lap>> {
        let (out, timeout) = (folder.join("stdout"), self.timeout(effort));
        // Freeing the last answer's pages is no part of this one's time.
        let _ = fs::remove_file(&out);
        if let Way::Silent(_, Some(written)) = &self.way {
            let _ = fs::remove_file(written);
        }
        let taken = match &self.way {
            Way::Process(job) | Way::Silent(job, _) | Way::Explained(job) => job.run_within(folder, timeout)?,
            Way::Served(server, request, query) => server.ask(*request, query, &out, timeout)?,
        };
        let Some((time, peak)) = taken else { return Ok(None) };
        let mut lap = Lap { seconds: time.as_secs_f64(), peak, output: 0, answer: None };
        match &self.way {
            Way::Process(_) | Way::Served(_, Request::Run, _) => {
                (lap.output, lap.answer) = (out.metadata()?.len(), Some(digest(&out)?));
            }
            Way::Silent(_, Some(written)) => lap.output = written.metadata()?.len(),
            Way::Explained(_) => {
                let analysis: serde_json::Value = serde_json::from_slice(&fs::read(&out)?)?;
                lap.seconds = analysis["ms"]["execute"].as_f64().context("explain gave no time")? / 1e3;
            }
            Way::Silent(_, None) | Way::Served(_, Request::Analyze, _) => {}
        }
        Ok(Some(lap))
    }

    fn entry(&self, effort: Effort) -> Entry {
        let timed = &self.laps[usize::from(self.laps.len() > 1)..];
        let mut times: Vec<f64> = timed.iter().map(|lap| lap.seconds).collect();
        times.sort_by(f64::total_cmp);
        // Of an even number, the lower: with two runs, the slower is the likelier to have been disturbed.
        let seconds = times.get(times.len().saturating_sub(1) / 2).copied();
        let bound = self.timeout(effort).as_secs_f64();
        Entry {
            who: self.who,
            seconds: seconds.unwrap_or(bound),
            stopped: seconds.is_none(),
            first: self.laps.first().map_or(bound, |lap| lap.seconds),
            runs: timed.len(),
            peak: self.laps.iter().map(|lap| lap.peak).max().unwrap_or(0),
            output: self.laps.first().map_or(0, |lap| lap.output),
            answered: self.laps.iter().any(|lap| lap.answer.is_some()),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::ffi::OsStr;

    use super::*;

    fn between(scripts: [&str; 2], timeout: Duration) -> Row {
        let folder = tempfile::tempdir().unwrap();
        let mut contest = Contest::new("family", "name", "query", folder.path()).unwrap();
        for (who, script) in [Who::Raw, Who::Libxml2].into_iter().zip(scripts) {
            contest.enter(who, Way::Process(Job::new(Path::new("sh"), ["-c", script].map(OsStr::new))));
        }
        hold(vec![contest], Effort { runs: 3, budget: Duration::from_secs(600), timeout }, folder.path()).remove(0)
    }

    #[test]
    fn a_different_answer_or_a_failure_is_a_fault() {
        let long = Duration::from_secs(600);
        let same = between(["echo 1", "printf 1"], long);
        assert!(same.faults.is_empty() && same.is_checked() && same.entries.iter().all(|entry| entry.runs == 3));
        for other in ["echo 2", "echo 1; exit 3"] {
            let row = between(["echo 1", other], long);
            assert!(row.faults.len() == 1 && !row.is_checked());
        }
    }

    #[test]
    fn a_stopped_engine_keeps_its_place_with_the_timeout_as_its_time() {
        let row = between(["echo 1", "exec sleep 600"], Duration::from_millis(50));
        let peer = row.of(Who::Libxml2).unwrap();
        assert!(peer.stopped && peer.seconds == 0.05 && row.faults.is_empty() && !row.is_checked());
    }
}
