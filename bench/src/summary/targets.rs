//! The targets, each as a ratio within one run, and the cases that twigdex loses.

use super::parts::{families, time, title};
use super::ratio::{Goal, Ratio, Verdict};
use crate::results::{Entry, Row, Run, Who};

const QUICK: [Who; 2] = [Who::Pugixml, Who::Simdxml];
const WARM: [Who; 2] = [Who::BasexWarm, Who::SaxonWarm];
const MOST_GROWTH: f64 = 12.0;
const MOST_GROWTH_OF_LOOK_UPS: f64 = 13.0;
const MOST_TIMES_THE_FIRST_SPELLING: f64 = 2.0;
const MOST_BYTES_OF_A_SPELLING: f64 = 50e6;
const RAW_AND_INDEXED: [Who; 2] = [Who::Raw, Who::Indexed];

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
        "spellings" | "linear" => {
            let worst_of = |(family, rows): &(&str, Vec<&Row>)| {
                let case = format!("{family}, the worst");
                of_family(&run.section, rows).into_iter().filter_map(move |targets| worst(targets, &case))
            };
            let mut targets: Vec<_> = families(run).iter().flat_map(worst_of).collect();
            targets.sort_by(|a, b| b.what.cmp(&a.what));
            targets
        }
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

/// The first row is the spelling by which the others are judged.
fn spellings(rows: &[&Row]) -> Vec<Vec<Target>> {
    let times = |who: Who| {
        let what = format!("another spelling: time over the first's of {}", who.label());
        let goal = Goal::AtMost(MOST_TIMES_THE_FIRST_SPELLING);
        rows[1..].iter().map(|row| target(&what, &row.name, goal, Ratio::of(row.of(who), rows[0].of(who)))).collect()
    };
    let memory = rows.iter().map(|row| {
        let raw = row.of(Who::Raw).filter(|entry| !entry.stopped);
        let share = raw.map(|entry| Ratio::exact(entry.peak as f64 / MOST_BYTES_OF_A_SPELLING));
        let what = format!("any spelling, raw: peak memory over {} MB", MOST_BYTES_OF_A_SPELLING / 1e6);
        target(&what, &row.name, Goal::AtMost(1.0), share)
    });
    RAW_AND_INDEXED.map(times).into_iter().chain([memory.collect()]).collect()
}

fn linear(rows: &[&Row], who: Who) -> Vec<Target> {
    let what = format!("look-ups in ten times the records: growth in time of {}", who.label());
    let each = |pair: &[&Row]| {
        let case = format!("{} with {}", pair[0].name, pair[0].family);
        target(&what, &case, Goal::AtMost(MOST_GROWTH_OF_LOOK_UPS), Ratio::of(pair[1].of(who), pair[0].of(who)))
    };
    rows.chunks_exact(2).map(each).collect()
}

/// For each thing that is measured, a target for each query of a family.
fn of_family(section: &str, rows: &[&Row]) -> Vec<Vec<Target>> {
    match section {
        "scaling" => RAW_AND_INDEXED.map(|who| growths(rows, who)).into(),
        "spellings" => spellings(rows),
        "linear" => RAW_AND_INDEXED.map(|who| linear(rows, who)).into(),
        _ => Vec::new(),
    }
}

/// The targets of single queries, of which the table of targets shows only the worst.
pub(super) fn of_each_query(run: &Run) -> Vec<Target> {
    families(run).iter().flat_map(|(_, rows)| of_family(&run.section, rows)).flatten().collect()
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
    fn spellings_are_judged_by_the_first_and_look_ups_by_their_growth() {
        let judge = |section: &str, times: [(&str, f64, f64); 2]| {
            let rows = times.map(|(name, raw, indexed)| row(name, &[(Who::Raw, raw), (Who::Indexed, indexed)])).into();
            let targets = of_each_query(&Run { section: section.to_owned(), rows, ..Run::default() });
            [0, 1].map(|place| targets[place].ratio.unwrap().against(targets[place].goal))
        };
        assert_eq!(judge("spellings", [("first", 4.0, 1.0), ("other", 8.0, 2.1)]), [Verdict::Holds, Verdict::Missed]);
        assert_eq!(judge("linear", [("q", 2.0, 1.0), ("q", 27.0, 13.0)]), [Verdict::Missed, Verdict::Holds]);
    }

    #[test]
    fn simdxml_stands_in_with_its_path_where_it_cannot_group() {
        let rows = vec![row("P", &[(Who::Simdxml, 4.0)]), row("G", &[(Who::Raw, 2.0), (Who::Pugixml, 9.0)])];
        let run = Run { rows, ..Run::default() };
        assert_eq!(raw_speed(&run, &run.rows[1]).unwrap().value, 2.0);
    }
}
