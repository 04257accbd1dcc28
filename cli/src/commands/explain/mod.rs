//! `twigdex explain`: a plan as a tree of text, or as JSON.

mod page;

use serde_json::{Value, json};
use twigdex::assist::milliseconds;
use twigdex::{Alternative, Explanation, Input, Operator, Query};
use twigdex_output::Format;

use self::page::page;
use super::query::prepare;
use super::words::warn;
use crate::args::QueryArgs;
use crate::failure::{Failure, Result};
use crate::printer::Printer;

pub(crate) fn explain(args: &QueryArgs, analyze: bool) -> Result<()> {
    let (query, inputs, printer) = prepare(args, |output, _| Printer::new(output))?;
    show(&query, inputs, printer, analyze)
}

pub(super) fn show(query: &Query, inputs: Vec<Input>, printer: Printer, analyze: bool) -> Result<()> {
    let render: &dyn Fn(&Explanation) -> String = match printer.format() {
        None | Some(Format::Table | Format::Text) => &Explanation::to_string,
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
