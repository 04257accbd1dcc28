//! The targets, each as a ratio within one run, and the cases that twigdex loses.

use super::parts::{families, time, title};
use super::ratio::{Goal, Ratio, Verdict};
use crate::results::{Entry, Row, Run, Who};

const QUICK: [Who; 2] = [Who::Pugixml, Who::Simdxml];
const WARM: [Who; 2] = [Who::BasexWarm, Who::SaxonWarm];
const MOST_GROWTH: f64 = 12.0;

pub(super) struct Target {
    pub what: String,
    pub case: String,
    pub goal: Goal,
    /// None if a peer was missing.
    pub ratio: Option<Ratio>,
    /// The query that decides, where there are several.
    pub decider: Option<String>,
}

fn target(what: &str, case: &str, goal: Goal, ratio: Option<Ratio>) -> Target {
    Target { what: what.to_owned(), case: case.to_owned(), goal, ratio, decider: None }
}

pub(super) fn of(run: &Run) -> Vec<Target> {
    match run.section.as_str() {
        "workload" => workload(run),
        "indexed" => indexed(run),
        "xmark" | "xpathmark" => suite(run),
        "scaling" => scaling(run),
        _ => Vec::new(),
    }
}

/// pugixml's and simdxml's runs of a raw query. simdxml cannot group, so there its run of the shape's path stands in.
fn yardsticks<'a>(run: &'a Run, row: &'a Row) -> impl Iterator<Item = &'a Entry> {
    let stand_in =
        || run.rows.iter().filter(|other| other.family == row.family).find_map(|other| other.of(Who::Simdxml));
    row.of(Who::Pugixml).into_iter().chain(row.of(Who::Simdxml).or_else(stand_in))
}

pub(super) fn raw_speed(run: &Run, row: &Row) -> Option<Ratio> {
    Ratio::of(yardsticks(run, row).min_by(|a, b| a.seconds.total_cmp(&b.seconds)), row.of(Who::Raw))
}

pub(super) fn warm_speed(row: &Row, ours: Who) -> Option<Ratio> {
    Ratio::of(row.fastest(&WARM), row.of(ours))
}

fn workload(run: &Run) -> Vec<Target> {
    let (builds, queries): (Vec<_>, Vec<_>) = run.rows.iter().partition(|row| row.name == "build");
    let queries = || queries.iter().filter(|row| row.family != "treebank");
    let case = |row: &Row| format!("{}, {}", row.name, row.family);
    let speed = queries().map(|row| {
        let goal = Goal::AtLeast(if row.family == "bibliography" { 6.0 } else { 3.0 });
        target("raw: speed-up on the faster of pugixml and simdxml", &case(row), goal, raw_speed(run, row))
    });
    let memory = queries().map(|row| {
        let least = yardsticks(run, row).filter(|entry| !entry.stopped).map(|entry| entry.peak).min();
        let ours = row.of(Who::Raw).filter(|entry| !entry.stopped);
        let share = ours.zip(least).map(|(ours, least)| Ratio::exact(ours.peak as f64 / least as f64));
        target("raw: memory over the smaller of theirs", &case(row), Goal::AtMost(0.2), share)
    });
    let threads = queries().map(|row| {
        let ratio = Ratio::of(row.of(Who::OneThread), row.of(Who::TwoThreads).or(row.of(Who::Raw)));
        target("raw: two threads' speed-up on one", &case(row), Goal::AtLeast(1.7), ratio)
    });
    let building = builds.iter().map(|row| {
        let ratio = Ratio::of(row.of(Who::Build), row.of(Who::Pugixml));
        target("index: build time over pugixml's load", &row.family, Goal::AtMost(2.0), ratio)
    });
    let size = builds.iter().map(|row| {
        let built = row.of(Who::Build).filter(|entry| !entry.stopped);
        let share = built.map(|built| Ratio::exact(built.output as f64 / row.document_bytes as f64));
        target("index: size over the input's", &row.family, Goal::AtMost(1.0), share)
    });
    speed.chain(memory).chain(threads).chain(building).chain(size).collect()
}

fn indexed(run: &Run) -> Vec<Target> {
    let mut targets = Vec::new();
    for (peer, name, least) in [(Who::Duckdb, "DuckDB", 1.0), (Who::BasexWarm, "BaseX", 50.0)] {
        for (ours, how) in [(Who::ExecuteWarm, "warm"), (Who::ExecuteFresh, "in a fresh process")] {
            let what = format!("index, executing {how}: speed-up on {name}");
            let each =
                |row: &Row| target(&what, &row.name, Goal::AtLeast(least), Ratio::of(row.of(peer), row.of(ours)));
            targets.extend(run.rows.iter().map(each));
        }
    }
    targets
}

fn suite(run: &Run) -> Vec<Target> {
    let Some(first) = run.rows.first() else { return Vec::new() };
    let what = format!("{}, warm: speed-up on the better of BaseX and Saxon", first.family);
    let each = |row: &Row| target(&what, &row.name, Goal::AtLeast(1.0), warm_speed(row, Who::Warm));
    let queries: Vec<_> = run.rows.iter().map(each).collect();
    let ratios: Option<Vec<_>> = queries.iter().map(|query| query.ratio).collect();
    let mean = target(&what, "geometric mean", Goal::AtLeast(10.0), ratios.and_then(|all| Ratio::geometric_mean(&all)));
    worst(queries, "the worst query").into_iter().chain([mean]).collect()
}

