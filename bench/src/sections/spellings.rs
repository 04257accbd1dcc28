//! Two questions, each spelled in several ways that should all cost what the first does.

use std::path::Path;

use anyhow::Result;

use crate::bench::Bench;
use crate::contest::{Contest, Way};
use crate::generate::Shape;
use crate::results::Who;

/// A name, options, a query, and how its answer follows from the first's. `FILE` stands for the input's path.
type Spelling = (&'static str, &'static [&'static str], &'static str, Agreement);

const FILTERS: &[Spelling] = &[
    ("sum", &[], "sum(/dblp/*[year = 2020]/cites)", Agreement::Text),
    ("var", &["--var", "y=2020"], "sum(/dblp/*[year = $y]/cites)", Agreement::Text),
    ("eq", &[], "sum(/dblp/*[year eq '2020']/cites)", Agreement::Text),
    ("number", &[], "sum(/dblp/*[number(year) = (2020, 3000)]/number(cites))", Agreement::Text),
    ("let", &[], "let $y := 2020 return sum(//*[year = $y]/cites/text())", Agreement::Text),
    ("doc", &[], "sum(doc('FILE')/dblp/*[year = 2020]/cites)", Agreement::Text),
    ("doc-option", &["--doc", "d=FILE"], "sum($d/dblp/*[year = 2020]/cites)", Agreement::Text),
    ("prolog", &[], "declare variable $d := doc('FILE'); sum($d/dblp/*[year = 2020]/cites)", Agreement::Text),
    ("where", &[], "sum(for $r in /dblp/* let $y := $r/year where $y = 2020 return $r/cites)", Agreement::Text),
    (
        "predicate-function",
        &[],
        "declare function local:ok($r as element()) { $r/year = 2020 }; sum(/dblp/*[local:ok(.)]/cites)",
        Agreement::Text,
    ),
];

const GROUPINGS: &[Spelling] = &[
    ("group", &[], "group /dblp/* by year return (count(), sum(cites))", Agreement::Text),
    ("text", &[], "group /dblp/* by year/text() return (count(), sum(cites * 2))", Agreement::Groups { times: 2.0 }),
    ("substring", &[], "group /dblp/* by substring(@mdate, 1, 4) return (count(), sum(cites))", Agreement::Totals),
    (
        "group-by",
        &[],
        "<r>{for $r in /dblp/* let $c := $r/cites group by $y := $r/year order by $y \
         return <y n=\"{$y}\">{count($r), sum($c)}</y>}</r>",
        Agreement::Groups { times: 1.0 },
    ),
    (
        "distinct-values",
        &[],
        "for $y in distinct-values(//year) let $r := /dblp/*[year = $y] return ($y, count($r), sum($r/cites))",
        Agreement::Groups { times: 1.0 },
    ),
];

#[derive(Clone, Copy)]
enum Agreement {
    Text,
    /// The same keys and counts in any form and order, with sums that are so many times the first's.
    Groups {
        times: f64,
    },
    /// Other groups of the same records.
    Totals,
}

impl Agreement {
    fn holds(self, first: &str, own: &str) -> bool {
        let totals = |answer| groups(answer).iter().fold([0.0; 2], |all, group| [all[0] + group[1], all[1] + group[2]]);
        match self {
            Agreement::Text => first == own,
            Agreement::Groups { times } => {
                groups(first).into_iter().map(|[key, count, sum]| [key, count, sum * times]).eq(groups(own))
            }
            Agreement::Totals => totals(first) == totals(own),
        }
    }
}

/// The key, count and sum of each group, by key. A line that starts with a letter is the heading of CSV.
fn groups(answer: &str) -> Vec<[f64; 3]> {
    let lines = answer.lines().filter(|line| !line.starts_with(char::is_alphabetic));
    let words = lines.flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && c != '.'));
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let mut groups: Vec<_> = numbers.chunks(3).map(|group| group.try_into().unwrap_or([f64::NAN; 3])).collect();
    groups.sort_by(|a, b| a[0].total_cmp(&b[0]));
    groups
}

pub(super) fn run(bench: &Bench) -> Result<()> {
    let document = bench.document(Shape::Bibliography, bench.size)?;
    let index = bench.built_index(&document)?;
    for (family, spellings) in [("filter", FILTERS), ("grouping", GROUPINGS)] {
        bench.once(&bench.query(&[], spellings[0].2, &document))?;
        let first = bench.last_answer()?;
        let contests = spellings.iter().map(|&(name, options, query, agreement)| {
            let (mut contest, first) = (Contest::new(family, name, query, &document)?, first.clone());
            contest.enter(Who::Raw, process(bench, options, query, &document));
            contest.enter(Who::Indexed, process(bench, options, query, &index));
            contest.require(move |answer| agreement.holds(&first, answer));
            Ok(contest)
        });
        bench.hold(contests.collect::<Result<_>>()?, 1.0)?;
    }
    Ok(())
}

/// A spelling that names its file gets no other input.
fn process(bench: &Bench, options: &[&str], query: &str, input: &Path) -> Way {
    if !options.iter().chain([&query]).any(|word| word.contains("FILE")) {
        return Way::Process(bench.query(options, query, input));
    }
    let file = input.to_string_lossy();
    let options: Vec<_> = options.iter().map(|word| word.replace("FILE", &file)).collect();
    let query = query.replace("FILE", &file.replace('&', "&amp;").replace('\'', "''"));
    Way::Process(bench.query_alone(&options.iter().map(String::as_str).collect::<Vec<_>>(), &query))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_compared_in_any_form_and_order() {
        let (first, same) = ("year,count,sum_2\n1999,2,5\n2000,1,1000000\n", Agreement::Groups { times: 1.0 });
        assert!(same.holds(first, "<r><y n=\"2000\">1 1.0E6</y><y n=\"1999\">2 5</y></r>"));
        assert!(!same.holds(first, "2000\n1\n1000000\n1999\n2\n6\n"));
        assert!(!same.holds(first, "1999\n2\n5\n2000\n1\n1000000\n7\n"));
        assert!(Agreement::Totals.holds(first, "key,count,sum\n2010,3,1000005\n"));
        assert!(!Agreement::Totals.holds(first, "key,count,sum\n2010,2,1000005\n"));
    }
}
