//! Paths, bytes, file objects and collections as the engine's inputs.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict, PyMemoryView, PyString};
use twigdex::{Input, Options};

use crate::call::Call;
use crate::errors::warn;
use crate::options;

/// The least that is asked of a file object, as each call must wait for the GIL.
const FIRST_READ: usize = 64 << 10;
const LARGEST_READ: usize = 4 << 20;

pub(crate) type Objects<'py> = Vec<Bound<'py, PyAny>>;

#[pyclass(frozen, module = "twigdex._native")]
pub(crate) struct Collection(twigdex::Collection);

impl Collection {
    fn input(&self) -> Input {
        self.0.input()
    }
}

#[pymethods]
impl Collection {
    #[new]
    fn new(objects: Objects<'_>, keywords: &Bound<'_, PyDict>) -> PyResult<Collection> {
        let (py, (call, inputs, options)) = (keywords.py(), prepare(&objects, keywords)?);
        let collection = call.run(py, move || twigdex::Collection::open(inputs, &options))?;
        warn(py, collection.warnings()).map(|()| Collection(collection))
    }
}

pub(crate) fn prepare(objects: &Objects<'_>, keywords: &Bound<'_, PyDict>) -> PyResult<(Call, Vec<Input>, Options)> {
    let call = Call::default();
    let inputs = objects.iter().map(|own| input(own, &call)).collect::<PyResult<_>>()?;
    let options = options::options(keywords, &call)?;
    Ok((call, inputs, options))
}

fn input(own: &Bound<'_, PyAny>, call: &Call) -> PyResult<Input> {
    if let Ok(collection) = own.cast::<Collection>() {
        return Ok(collection.get().input());
    }
    if own.is_instance_of::<PyMemoryView>() {
        return input(&own.call_method0("tobytes")?, call);
    }
    if let Ok(bytes) = own.extract::<PyBackedBytes>() {
        return Ok(Input::reader("bytes", Cursor::new(bytes)));
    }
    if own.is_instance_of::<PyString>() || own.hasattr("__fspath__")? {
        let path: PathBuf = own.extract()?;
        if path.to_string_lossy().trim_start().starts_with('<') && !path.exists() {
            return Err(PyValueError::new_err("a str is a path; give XML itself as bytes, with text.encode()"));
        }
        return Ok(Input::path(path));
    }
    if own.hasattr("read")? {
        let name = own.getattr("name").and_then(|name| name.extract::<String>()).ok().filter(|name| !name.is_empty());
        return Ok(Input::reader(
            name.as_deref().unwrap_or("file object"),
            FileObject::new(own.clone().unbind(), call),
        ));
    }
    let kind = own.get_type().name()?;
    Err(PyTypeError::new_err(format!("an input is a path, bytes, a binary file or a Collection, not {kind}")))
}

/// Reads through an object's `read`.
pub(crate) struct FileObject {
    object: Py<PyAny>,
    call: Call,
    ready: Cursor<Vec<u8>>,
    stride: usize,
}

impl FileObject {
    pub(crate) fn new(object: Py<PyAny>, call: &Call) -> FileObject {
        FileObject { object, call: call.clone(), ready: Cursor::default(), stride: FIRST_READ }
    }

    fn more(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let bytes = self.object.bind(py).call_method1("read", (self.stride,))?;
        if bytes.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err("the file gives text, and XML names its own encoding; open it with 'rb'"));
        }
        bytes.cast::<PyBytes>().map_or_else(|_| bytes.extract(), |bytes| Ok(bytes.as_bytes().to_vec()))
    }
}

impl Read for FileObject {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            self.ready = Cursor::new(self.call.back(|py| self.more(py))?);
            self.stride = LARGEST_READ.min(4 * self.stride);
        }
        self.ready.read(out)
    }
}
