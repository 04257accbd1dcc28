//! `twigdex explain`: a plan as a tree of text, or as JSON.

mod figures;
mod page;

use std::time::Duration;

use serde_json::{Value, json};
use twigdex::{Alternative, Explanation, Input, Operator, Query};

use self::figures::{cost, count, losers};
use self::page::page;
use super::query::prepare;
use super::words::{in_bytes, warn};
use crate::args::QueryArgs;
use crate::failure::{Failure, Result};
use crate::output::{Format, printable, width};
use crate::printer::Printer;
use crate::terminal::wrap;

const PAGE: usize = 100;
/// However deep an operator is, its words get this much room.
const LEAST_ROOM: usize = 20;

pub(crate) fn explain(args: &QueryArgs, analyze: bool) -> Result<()> {
    let (query, inputs, printer) = prepare(args, |output, _| Printer::new(output))?;
    show(&query, inputs, printer, analyze)
}

pub(super) fn show(query: &Query, inputs: Vec<Input>, printer: Printer, analyze: bool) -> Result<()> {
    let render: &dyn Fn(&Explanation) -> String = match printer.format() {
        None | Some(Format::Table | Format::Text) => &text,
        Some(Format::Json | Format::Jsonl) => &|explanation| format!("{}\n", document(explanation)),
        Some(Format::Html) => &|explanation| page(explanation, printer.query()),
        Some(_) => return Err(Failure::Usage("explain prints text, json or html".to_owned())),
    };
    let explanation = if analyze { query.analyze(inputs) } else { query.explain(inputs) }?;
    let rendered = render(&explanation);
    printer.print(rendered)?;
    warn(&explanation.warnings);
    Ok(())
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}

fn document(explanation: &Explanation) -> Value {
    let mut document = json!({"rewrites": explanation.rewrites, "plan": object(&explanation.plan)});
    if let Some(analysis) = explanation.analysis {
        let [open, plan, execute] = [analysis.open, analysis.plan, analysis.execute].map(milliseconds);
        document["ms"] = json!({"open": open, "plan": plan, "execute": execute});
        document["peak_bytes"] = analysis.peak_bytes.into();
        document["spilled_bytes"] = analysis.spilled_bytes.into();
    }
    document
}

fn object(operator: &Operator) -> Value {
    let mut fields = json!({
        "operator": operator.operator,
        "detail": operator.detail,
        "strategy": operator.strategy,
        "cost": operator.cost,
        "estimated_rows": operator.estimated_rows.map(|rows| rows.round() as u64),
    });
    if let Some(actual) = operator.actual {
        fields["actual_rows"] = actual.rows.into();
        fields["work"] = actual.work.into();
        fields["ms"] = milliseconds(actual.time).into();
    }
    let alternative = |other: &Alternative| match &other.cost {
        Ok(cost) => json!({"strategy": other.strategy, "cost": cost}),
        Err(reason) => json!({"strategy": other.strategy, "declined": reason}),
    };
    fields["alternatives"] = operator.alternatives.iter().map(alternative).collect();
    fields["inputs"] = operator.inputs.iter().map(object).collect();
    fields
}

/// An operator's place in the tree, its words and its figures.
struct Entry {
    /// What goes before its first line, and before the others.
    lead: (String, String),
    title: String,
    figures: Vec<String>,
    notes: Vec<String>,
}

fn text(explanation: &Explanation) -> String {
    let headings = ["strategy", "cost", "est. rows", "rows", "work", "ms"].map(str::to_owned);
    let figures = headings[..if explanation.analysis.is_some() { 6 } else { 3 }].to_vec();
    let mut entries =
        vec![Entry { lead: Default::default(), title: "operator".to_owned(), figures, notes: Vec::new() }];
    collect(&explanation.plan, Default::default(), &mut entries);
    let widest = |column: usize| entries.iter().filter_map(|entry| entry.figures.get(column)).map(|f| width(f)).max();
    let widths: Vec<usize> = (0..).map_while(widest).collect();
    let mut lines: Vec<String> = entries.iter().flat_map(|entry| entry.lines(&widths)).collect();
    if !explanation.rewrites.is_empty() {
        lines.push(String::new());
        lines.extend(wrap(&format!("rewrites: {}", explanation.rewrites.join(", ")), PAGE));
    }
    if let Some(analysis) = explanation.analysis {
        let [open, plan, execute] = [analysis.open, analysis.plan, analysis.execute].map(milliseconds);
        let [peak, spilled] = [analysis.peak_bytes, analysis.spilled_bytes].map(in_bytes);
        lines.push(format!(
            "\nopen {open:.2} ms, plan {plan:.2} ms, execute {execute:.2} ms; peak {peak}, spilled {spilled}"
        ));
    }
    lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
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
