//! A plan as a tree of text.

use std::fmt;

use twigdex_output::words::in_bytes;
use twigdex_output::{printable, width, wrap};

use super::explanation::{Explanation, Operator};
use super::figures::{cost, count, losers, milliseconds};

const PAGE: usize = 100;
/// However deep an operator is, its words get this much room.
const LEAST_ROOM: usize = 20;

/// An operator's place in the tree, its words and its figures.
struct Entry {
    /// What goes before its first line, and before the others.
    lead: (String, String),
    title: String,
    figures: Vec<String>,
    notes: Vec<String>,
}

/// The text that `twigdex explain` prints: the tree of operators, the rewrites, and what the run took if there was one.
///
/// ```
/// use twigdex::{Input, Options, Query};
///
/// let explanation = Query::new("group //n by .", &Options::new())?.explain([Input::bytes("a.xml", "<n>1</n>")])?;
/// let text = explanation.to_string();
/// assert!(text.starts_with("operator") && text.contains("└ scan"), "{text}");
/// assert!(text.starts_with(&explanation.plan.to_string()));
/// # Ok::<(), twigdex::Error>(())
/// ```
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        tree(f, &self.plan, self.analysis.is_some())?;
        if !self.rewrites.is_empty() {
            writeln!(f)?;
            write_lines(f, wrap(&format!("rewrites: {}", self.rewrites.join(", ")), PAGE))?;
        }
        let Some(analysis) = self.analysis else { return Ok(()) };
        let [open, plan, execute] = [analysis.open, analysis.plan, analysis.execute].map(milliseconds);
        let [peak, spilled] = [analysis.peak_bytes, analysis.spilled_bytes].map(in_bytes);
        writeln!(f, "\nopen {open:.2} ms, plan {plan:.2} ms, execute {execute:.2} ms; peak {peak}, spilled {spilled}")
    }
}

/// The operator and all that feed it, as a tree under a line of headings.
impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn has_run(operator: &Operator) -> bool {
            operator.actual.is_some() || operator.inputs.iter().any(has_run)
        }
        tree(f, self, has_run(self))
    }
}

fn tree(f: &mut fmt::Formatter<'_>, top: &Operator, has_run: bool) -> fmt::Result {
    let headings = ["strategy", "cost", "est. rows", "rows", "work", "ms"].map(str::to_owned);
    let figures = headings[..if has_run { 6 } else { 3 }].to_vec();
    let mut entries =
        vec![Entry { lead: Default::default(), title: "operator".to_owned(), figures, notes: Vec::new() }];
    collect(top, Default::default(), &mut entries);
    let widest = |column: usize| entries.iter().filter_map(|entry| entry.figures.get(column)).map(|f| width(f)).max();
    let widths: Vec<usize> = (0..).map_while(widest).collect();
    entries.iter().try_for_each(|entry| write_lines(f, entry.lines(&widths)))
}

fn write_lines(f: &mut fmt::Formatter<'_>, lines: Vec<String>) -> fmt::Result {
    lines.iter().try_for_each(|line| writeln!(f, "{}", line.trim_end()))
}

fn collect(operator: &Operator, (first, below): (String, String), entries: &mut Vec<Entry>) {
    let mut figures = vec![
        operator.strategy.unwrap_or_default().to_owned(),
        operator.cost.map(cost).unwrap_or_default(),
        operator.estimated_rows.map(|rows| count(rows.round() as u64)).unwrap_or_default(),
    ];
    if let Some(actual) = operator.actual {
        figures.extend([count(actual.rows), count(actual.work), format!("{:.2}", milliseconds(actual.time))]);
    }
    let rest = format!("{below}{}", if operator.inputs.is_empty() { "  " } else { "│ " });
    let title = printable(&format!("{} {}", operator.operator, operator.detail)).into_owned();
    entries.push(Entry { lead: (first, rest), title, figures, notes: losers(&operator.alternatives) });
    for (place, input) in operator.inputs.iter().enumerate() {
        let (branch, trunk) = if place + 1 == operator.inputs.len() { ("└ ", "  ") } else { ("├ ", "│ ") };
        collect(input, (format!("{below}{branch}"), format!("{below}{trunk}")), entries);
    }
}

impl Entry {
    fn lines(&self, widths: &[usize]) -> Vec<String> {
        let column = PAGE.saturating_sub(widths.iter().map(|width| width + 2).sum()).max(LEAST_ROOM);
        // The far left of a very deep tree is dropped.
        let dropped = (width(&self.lead.1) + LEAST_ROOM).saturating_sub(column);
        let [first, rest] = [&self.lead.0, &self.lead.1].map(|lead| lead.chars().skip(dropped).collect::<String>());
        let title = wrap(&self.title, column - width(&rest));
        let mut top = first + &title[0];
        top += &" ".repeat(column.saturating_sub(width(&top)));
        for (place, (figure, &width)) in self.figures.iter().zip(widths).enumerate() {
            top += &if place == 0 { format!("  {figure:width$}") } else { format!("  {figure:>width$}") };
        }
        let notes = self.notes.iter().flat_map(|note| wrap(note, PAGE - width(&rest)));
        [top].into_iter().chain(title[1..].iter().cloned().chain(notes).map(|line| format!("{rest}{line}"))).collect()
    }
}
