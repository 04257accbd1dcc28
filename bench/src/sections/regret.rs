//! How much slower the planner's choice is than the best plan that forcing finds, and how good its estimates are.

use anyhow::Result;

use crate::bench::Bench;
use crate::plans::{Case, Trial, try_all};
use crate::report::table;

pub(super) const CALIBRATION: &str = include_str!("../../queries/calibration.txt");
const HELD_OUT: &str = include_str!("../../queries/held-out.txt");

pub(super) fn run(bench: &Bench) -> Result<()> {
    let lists = try_all(bench, &[CALIBRATION, HELD_OUT])?;
    let all: Vec<&Case> = lists.iter().flatten().collect();
    let row = |case: &&Case| {
        let (best, trial) = best(case, |_| true).unwrap_or((f64::NAN, &case.trials[0]));
        let [close, estimates] = estimates(&[case]);
        let figures = [
            format!("{:.1}", total(&case.trials[0])),
            format!("{best:.1}"),
            format!("{:.2}", regret(case)),
            format!("{close}/{estimates}"),
        ];
        [format!("`{}`", case.query), trial.forced.unwrap_or("as planned").to_owned()]
            .into_iter()
            .chain(figures)
            .collect()
    };
    table(
        &["query", "fastest", "planned, ms", "fastest, ms", "regret", "close estimates"],
        &all.iter().map(row).collect::<Vec<_>>(),
    );
    let sets =
        [("calibration", lists[0].iter().collect()), ("held out", lists[1].iter().collect()), ("all", all.clone())];
    let heading = [
        "queries",
        "count",
        "regret, geometric mean",
        "worst regret over 5 ms",
        "estimates within 2x",
        "planning, median",
        "longest",
    ];
    table(&heading, &sets.map(|(name, cases): (_, Vec<&Case>)| summary(name, &cases)));
    let strategies =
        twigdex::strategies().into_iter().filter(|strategy| matches!(strategy.kind(), "axis" | "grouping" | "window"));
    table(
        &["strategy", "tried", "wins", "best margin", "on"],
        &strategies.map(|strategy| wins(strategy.name(), &all)).collect::<Vec<_>>(),
    );
    Ok(())
}

fn total(trial: &Trial) -> f64 {
    trial.ms.map_or(f64::INFINITY, |(plan, execute)| plan + execute)
}

fn best(case: &Case, among: impl Fn(&Trial) -> bool) -> Option<(f64, &Trial)> {
    case.trials
        .iter()
        .filter(|trial| among(trial))
        .map(|trial| (total(trial), trial))
        .min_by(|a, b| a.0.total_cmp(&b.0))
}

fn regret(case: &Case) -> f64 {
    best(case, |_| true).map_or(1.0, |(best, _)| total(&case.trials[0]) / best)
}

/// How many of the chosen plans' row estimates are within a factor of 2, and how many there are.
fn estimates(cases: &[&Case]) -> [usize; 2] {
    let all = || cases.iter().flat_map(|case| &case.trials[0].rows);
    [
        all().filter(|(estimated, actual)| (estimated.max(1.0) / actual.max(1.0)).log2().abs() <= 1.0).count(),
        all().count(),
    ]
}

fn summary(name: &str, cases: &[&Case]) -> Vec<String> {
    let mean = (cases.iter().map(|case| regret(case).ln()).sum::<f64>() / cases.len() as f64).exp();
    let worst = cases.iter().filter(|case| total(&case.trials[0]) > 5.0).map(|case| regret(case)).fold(1.0, f64::max);
    let mut planning: Vec<f64> = cases.iter().filter_map(|case| case.trials[0].ms).map(|(plan, _)| plan).collect();
    planning.sort_by(f64::total_cmp);
    let [median, longest] =
        [planning.get(planning.len() / 2), planning.last()].map(|ms| format!("{:.2} ms", ms.unwrap_or(&f64::NAN)));
    let [close, all] = estimates(cases);
    vec![
        name.to_owned(),
        cases.len().to_string(),
        format!("{mean:.2}"),
        format!("{worst:.2}"),
        format!("{close} of {all}"),
        median,
        longest,
    ]
}

/// A strategy's margin is the time of the best plan without it over that of the best with it. It wins from 1.1 up.
fn wins(strategy: &str, cases: &[&Case]) -> Vec<String> {
    let margin = |case: &&Case| {
        let [with, without] =
            [true, false].map(|wanted| best(case, |trial| trial.strategies.contains(strategy) == wanted));
        with.zip(without).map(|(with, without)| (without.0 / with.0, case.query)).filter(|(margin, _)| !margin.is_nan())
    };
    let margins: Vec<(f64, &str)> = cases.iter().filter_map(margin).collect();
    let (best, query) = margins.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, ""));
    let best = if best.is_finite() { format!("{best:.2}x") } else { "over 12x".to_owned() };
    vec![
        strategy.to_owned(),
        margins.len().to_string(),
        margins.iter().filter(|(margin, _)| *margin >= 1.1).count().to_string(),
        best,
        format!("`{query}`"),
    ]
}
