//! What the reported sections keep: an engine that stays loaded, and results that are printed and saved as they come.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;

use crate::contest::{self, Contest, Effort};
use crate::measure::Job;
use crate::peers::Server;
use crate::results::Run;
use crate::settings::Settings;
use crate::{machine, summary};

pub(crate) struct Recording {
    effort: Effort,
    only: Vec<String>,
    results: Option<PathBuf>,
    warm: Rc<Server>,
    run: RefCell<Run>,
}

impl Recording {
    pub fn new(settings: &Settings) -> Result<Recording> {
        let [budget, timeout] =
            [if settings.tiny { 0.0 } else { settings.budget }, settings.timeout].map(Duration::from_secs_f64);
        Ok(Recording {
            effort: Effort { runs: settings.runs as usize, budget, timeout },
            only: settings.only.clone(),
            results: settings.results.clone(),
            warm: Rc::new(Server::new(Job::new(&own_program()?, []).with(&["--serve"]), Duration::ZERO, true)),
            run: RefCell::default(),
        })
    }

    /// Runs a section, and gives the results of the contests that it held.
    pub fn record(
        &self,
        section: &str,
        size: u64,
        versions: Vec<String>,
        run: impl FnOnce() -> Result<()>,
    ) -> Result<Run> {
        self.run.replace(Run {
            section: section.to_owned(),
            size,
            machine: machine::describe(),
            versions,
            ..Run::default()
        });
        run()?;
        self.run.borrow_mut().finished = true;
        self.save()?;
        Ok(self.run.take())
    }

    /// Holds contests together, with `weight` times the budget.
    pub fn hold(&self, mut contests: Vec<Contest>, weight: f64, scratch: &Path) -> Result<()> {
        contests.retain(|contest| self.only.is_empty() || self.only.iter().any(|name| name == contest.name()));
        let effort = Effort { budget: self.effort.budget.mul_f64(weight), ..self.effort };
        for row in contest::hold(contests, effort, scratch) {
            println!("{}", summary::line(&row));
            self.run.borrow_mut().rows.push(row);
        }
        self.save()
    }

    /// The library, in a process that stays, on an index.
    pub fn warm(&self, index: &Path) -> Result<Rc<Server>> {
        self.warm.open(index, "keep", index)?;
        Ok(self.warm.clone())
    }

    fn save(&self) -> Result<()> {
        self.results.iter().try_for_each(|folder| self.run.borrow().save(folder))
    }
}

/// On Linux, a name that still holds when a new build has replaced the file.
fn own_program() -> Result<PathBuf> {
    let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    Ok(if running.exists() { running } else { std::env::current_exe()? })
}
