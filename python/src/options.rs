//! Keyword arguments as the engine's options.

use std::num::NonZero;
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt};
use twigdex::Options;

use crate::call::Call;
use crate::errors::OrRaise;

const NAMES: &str = "strict, lenient, html, encoding, dtd, allow_external_entities, limits, threads, memory, xpath1, \
                     on_bad_file, on_bad_number, variables, documents, namespaces, force and disable";

/// A keyword that is `None` counts as not given.
pub(crate) fn options(keywords: &Bound<'_, PyDict>, call: &Call) -> PyResult<Options> {
    let py = keywords.py();
    let is_on = |name: &str| keywords.get_item(name)?.map_or(Ok(false), |value| value.is_truthy());
    if is_on("strict")? && is_on("lenient")? {
        return Err(PyValueError::new_err("strict and lenient exclude each other"));
    }
    keywords.iter().filter(|(_, value)| !value.is_none()).try_fold(
        Options::new().progress(&call.progress),
        |options, (name, value)| {
            set(options, name.extract()?, &value).map_err(|error| match error.is_instance_of::<PyTypeError>(py) {
                true => PyTypeError::new_err(format!("the option {name}: {}", error.value(py))),
                false => error,
            })
        },
    )
}

fn set(options: Options, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Options> {
    let py = value.py();
    let switch =
        |options, on: fn(Options) -> Options| Ok::<_, PyErr>(if value.extract()? { on(options) } else { options });
    let bare = |name: String| name.trim_start_matches('$').to_owned();
    Ok(match name {
        "strict" => switch(options, Options::strict)?,
        "lenient" => switch(options, Options::lenient)?,
        "html" => switch(options, Options::html)?,
        "xpath1" => switch(options, Options::xpath1)?,
        "allow_external_entities" => switch(options, Options::allow_external_entities)?,
        "encoding" => options.encoding(value.extract::<String>()?),
        "dtd" => options.dtd(value.extract::<PathBuf>()?),
        "threads" => options.threads(positive(name, value)? as usize),
        "memory" => options.memory(positive(name, value)?),
        "on_bad_file" => match value.extract()? {
            "error" => options,
            "skip" => options.skip_bad_files(),
            _ => return Err(PyValueError::new_err("on_bad_file is 'error' or 'skip'")),
        },
        "on_bad_number" => match value.extract()? {
            "error" => options,
            "skip" => options.skip_bad_numbers(),
            _ => return Err(PyValueError::new_err("on_bad_number is 'error' or 'skip'")),
        },
        "limits" => each(options, value, |options, name, most| options.limit(&name, most.extract()?).or_raise(py))?,
        "variables" => each(options, value, |options, name, own| Ok(options.variable(bare(name), text(own)?)))?,
        "documents" => {
            each(options, value, |options, name, path| Ok(options.document(bare(name), path.extract::<PathBuf>()?)))?
        }
        "namespaces" => {
            each(options, value, |options, prefix, uri| Ok(options.namespace(prefix, uri.extract::<String>()?)))?
        }
        "force" => names(value)?.iter().try_fold(options, |options, name| options.force(name)).or_raise(py)?,
        "disable" => names(value)?.iter().try_fold(options, |options, name| options.disable(name)).or_raise(py)?,
        _ => return Err(PyTypeError::new_err(format!("there is none of that name; the options are {NAMES}"))),
    })
}

fn positive(name: &str, value: &Bound<'_, PyAny>) -> PyResult<u64> {
    let number = u64::try_from(value.extract::<i64>()?).ok().and_then(NonZero::new);
    number.map(NonZero::get).ok_or_else(|| PyValueError::new_err(format!("{name} must be at least 1")))
}

fn each(
    options: Options,
    mapping: &Bound<'_, PyAny>,
    set: impl Fn(Options, String, &Bound<'_, PyAny>) -> PyResult<Options>,
) -> PyResult<Options> {
    mapping.cast::<pyo3::types::PyMapping>()?.items()?.iter().try_fold(options, |options, item| {
        let (name, value): (String, Bound<'_, PyAny>) = item.extract()?;
        set(options, name, &value)
    })
}

/// A variable is untyped text, as a node's value is.
fn text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    if value.is_instance_of::<PyBool>() {
        Ok(value.is_truthy()?.to_string())
    } else if value.is_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>() {
        value.str()?.extract()
    } else {
        value.extract()
    }
}

/// A list of names, or one text of them with commas.
pub(crate) fn names(value: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    match value.extract::<&str>() {
        Ok(text) => Ok(text.split(',').map(|name| name.trim().to_owned()).collect()),
        Err(_) => value.try_iter()?.map(|name| name?.extract()).collect(),
    }
}
