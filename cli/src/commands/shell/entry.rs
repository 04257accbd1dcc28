//! What is typed at the shell's prompt: a query or a command, and whether it is complete.

use twigdex::{Options, Query, assist};
use twigdex_output::Format;

use crate::failure::{Failure, Result};

pub(super) const COMMANDS: [&str; 9] =
    [".analyze", ".chart", ".describe", ".explain", ".format", ".help", ".quit", ".save", ".timing"];

pub(super) const HELP: &str = "\
Type XPath, XQuery, or one of these two. Each clause may be left out.
  group PATH where TEST by KEY having TEST order by EXPR desc limit N
        return (count(), sum(PATH), ... then by KEY window(WIDTH) ...)
  rows PATH where TEST order by EXPR desc limit N return (PATH, ...)

  .describe          show the paths of the inputs, and queries to try
  .explain [QUERY]   show the plan of this query, or of the last
  .analyze [QUERY]   run it too, and show each operator's rows and time
  .chart [COLUMN]    show the last query again, with bars
  .save FILE         write its result: .csv, .json, .parquet, .html, ...
  .format NAME       print as table, csv, tsv, json, jsonl, xml, text or auto
  .timing on|off     say how long each query takes
  .quit              leave, as Ctrl-D does

  Enter              runs the query, or starts a new line if it is unfinished
  Alt-Enter          starts a new line, as does Enter after \\
  Tab                completes a path, a function or a keyword
  Up, Ctrl-R         recall and search earlier queries
  Ctrl-C             stops the query, or clears the line
";

#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    Nothing,
    Query(&'a str),
    /// The query is empty to mean the last.
    Explain {
        query: &'a str,
        analyze: bool,
    },
    Describe,
    Chart(Option<&'a str>),
    Save(&'a str),
    Format(&'a str),
    Timing(bool),
    Help,
    Quit,
}

impl<'a> Entry<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Entry<'a>> {
        let text = text.trim();
        let text = text.strip_suffix(';').unwrap_or(text).trim_end();
        let (word, rest) = text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()));
        let wrong = |message: String| Err(Failure::Usage(message));
        // No query starts with a dot and a letter. The bare words are those that people try first.
        Ok(match (word, rest) {
            ("", _) => Entry::Nothing,
            (".help", _) | ("help" | "?", "") => Entry::Help,
            (".quit" | ".exit" | "quit" | "exit", "") => Entry::Quit,
            (".describe" | "describe", "") => Entry::Describe,
            (".explain" | "explain" | ".analyze", query) => Entry::Explain { query, analyze: word == ".analyze" },
            (".chart", column) => Entry::Chart(Some(unquoted(column)).filter(|column| !column.is_empty())),
            (".save", "") => return wrong(".save takes a file's name, such as result.csv".to_owned()),
            (".save", file) => Entry::Save(unquoted(file)),
            (".format", name) => Entry::Format(name),
            (".timing", "on" | "off") => Entry::Timing(rest == "on"),
            (".timing", _) => return wrong(".timing takes on or off".to_owned()),
            _ if COMMANDS.contains(&word) => return wrong(format!("{word} takes nothing after it")),
            _ if word.strip_prefix('.').is_some_and(|name| name.starts_with(char::is_alphabetic)) => {
                return wrong(format!("no command is called {word}; there are {}", COMMANDS.join(", ")));
            }
            _ => Entry::Query(text),
        })
    }
}

/// The formats that suit a screen. The others are for `.save`.
pub(super) fn format_names() -> impl Iterator<Item = String> {
    let formats = Format::ALL.into_iter().filter(|(_, format)| !matches!(format, Format::Parquet | Format::Html));
    formats.map(|(name, _)| name).chain(["auto"]).map(str::to_owned)
}

pub(super) fn format_named(name: &str) -> Result<Option<Format>> {
    if format_names().any(|known| known == name) {
        return Ok(Format::named(name));
    }
    let names = format_names().collect::<Vec<_>>().join(", ");
    Err(Failure::Usage(format!(".format takes one of {names}; .save writes html and parquet")))
}

fn unquoted(text: &str) -> &str {
    ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

/// Without the backslashes that asked for another line.
pub(super) fn joined(text: &str) -> String {
    text.replace("\\\n", "\n")
}

/// Whether Enter after this text starts another line. After an empty line it never does.
pub(super) fn goes_on(text: &str, options: &Options) -> bool {
    if text.ends_with('\\') || text.rsplit('\n').next().is_some_and(|line| line.trim().is_empty()) {
        return text.ends_with('\\');
    }
    match Entry::parse(&joined(text)) {
        Ok(Entry::Query(query) | Entry::Explain { query, .. }) if !query.is_empty() => {
            Query::new(query, options).is_err_and(|error| assist::is_unfinished(&error))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unfinished_query_goes_on() {
        let unfinished = [
            "count(//a",
            "group //a by",
            "group //a return (count()\n then by b",
            "group //a \\",
            "for $a in //a",
            "'one",
            "1 (: note",
            "<a>{1}",
            "declare variable $a := 1;",
            ".explain //a[",
        ];
        unfinished.iter().for_each(|text| assert!(goes_on(text, &Options::new()), "{text}"));
        let finished =
            ["", "//a", "//a;", "group //a \\\nby b", "count(//a\n", "1 2 (", "nothing(1)", ".explain", ".x ("];
        finished.iter().for_each(|text| assert!(!goes_on(text, &Options::new()), "{text}"));
    }
}
