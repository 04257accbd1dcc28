//! Runs queries on an index under each plan that forcing a strategy can give.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::Value;
use twigdex::{Input, Operator, Options, Query};

use crate::bench::Bench;
use crate::generate::Shape;

/// A forced plan is stopped once it has taken this many times as long as the chosen one, and this much more.
const HOPELESS: (u32, Duration) = (12, Duration::from_millis(100));

/// One query under one plan.
pub(crate) struct Trial {
    pub forced: Option<&'static str>,
    pub strategies: BTreeSet<&'static str>,
    /// The least milliseconds of planning and of executing. None if it was stopped.
    pub ms: Option<(f64, f64)>,
    /// Each operator's estimated and actual rows.
    pub rows: Vec<(f64, f64)>,
}

pub(crate) struct Case {
    pub query: &'static str,
    pub index: PathBuf,
    /// The planner's own choice comes first.
    pub trials: Vec<Trial>,
}

/// Tries the queries of some lists, on indexes with every structure.
pub(crate) fn try_all(bench: &Bench, lists: &[&'static str]) -> Result<Vec<Vec<Case>>> {
    let mut indexes = HashMap::new();
    let mut case = |line: &'static str| {
        let (name, query) = line.split_once(' ').context("a line is a shape and a query")?;
        if !indexes.contains_key(name) {
            let Some(shape) = Shape::ALL.into_iter().find(|shape| shape.name() == name) else {
                bail!("no shape is called {name}")
            };
            indexes.insert(name, bench.full_index(shape)?);
        }
        Ok(Case { query, trials: trials(bench, query, &indexes[name])?, index: indexes[name].clone() })
    };
    lists.iter().map(|list| list.lines().filter(|line| !line.starts_with('#')).map(&mut case).collect()).collect()
}

pub(crate) fn plan(query: &str, index: &Path, forced: Option<&str>, options: Options) -> Result<Operator> {
    let options = forced.into_iter().try_fold(options, Options::force)?;
    Ok(Query::new(query, &options)?.explain([Input::path(index)])?.plan)
}

fn signature(operator: &Operator, out: &mut Vec<(&'static str, String)>) {
    out.extend(operator.strategy.map(|strategy| (strategy, format!("{} {}", operator.operator, operator.detail))));
    operator.inputs.iter().for_each(|input| signature(input, out));
}

fn trials(bench: &Bench, query: &str, index: &Path) -> Result<Vec<Trial>> {
    let (mut trials, mut seen) = (Vec::new(), Vec::new());
    let names = twigdex::strategies()
        .into_iter()
        .filter(|strategy| strategy.kind() != "reference")
        .map(|strategy| Some(strategy.name()));
    for forced in [None].into_iter().chain(names) {
        let mut own = Vec::new();
        signature(&plan(query, index, forced, Options::new())?, &mut own);
        if !seen.contains(&own) {
            trials.push(Trial {
                forced,
                strategies: own.iter().map(|(strategy, _)| *strategy).collect(),
                ms: None,
                rows: Vec::new(),
            });
            seen.push(own);
        }
    }
    let mut patience = Duration::from_secs(600);
    for round in 0..bench.runs {
        // After the first round, only the plans that could still be the best are run again.
        let best = trials.iter().filter_map(|trial| trial.ms).map(|(_, execute)| execute).fold(f64::INFINITY, f64::min);
        let is_close = |trial: &Trial| {
            round == 0 || trial.forced.is_none() || trial.ms.is_some_and(|(_, execute)| execute < 2.5 * best)
        };
        for trial in trials.iter_mut().filter(|trial| is_close(trial)) {
            let Some(analysis) = bench.analyze(trial.forced, query, index, patience)? else { continue };
            let [plan, execute] = ["plan", "execute"].map(|part| analysis["ms"][part].as_f64().unwrap_or(0.0));
            trial.ms = Some(trial.ms.map_or((plan, execute), |least| (least.0.min(plan), least.1.min(execute))));
            trial.rows = rows(&analysis["plan"]);
            if trial.forced.is_none() {
                patience = Duration::from_secs_f64((plan + execute) / 1e3) * HOPELESS.0 + HOPELESS.1;
            }
        }
    }
    Ok(trials)
}

fn rows(operator: &Value) -> Vec<(f64, f64)> {
    let own = operator["estimated_rows"].as_f64().zip(operator["actual_rows"].as_f64());
    own.into_iter().chain(operator["inputs"].as_array().into_iter().flatten().flat_map(rows)).collect()
}