/// The target that is furthest from holding, under another name.
fn worst(targets: Vec<Target>, case: &str) -> Option<Target> {
    let margin = |target: &Target| {
        let Some(ratio) = target.ratio else { return (1, 0.0) };
        let rank = [Verdict::Missed, Verdict::Undecided, Verdict::Holds]
            .iter()
            .position(|&verdict| verdict == ratio.against(target.goal));
        match target.goal {
            Goal::AtLeast(least) => (rank.unwrap_or(0), ratio.value / least),
            Goal::AtMost(most) => (rank.unwrap_or(0), most / ratio.value),
        }
    };
    let worst =
        targets.into_iter().min_by(|a, b| margin(a).0.cmp(&margin(b).0).then(margin(a).1.total_cmp(&margin(b).1)))?;
    Some(Target { case: case.to_owned(), decider: Some(worst.case), ..worst })
}

/// Each query's growth. An answer that grows more than twelvefold raises the goal in step.
fn growths(rows: &[&Row], who: Who) -> Vec<Target> {
    let what = format!("ten times the data: growth in time of {}", who.label());
    let each = |pair: &[&Row]| {
        let (small, large) = (pair[0].of(who)?, pair.get(1)?.of(who)?);
        let answer = if small.answered && small.output > 0 { large.output as f64 / small.output as f64 } else { 0.0 };
        let goal = Goal::AtMost(if answer > MOST_GROWTH { answer * MOST_GROWTH / 10.0 } else { MOST_GROWTH });
        Some(target(&what, &pair[0].name, goal, Ratio::of(Some(large), Some(small))))
    };
    rows.chunks(2).filter_map(each).collect()
}

fn scaling(run: &Run) -> Vec<Target> {
    let families = families(run);
    let each = |who| {
        families.iter().filter_map(move |(family, rows)| worst(growths(rows, who), &format!("{family}, the worst")))
    };
    [Who::Raw, Who::Build, Who::Indexed].into_iter().flat_map(each).collect()
}

/// Every query that grows too fast, of which the table of targets shows only the worst.
pub(super) fn steep(run: &Run) -> Vec<Target> {
    let rows: Vec<_> = run.rows.iter().filter(|_| run.section == "scaling").collect();
    [Who::Raw, Who::Indexed].into_iter().flat_map(|who| growths(&rows, who)).collect()
}

/// Each case in which a peer that was run in the same way was faster, or twigdex was stopped.
pub(super) fn losses(run: &Run) -> Vec<String> {
    let pairs: &[(Who, &[Who])] = &[
        (Who::Raw, &[QUICK[0], QUICK[1], Who::Libxml2, Who::SaxonCold, Who::BasexCold]),
        (Who::Warm, &WARM),
        (Who::ExecuteWarm, &[Who::Duckdb, WARM[0], WARM[1]]),
        (Who::ExecuteFresh, &[Who::Duckdb, WARM[0], WARM[1]]),
    ];
    let loss = |row: &Row, (ours, peers): &(Who, &[Who])| {
        let (ours, peer) = row.of(*ours).zip(row.fastest(peers))?;
        let [ours_took, peer_took] = [ours, peer].map(|entry| format!("{} {}", entry.who.label(), time(Some(entry))));
        (ours.stopped || peer.seconds < ours.seconds).then(|| format!("{}: {ours_took}; {peer_took}", title(row)))
    };
    run.rows.iter().flat_map(|row| pairs.iter().filter_map(|pair| loss(row, pair)).collect::<Vec<_>>()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(name: &str, times: &[(Who, f64)]) -> Row {
        let entry = |&(who, seconds): &(Who, f64)| Entry {
            who,
            seconds,
            stopped: false,
            first: seconds,
            runs: 1,
            peak: 1,
            output: 1,
            answered: true,
        };
        Row { name: name.to_owned(), entries: times.iter().map(entry).collect(), ..Row::default() }
    }

    #[test]
    fn a_suite_is_judged_against_the_better_peer_and_its_losses_are_listed() {
        let rows = vec![
            row("won", &[(Who::Warm, 1.0), (Who::BasexWarm, 32.0), (Who::SaxonWarm, 100.0)]),
            row("lost", &[(Who::Warm, 2.0), (Who::BasexWarm, 50.0), (Who::SaxonWarm, 1.0)]),
        ];
        let run = Run { section: "xmark".to_owned(), rows, ..Run::default() };
        let targets = of(&run);
        let ratios: Vec<_> = targets.iter().map(|target| target.ratio.unwrap().to_string()).collect();
        assert_eq!(ratios, ["0.500x", "4.00x"]);
        assert_eq!(targets[0].decider.as_deref(), Some("lost"));
        assert!(matches!(&losses(&run)[..], [only] if only.contains("lost") && only.contains("Saxon")));
    }

    #[test]
    fn simdxml_stands_in_with_its_path_where_it_cannot_group() {
        let rows = vec![row("P", &[(Who::Simdxml, 4.0)]), row("G", &[(Who::Raw, 2.0), (Who::Pugixml, 9.0)])];
        let run = Run { rows, ..Run::default() };
        assert_eq!(raw_speed(&run, &run.rows[1]).unwrap().value, 2.0);
    }
}
