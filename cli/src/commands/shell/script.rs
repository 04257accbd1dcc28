//! Cuts piped lines into entries.

use std::io;
use std::iter::Peekable;

use super::outline::Outline;

/// Up to this many lines, the parser is asked about each. Past them, only about those that may end the entry.
const FEW_LINES: usize = 32;

/// The words and signs that carry `group` or `rows` on to a further line.
const LATER_WORDS: &str = "where by having order limit rank return then as asc desc ascending descending window \
    cumulative cummulative active and or div idiv mod eq ne lt le gt ge to union intersect except + - * <";
const LATER_SIGNS: [&str; 8] = [",", "|", "[", "=", "!", ">", "<=", ";"];

/// The next entry, unless the lines have ended. `goes_on` tells whether a text is unfinished, in time linear in it.
///
/// Only `group` and `rows` without a final `;` wait for the line after them, so other answers come at once.
pub(super) fn next_entry(
    lines: &mut Peekable<impl Iterator<Item = io::Result<String>>>,
    mut goes_on: impl FnMut(&str) -> bool,
) -> io::Result<Option<String>> {
    let (mut text, mut outline, mut count) = (String::new(), Outline::default(), 0);
    while let Some(line) = lines.next().transpose()? {
        let line = if count == 0 { line.trim_start_matches('\u{FEFF}') } else { &line };
        text.extend((count > 0).then_some('\n'));
        text.push_str(line);
        count += 1;
        outline.read(line.strip_suffix('\\').unwrap_or(line));
        if line.trim().is_empty() {
            break;
        }
        let is_surely_open = line.ends_with('\\') || (count > FEW_LINES && outline.is_open());
        let is_lone_word = || count == 1 && line.split_whitespace().count() == 1;
        let follows = |next: &String| continues(next) || (is_lone_word() && next.starts_with([' ', '\t']));
        let mut is_continued = || {
            outline.gives_records()
                && !line.trim_end().ends_with(';')
                && lines.peek().is_some_and(|next| next.as_ref().is_ok_and(follows))
        };
        if !is_surely_open && !is_continued() && !goes_on(&text) {
            break;
        }
    }
    Ok((count > 0).then(|| text + "\n"))
}

/// Whether a line adds a clause, the rest of one, or only a comment to the `group` or `rows` before it.
fn continues(line: &str) -> bool {
    let mut line = line.trim_start();
    while line.starts_with("(:") {
        line = line.split_once(":)").map_or("", |(_, rest)| rest.trim_start());
        if line.is_empty() {
            return true;
        }
    }
    let word = line.split([' ', '\t', '(']).next().unwrap_or_default();
    LATER_WORDS.split_whitespace().any(|later| later.eq_ignore_ascii_case(word))
        || LATER_SIGNS.iter().any(|sign| line.starts_with(sign))
}

#[cfg(test)]
mod tests {
    use twigdex::Options;

    use super::super::entry::goes_on;
    use super::*;

    /// Joins the entries into a script, and checks that it is cut into the same. Gives how many bytes were parsed.
    #[track_caller]
    fn cut_again(entries: &[&str]) -> usize {
        let (script, mut parsed, options) = (entries.join("\n"), 0, Options::new());
        let mut lines = script.lines().map(|line| Ok(line.to_owned())).peekable();
        let mut parse = |text: &str| {
            parsed += text.len();
            goes_on(text, &options)
        };
        let found: Vec<_> = std::iter::from_fn(|| next_entry(&mut lines, &mut parse).unwrap()).collect();
        assert_eq!(found, entries.iter().map(|entry| format!("{entry}\n")).collect::<Vec<_>>());
        parsed
    }

    #[test]
    fn the_clauses_of_a_query_may_each_have_a_line() {
        cut_again(&[
            "group //a\nwhere b\n  and c\n(: note :)\nby d\n, e\nORDER BY count()\ndesc\nreturn(count())",
            "//a",
            "rows //a\nlimit 1",
            "order/item",
            ".explain group //a\nby b",
            ".format csv",
            "declare variable $n := 1;\ngroup //a\nby b",
            "(: note :) count(//a)",
            "group\n  //a\n  by b;",
            "by",
            "1",
            "+ 2",
        ]);
    }

    #[test]
    fn a_finished_entry_does_not_wait_for_the_next_line() {
        for line in ["count(//a)", "group //a by b;", ".describe"] {
            let mut lines = [Ok(line.to_owned())].into_iter().chain(std::iter::from_fn(|| panic!("{line}"))).peekable();
            let entry = next_entry(&mut lines, |text| goes_on(text, &Options::new()));
            assert_eq!(entry.unwrap(), Some(format!("{line}\n")));
        }
    }

    #[test]
    fn a_long_entry_is_parsed_a_few_times_only() {
        for (first, middle, last) in [
            ("count((", "concat('(', \"it's\"), (: ) :)", "1))"),
            ("1,", "//a[b <c]/return,", "1 instance of xs:integer+"),
            ("'", "it''s )", "'"),
            ("(: (: :)", "it's", ":) //a/*"),
            ("<r a='{1}'>", "<b c=\"'>\">it's {{ {<c/>} :( <!-- <a> --><![CDATA[ < ]]><?p <a ?></b>", "</r>"),
            ("for $a in //a", "let $b := if ($a) then <a>'</a> else 2", "order by $a descending return $a"),
            ("declare variable $n := 1;", "(: a :)", "$n;"),
            ("group //a by b,", "c,", "d"),
            ("group //a where b", "(: a :)", "by c"),
            ("1 \\", " \\", "+ 1"),
        ] {
            let entry = format!("{first}\n{}{last}", format!("{middle}\n").repeat(2000));
            let parsed = cut_again(&[&entry, "//b[\n1]"]);
            assert!(parsed < 2 * entry.len(), "{first}: {parsed} bytes of {}", entry.len());
        }
    }
}
