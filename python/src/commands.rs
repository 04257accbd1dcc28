//! What the package does on one machine: query, index, explain and describe.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use twigdex::{Operator, Options, PathDescription, Query, Value};

use crate::answer::{Answer, Form};
use crate::call::Call;
use crate::errors::{OrRaise, warn};
use crate::inputs::{Objects, prepare};
use crate::{options, values};

type Dicts<'py> = Vec<Bound<'py, PyDict>>;

/// Parsing recurses, and a Python thread's stack may be small.
pub(crate) fn parse(py: Python<'_>, text: String, options: Options) -> PyResult<Query> {
    Call::default().run(py, move || Query::new(&text, &options))
}

#[pyfunction]
pub(crate) fn query(text: String, objects: Objects<'_>, keywords: &Bound<'_, PyDict>, keeps: bool) -> PyResult<Answer> {
    let (py, (call, inputs, options)) = (keywords.py(), prepare(&objects, keywords)?);
    let query = parse(py, text, options)?;
    let form = Form {
        typing: twigdex::columnar::typing(&query),
        is_declared: false,
        has_records: query.gives_records(),
        keeps,
    };
    Answer::start(py, &call, form, move |sink| query.stream(inputs, sink))
}

#[pyfunction]
pub(crate) fn index(
    objects: Objects<'_>,
    keywords: &Bound<'_, PyDict>,
    file: PathBuf,
    appends: bool,
    structures: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let (py, (call, inputs, options)) = (keywords.py(), prepare(&objects, keywords)?);
    let options = options::names(structures)?.iter().try_fold(options, |own, name| own.with(name)).or_raise(py)?;
    let write = if appends { twigdex::append } else { twigdex::index };
    warn(py, call.run(py, move || write(inputs, file, &options))?.warnings())
}

/// The plan as the command line's JSON has it.
#[pyfunction]
pub(crate) fn explain<'py>(
    text: String,
    objects: Objects<'py>,
    keywords: &Bound<'py, PyDict>,
    analyzes: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, (call, inputs, options)) = (keywords.py(), prepare(&objects, keywords)?);
    let query = parse(py, text, options)?;
    let explanation = call.run(py, move || if analyzes { query.analyze(inputs) } else { query.explain(inputs) })?;
    warn(py, &explanation.warnings)?;
    let dict = PyDict::new(py);
    dict.set_item("rewrites", &explanation.rewrites)?;
    dict.set_item("plan", operator(py, &explanation.plan)?)?;
    if let Some(analysis) = explanation.analysis {
        let times = PyDict::new(py);
        for (name, time) in [("open", analysis.open), ("plan", analysis.plan), ("execute", analysis.execute)] {
            times.set_item(name, milliseconds(time))?;
        }
        dict.set_item("ms", times)?;
        dict.set_item("peak_bytes", analysis.peak_bytes)?;
        dict.set_item("spilled_bytes", analysis.spilled_bytes)?;
    }
    Ok(dict)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}

fn operator<'py>(py: Python<'py>, own: &Operator) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item("operator", own.operator)?;
    dict.set_item("detail", &own.detail)?;
    dict.set_item("strategy", own.strategy)?;
    dict.set_item("cost", own.cost)?;
    dict.set_item("estimated_rows", own.estimated_rows.map(|rows| rows.round() as u64))?;
    if let Some(actual) = own.actual {
        dict.set_item("actual_rows", actual.rows)?;
        dict.set_item("work", actual.work)?;
        dict.set_item("ms", milliseconds(actual.time))?;
    }
    let alternatives = own.alternatives.iter().map(|other| {
        let dict = PyDict::new(py);
        dict.set_item("strategy", other.strategy)?;
        match &other.cost {
            Ok(cost) => dict.set_item("cost", cost)?,
            Err(reason) => dict.set_item("declined", reason)?,
        }
        Ok(dict)
    });
    dict.set_item("alternatives", alternatives.collect::<PyResult<Vec<_>>>()?)?;
    dict.set_item("inputs", own.inputs.iter().map(|input| operator(py, input)).collect::<PyResult<Vec<_>>>()?)?;
    Ok(dict)
}

/// The number of documents, the paths, their outline, and the suggested queries.
#[pyfunction]
pub(crate) fn describe<'py>(
    objects: Objects<'py>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<(u64, Dicts<'py>, Dicts<'py>, Vec<String>)> {
    let (py, (call, inputs, options)) = (keywords.py(), prepare(&objects, keywords)?);
    let all = call.run(py, move || twigdex::describe(inputs, &options))?;
    warn(py, &all.warnings)?;
    Ok((all.documents, paths(py, &all.paths)?, paths(py, &all.outline)?, all.queries))
}

/// As the command line's JSON has them, and with `is_folded`.
fn paths<'py>(py: Python<'py>, all: &[PathDescription]) -> PyResult<Dicts<'py>> {
    let (mut steps, mut dicts) = (Vec::new(), Vec::new());
    for own in all {
        steps.truncate(own.depth - 1);
        steps.push(own.name.as_str());
        let dict = PyDict::new(py);
        dict.set_item("path", format!("/{}", steps.join("/")))?;
        let names = ["count", "parents", "holders", "numbers", "texts", "dates", "empty"];
        let counts = [own.count, own.parents, own.holders, own.numbers, own.texts, own.dates, own.empty];
        names.into_iter().zip(counts).try_for_each(|(name, count)| dict.set_item(name, count))?;
        dict.set_item("samples", &own.samples)?;
        let (least, greatest) = own.range.clone().unwrap_or((Value::Null, Value::Null));
        dict.set_item("min", values::value(py, &least)?)?;
        dict.set_item("max", values::value(py, &greatest)?)?;
        dict.set_item("distinct", own.distinct)?;
        let (commonest, counts): (Vec<String>, Vec<u64>) = own.commonest.iter().cloned().unzip();
        dict.set_item("commonest", commonest)?;
        dict.set_item("commonest_counts", counts)?;
        dict.set_item("is_folded", own.is_folded)?;
        dicts.push(dict);
    }
    Ok(dicts)
}
