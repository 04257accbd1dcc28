//! Measures the planner's cost constants.
//!
//! A plan's cost is a sum of constants times counts. Nudging each constant in turn shows the counts, and the constants
//! are then fitted so that the costs of many plans match their measured times, by least squares on the logarithms.

use anyhow::Result;
use twigdex::{Operator, Options};

use super::regret::CALIBRATION;
use crate::bench::Bench;
use crate::plans::{Case, Trial, plan, try_all};
use crate::report::table;

const NUDGE: f64 = 1e-6;
/// How strongly a constant that few plans depend on is held to its present value.
const ANCHOR: f64 = 0.05;

/// One plan: what each present constant adds to its cost, what the query takes under any plan, and its time.
struct Sample {
    parts: Vec<f64>,
    fixed: f64,
    nanoseconds: f64,
}

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut samples = Vec::new();
    for case in &try_all(bench, &[CALIBRATION])?[0] {
        // Decoding the summaries is part of every plan, and of no cost.
        let idle = bench.analyze(None, "count(/*)", &case.index, std::time::Duration::MAX)?;
        let fixed = idle.and_then(|idle| idle["ms"]["execute"].as_f64()).unwrap_or(0.0) * 1e6;
        for trial in &case.trials {
            if let Some((_, execute)) = trial.ms {
                samples.push(Sample { parts: parts(case, trial)?, fixed, nanoseconds: execute * 1e6 });
            }
        }
    }
    let mut present = Options::new();
    let (constants, mut factors) = (present.costs(), Vec::new());
    factors.resize(constants.len(), 1.0);
    let before = misfit(&samples, &factors);
    fit(&samples, &mut factors);
    let row = |((name, value), factor): (&(&str, &mut f64), &f64)| {
        vec![(*name).to_owned(), format!("{value:.3}"), format!("{:.3}", **value * factor)]
    };
    table(&["constant", "present", "measured"], &constants.iter().zip(&factors).map(row).collect::<Vec<_>>());
    let typical = |misfit: f64| (misfit / samples.len() as f64).sqrt().exp();
    println!(
        "\nOver {} plans, a cost is off by a factor of {:.2} at present, and of {:.2} as measured.",
        samples.len(),
        typical(before),
        typical(misfit(&samples, &factors))
    );
    Ok(())
}

/// The cost of a semijoin includes that of its last input, which is its own steps.
fn cost(operator: &Operator) -> f64 {
    let inputs = operator.inputs.len().saturating_sub(usize::from(operator.operator == "semijoin"));
    operator.cost.unwrap_or(0.0) + operator.inputs[..inputs].iter().map(cost).sum::<f64>()
}

fn parts(case: &Case, trial: &Trial) -> Result<Vec<f64>> {
    let base = cost(&plan(case.query, &case.index, trial.forced, Options::new())?);
    let part = |constant: usize| {
        let mut options = Options::new();
        *options.costs()[constant].1 *= 1.0 + NUDGE;
        Ok(((cost(&plan(case.query, &case.index, trial.forced, options)?) - base) / NUDGE).clamp(0.0, base))
    };
    (0..Options::new().costs().len()).map(part).collect()
}

fn misfit(samples: &[Sample], factors: &[f64]) -> f64 {
    let error = |sample: &Sample| {
        let cost: f64 = sample.parts.iter().zip(factors).map(|(part, factor)| part * factor).sum();
        ((cost + sample.fixed) / sample.nanoseconds).ln().powi(2)
    };
    samples.iter().map(error).sum()
}

/// Moves one factor at a time, in ever smaller steps.
fn fit(samples: &[Sample], factors: &mut [f64]) {
    let loss = |factors: &[f64]| {
        misfit(samples, factors) + ANCHOR * factors.iter().map(|factor| factor.ln().powi(2)).sum::<f64>()
    };
    let mut least = loss(factors);
    for step in (0..200).map(|round| 1.0 + 0.5 * 0.98f64.powi(round)) {
        for (constant, change) in (0..factors.len()).flat_map(|constant| [(constant, step), (constant, 1.0 / step)]) {
            factors[constant] *= change;
            match loss(factors) {
                better if better < least => least = better,
                _ => factors[constant] /= change,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_the_factors_that_made_the_times() {
        let sample = |n: u32| {
            let parts = vec![f64::from(n % 7 + 1), f64::from(n % 5 * n % 11)];
            Sample { nanoseconds: 1.0 + 3.0 * parts[0] + 0.5 * parts[1], parts, fixed: 1.0 }
        };
        let mut factors = [1.0, 1.0];
        fit(&(0..400).map(sample).collect::<Vec<_>>(), &mut factors);
        assert!((factors[0] - 3.0).abs() < 0.1 && (factors[1] - 0.5).abs() < 0.1, "{factors:?}");
    }
}
