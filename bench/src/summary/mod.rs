//! The report: Markdown and a chart, from the results of any number of runs.

mod chart;
mod parts;
mod ratio;
mod tables;
mod targets;

use crate::report::markdown_table;
use crate::results::{REPORTED, Row, Run, WITHOUT_PEERS};
pub(crate) use chart::chart;
use parts::{distinct, size_name, time, title};
use ratio::Verdict;
use targets::Target;

/// Its headings are of the second level and below, so that it can stand in a page.
pub(crate) fn markdown(runs: &[Run], chart: Option<&str>) -> String {
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_key(|run| (REPORTED.iter().position(|&name| name == run.section), run.size));
    let machines = distinct(runs.iter().map(|run| run.machine.as_str())).join("; ");
    let versions = distinct(runs.iter().flat_map(|run| &run.versions).map(String::as_str)).join(", ");
    let mut parts = vec![format!(
        "Measured on {machines}, with the files in the page cache.\nEngines: {versions}.\n\n\
         Times are medians, and each ratio is taken within one run. `>` and `<` mark a bound that a timeout left."
    )];
    parts.extend(chart.map(|file| format!("![How many times as fast twigdex is as the best peer, by query]({file})")));
    parts.extend(["## Targets".to_owned(), target_table(&runs)]);
    parts.extend(["## Targets missed".to_owned(), list(missed(&runs))]);
    parts.extend(["## Cases that twigdex loses".to_owned(), list(runs.iter().flat_map(|run| targets::losses(run)))]);
    parts.extend(["## Answers".to_owned(), answers(&runs)]);
    for same in runs.chunk_by(|a, b| a.section == b.section) {
        parts.extend(tables::section(same));
    }
    parts.join("\n\n") + "\n"
}

/// A result as it comes.
pub(crate) fn line(row: &Row) -> String {
    let entries = row.entries.iter().map(|entry| format!("{} {}", entry.who.label(), time(Some(entry))));
    let faults = row.faults.iter().map(|fault| format!("FAULT: {fault}"));
    format!("{}: {}", title(row), entries.chain(faults).collect::<Vec<_>>().join("; "))
}

fn target_table(runs: &[&Run]) -> String {
    let all: Vec<(u64, Target)> =
        runs.iter().flat_map(|run| targets::of(run).into_iter().map(|target| (run.size, target))).collect();
    let mut sizes = distinct(all.iter().map(|(size, _)| *size));
    sizes.sort_unstable();
    let mut rows = Vec::new();
    for (what, case) in distinct(all.iter().map(|(_, target)| (&target.what, &target.case))) {
        let same = || all.iter().filter(|(_, target)| target.what == *what && target.case == *case);
        let goal = distinct(same().map(|(_, target)| target.goal.to_string())).join(", ");
        let cell = |size| same().find(|(at, _)| at == size).map_or("not run".to_owned(), |(_, target)| judged(target));
        rows.push([what.clone(), case.clone(), goal].into_iter().chain(sizes.iter().map(cell)).collect::<Vec<_>>());
    }
    for place in (1..rows.len()).rev() {
        if rows[place][0] == rows[place - 1][0] {
            rows[place][0].clear();
        }
    }
    let sizes = sizes.iter().map(|&size| format!("at {}", size_name(size)));
    markdown_table(
        &["target", "case", "goal"].map(str::to_owned).into_iter().chain(sizes).collect::<Vec<_>>(),
        2,
        &rows,
    )
}

fn judged(target: &Target) -> String {
    let Some(ratio) = target.ratio else { return "not measured".to_owned() };
    let verdict = match ratio.against(target.goal) {
        Verdict::Holds => "holds",
        Verdict::Missed => "**missed**",
        Verdict::Undecided => "**undecided**",
    };
    let decider = target.decider.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
    format!("{ratio}{decider}, {verdict}")
}

/// One line for each target and size, with the cases that do not hold.
fn missed(runs: &[&Run]) -> Vec<String> {
    let mut lines = Vec::new();
    for run in runs {
        let each = targets::of_each_query(run);
        let is_summed_up = |target: &Target| each.iter().any(|own| own.what == target.what);
        let others: Vec<_> = targets::of(run).into_iter().filter(|target| !is_summed_up(target)).collect();
        let fails = |target: &&Target| target.ratio.is_some_and(|ratio| ratio.against(target.goal) != Verdict::Holds);
        let failing: Vec<&Target> = others.iter().chain(&each).filter(fails).collect();
        for what in distinct(failing.iter().map(|target| &target.what)) {
            let case = |target: &&Target| {
                let figure = judged(target).replace(", **missed**", "").replace("**", "");
                format!("{} {figure} for {}", target.case.split(',').next().unwrap_or_default(), target.goal)
            };
            let cases: Vec<_> = failing.iter().filter(|target| target.what == *what).map(case).collect();
            lines.push(format!("At {}, {what}: {}.", size_name(run.size), cases.join("; ")));
        }
    }
    lines
}

fn answers(runs: &[&Run]) -> String {
    let rows = || runs.iter().flat_map(|run| &run.rows);
    let agreeing = rows().filter(|row| row.faults.is_empty() && row.is_checked()).count();
    let mut lines =
        vec![format!("In {agreeing} cases twigdex's answer is that of every peer that finished, byte for byte.")];
    lines.extend(rows().flat_map(|row| row.faults.iter().map(move |fault| format!("**{}: {fault}**", title(row)))));
    for run in runs {
        let at = format!("`{}` at {}", run.section, size_name(run.size));
        let unchecked = run
            .rows
            .iter()
            .filter(|row| !WITHOUT_PEERS.contains(&&*run.section) && row.name != "build" && !row.is_checked());
        let names = distinct(unchecked.map(|row| row.name.as_str())).join(", ");
        lines.extend((!names.is_empty()).then(|| format!("In {at}, no peer's answer could be compared for {names}.")));
        lines.extend((!run.finished).then(|| format!("**The run of {at} did not finish.**")));
    }
    list(lines)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| format!("- {item}")).collect();
    if items.is_empty() { "None.".to_owned() } else { items.join("\n") }
}
