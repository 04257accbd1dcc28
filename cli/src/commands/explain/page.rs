//! A plan as a page: a tree of operators, with the slowest and the badly estimated marked.

use std::time::Duration;

use twigdex::assist::{cost, count, losers};
use twigdex::{Explanation, Operator};
use twigdex_output::page::{CLOSING, Escaped, opening};

use crate::commands::words::in_bytes;

/// An estimate is marked from this factor on, unless both it and the truth are below `FEW_ROWS`.
const WRONG_BY: f64 = 4.0;
const FEW_ROWS: f64 = 20.0;

pub(super) fn page(explanation: &Explanation, query: Option<&str>) -> String {
    let mut totals = Vec::new();
    if let Some(analysis) = explanation.analysis {
        let times = [("open", analysis.open), ("plan", analysis.plan), ("execute", analysis.execute)];
        totals.extend(times.map(|(phase, time)| (phase, duration(time))));
        totals.extend([("peak", in_bytes(analysis.peak_bytes)), ("spilled", in_bytes(analysis.spilled_bytes))]);
    }
    if !explanation.rewrites.is_empty() {
        totals.push(("rewrites", explanation.rewrites.join(", ")));
    }
    let mut out = opening(query) + "<dl class=\"totals\">";
    out.extend(totals.iter().map(|(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>")));
    out += "</dl>\n<p id=\"tools\">Each operator takes its rows from those under it.";
    if explanation.analysis.is_none() {
        out += " These are estimates; --analyze adds what really happens.";
    }
    out += "</p>\n<ul class=\"plan\">\n";
    write(&mut out, &explanation.plan, heaviest(&explanation.plan));
    out + "</ul>\n" + CLOSING
}

fn duration(time: Duration) -> String {
    cost(time.as_nanos() as f64)
}

/// Its time in nanoseconds, measured if possible.
fn weight(operator: &Operator) -> Option<f64> {
    operator.actual.map(|actual| actual.time.as_nanos() as f64).or(operator.cost)
}

fn heaviest(operator: &Operator) -> f64 {
    operator.inputs.iter().map(heaviest).fold(weight(operator).unwrap_or(0.0), f64::max)
}

fn write(out: &mut String, operator: &Operator, heaviest: f64) {
    let is_slowest = operator.actual.is_some() && heaviest > 0.0 && weight(operator) == Some(heaviest);
    let strategy = operator.strategy.map(|name| format!(" <span class=\"strategy\">{name}</span>"));
    *out += &format!(
        "<li><div class=\"operator{}\"><div><b>{}</b> <code>{}</code>{}</div>\
         <div class=\"figures\"><div>{}</div><div>{}</div></div>",
        if is_slowest { " slowest" } else { "" },
        operator.operator,
        Escaped(&operator.detail),
        strategy.unwrap_or_default(),
        rows(operator),
        time(operator, heaviest, is_slowest),
    );
    if !operator.alternatives.is_empty() {
        *out += "<details><summary>other strategies</summary>";
        out.extend(losers(&operator.alternatives).iter().map(|note| format!("<p>{}</p>", Escaped(note))));
        *out += "</details>";
    }
    *out += "</div>\n";
    if !operator.inputs.is_empty() {
        *out += "<ul>";
        operator.inputs.iter().for_each(|input| write(out, input, heaviest));
        *out += "</ul>";
    }
    *out += "</li>\n";
}

fn rows(operator: &Operator) -> String {
    let spelled = |rows: u64| format!("{} row{}", count(rows), if rows == 1 { "" } else { "s" });
    match (operator.actual, operator.estimated_rows) {
        (Some(actual), Some(estimate)) => {
            let mark = error(estimate, actual.rows as f64).map(|error| format!(" <mark>{error}</mark>"));
            let (actual, estimate) = (spelled(actual.rows), count(estimate.round() as u64));
            format!("{actual}<small>expected {estimate}{}</small>", mark.unwrap_or_default())
        }
        (Some(actual), None) => spelled(actual.rows),
        (None, Some(estimate)) => format!("about {}", spelled(estimate.round() as u64)),
        (None, None) => String::new(),
    }
}

/// How far off an estimate was, if that is worth a look.
fn error(estimate: f64, actual: f64) -> Option<String> {
    let (smaller, larger) = (estimate.min(actual).max(1.0), estimate.max(actual));
    let way = if estimate < actual { "low" } else { "high" };
    let is_wrong = larger >= FEW_ROWS && larger / smaller >= WRONG_BY;
    is_wrong.then(|| format!("{}× too {way}", count((larger / smaller).round() as u64)))
}

fn time(operator: &Operator, heaviest: f64, is_slowest: bool) -> String {
    let Some(weight) = weight(operator) else { return String::new() };
    let bar =
        format!("<span class=\"share\"><i style=\"width: {:.1}%\"></i></span>", weight * 100.0 / heaviest.max(1.0));
    let Some(actual) = operator.actual else { return format!("about {}{bar}", cost(weight)) };
    let expected = operator.cost.map(|expected| format!("expected {}, ", cost(expected))).unwrap_or_default();
    let mark = if is_slowest { "<strong>slowest</strong> " } else { "" };
    format!("{mark}{}{bar}<small>{expected}work {}</small>", duration(actual.time), count(actual.work))
}

#[cfg(test)]
mod tests {
    use super::error;

    #[test]
    fn only_large_errors_in_large_numbers_are_marked() {
        assert_eq!(error(10.0, 1000.0).as_deref(), Some("100× too low"));
        assert_eq!(error(50.0, 0.0).as_deref(), Some("50× too high"));
        assert_eq!([error(1.0, 12.0), error(1000.0, 3000.0)], [None, None]);
    }
}
