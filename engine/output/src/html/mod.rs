//! Records as a page: a table with a table inside it for each inner level. Its scripts sort, fold and draw the chart
//! from the table's own text, so no data is ever written into a script.

use std::io::{self, Write};

use twigdex_base::{Record, Schema, Value};

use super::keys::Keys;
use super::number::is_number;
use super::page::{CLOSING, Escaped, opening};
use super::settings::Settings;

const SCRIPTS: [&str; 2] = [include_str!("table.js"), include_str!("chart.js")];
/// Browsers take many seconds to show more rows than this.
const COMFORTABLE_ROWS: u64 = 20_000;

pub(super) struct Html {
    outermost: Level,
    rows: u64,
}

struct Level {
    /// The markup that opens each of its tables.
    heading: String,
    columns: usize,
    inner: Vec<Level>,
}

impl Level {
    fn new(name: &str, columns: &[String], levels: &[(String, Schema)], keys: &Keys) -> Level {
        let window = keys.window.map(|window| {
            let x = window.column + usize::from(window.is_cumulative);
            let gaps = if window.is_active || window.is_cumulative { "" } else { " data-gaps" };
            format!(" data-window=\"{}\" data-x=\"{x}\"{gaps}", window.column)
        });
        let cell = |name: &String| format!("<th scope=\"col\"><button>{}</button></th>", Escaped(name));
        let heading = format!(
            "<table data-level=\"{}\" data-keys=\"{}\"{}><thead><tr><td class=\"handle\"></td>{}</tr></thead>\n",
            Escaped(name),
            keys.columns,
            window.unwrap_or_default(),
            columns.iter().map(cell).collect::<String>()
        );
        let none = Keys::default();
        let inner = |(place, (name, schema)): (usize, &(String, Schema))| {
            Level::new(name, schema.columns(), schema.levels(), keys.inner.get(place).unwrap_or(&none))
        };
        Level { heading, columns: columns.len(), inner: levels.iter().enumerate().map(inner).collect() }
    }

    /// Gives the number of rows, with those of inner levels.
    fn write(&self, out: &mut Vec<u8>, values: &[Value], levels: &[Vec<Record>]) -> io::Result<u64> {
        let folds = levels.iter().any(|records| !records.is_empty());
        let button = "<button class=\"fold\" aria-expanded=\"true\" aria-label=\"Inner levels\"></button>";
        write!(out, "<tbody><tr><td class=\"handle\">{}</td>", if folds { button } else { "" })?;
        for value in values {
            match value {
                Value::Null => write!(out, "<td class=\"null\"></td>"),
                Value::Number(_) | Value::Double(_) => write!(out, "<td class=\"number\">{value}</td>"),
                Value::Text(text) if is_number(text) => write!(out, "<td class=\"number\">{text}</td>"),
                _ => write!(out, "<td>{}</td>", Escaped(&value.to_string())),
            }?;
        }
        let mut rows = 1;
        if folds {
            write!(out, "</tr><tr class=\"inner\"><td></td><td colspan=\"{}\"><div>", self.columns.max(1))?;
            for (level, records) in self.inner.iter().zip(levels).filter(|(_, records)| !records.is_empty()) {
                out.write_all(level.heading.as_bytes())?;
                for record in records {
                    rows += level.write(out, record.values(), record.levels())?;
                }
                out.write_all(b"</table>")?;
            }
            out.write_all(b"</div></td>")?;
        }
        out.write_all(b"</tr></tbody>\n").map(|()| rows)
    }
}

impl Html {
    /// Groups get a chart unasked.
    pub fn begin(out: &mut Vec<u8>, columns: &[String], levels: &[(String, Schema)], settings: &Settings) -> Html {
        // Rows have no keys, so their first column labels the bars.
        let labelled = Keys { columns: usize::from(columns.len() > 1), ..Keys::default() };
        let outermost = Level::new("", columns, levels, settings.keys.as_ref().unwrap_or(&labelled));
        out.extend(opening(settings.query.as_deref()).bytes());
        if settings.keys.is_some() || settings.chart.is_some() {
            let column = Escaped(settings.chart.as_ref().and_then(|chart| chart.column.as_deref()).unwrap_or_default());
            out.extend(format!("<figure id=\"chart\" data-column=\"{column}\" hidden></figure>\n").bytes());
        }
        out.extend(format!("<p id=\"tools\"></p>\n<main>{}", outermost.heading).bytes());
        Html { outermost, rows: 0 }
    }

    pub fn row(&mut self, out: &mut Vec<u8>, values: &[Value], levels: &[Vec<Record>]) -> io::Result<()> {
        self.outermost.write(out, values, levels).map(|rows| self.rows += rows)
    }

    /// May return a note for the user.
    pub fn finish(&self, out: &mut Vec<u8>) -> Option<String> {
        out.extend(
            format!("</table></main>\n<script>\n\"use strict\";\n{}</script>\n{CLOSING}", SCRIPTS.concat()).bytes(),
        );
        let note = || format!("a page of {} rows is slow to open; `limit` in the query keeps it short", self.rows);
        (self.rows > COMFORTABLE_ROWS).then(note)
    }
}
