//! The steps of a job that is split, for `twigdex.spark` to schedule.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use twigdex::columnar::{Packer, Typing, unpack};
use twigdex::split::{self, File, Found};

use crate::answer::{Answer, Form};
use crate::arrow::Batch;
use crate::call::{Call, Outlet, Step, Worker};
use crate::commands::parse;
use crate::errors::OrRaise;
use crate::inputs::FileObject;
use crate::options::options;

/// How many bytes of entries go to Python at a time.
const PORTION: usize = 1 << 20;
/// What Python needs for an entry besides its bytes.
const ENTRY: usize = 128;

/// A `twigdex.spark._files.File`.
#[derive(FromPyObject)]
struct Described<'py> {
    name: String,
    path: PathBuf,
    size: u64,
    found: Option<String>,
    filesystem: Option<Bound<'py, PyAny>>,
    open: Py<PyAny>,
}

/// A bucket, an order, a key, and a block, a record or remarks. A record and remarks have the buckets below.
type Entry = (i64, Vec<u8>, Vec<u8>, Vec<u8>);
const REMARKS: i64 = -1;
const RECORD: i64 = -2;

#[pyclass(frozen, module = "twigdex._native")]
pub(crate) struct Job {
    text: String,
    keywords: Py<PyDict>,
    job: split::Job,
    typing: Typing,
}

/// A job with a cancellation of its own.
struct Run {
    call: Call,
    job: split::Job,
}

impl Run {
    fn new(text: &str, keywords: &Bound<'_, PyDict>) -> PyResult<(Run, Typing)> {
        let (py, call) = (keywords.py(), Call::default());
        let query = parse(py, text.to_owned(), options(keywords, &call)?)?;
        let typing = twigdex::columnar::typing(&query).unwrap_or_default();
        Ok((Run { call, job: Call::default().run(py, move || split::Job::new(&query))? }, typing))
    }

    fn file(&self, py: Python<'_>, described: Described<'_>) -> PyResult<File> {
        let Described { name, path, size, found, filesystem, open } = described;
        let call = self.call.clone();
        let open = move |offset: u64| -> io::Result<Box<dyn Read + Send>> {
            Ok(Box::new(FileObject::new(call.back(|py| open.call1(py, (offset,)))?, &call)))
        };
        let file = if filesystem.is_none() { File::local(path).or_raise(py)? } else { File::remote(name, size, open) };
        Ok(match found.as_deref() {
            Some("folder") => file.found(Found::InFolder),
            Some(_) => file.found(Found::ByGlob),
            None => file,
        })
    }

    fn splits(&self, py: Python<'_>, splits: Vec<(Described<'_>, Vec<u8>)>) -> PyResult<Vec<(File, Vec<u8>)>> {
        splits.into_iter().map(|(file, split)| Ok((self.file(py, file)?, split))).collect()
    }

    /// `work` gives its remarks.
    fn output(
        self,
        work: impl FnOnce(&split::Job, &mut Portions<'_>) -> twigdex::Result<Vec<u8>> + Send + 'static,
    ) -> PyResult<Output> {
        let Run { call, job } = self;
        let worker = call.start(move |outlet| {
            let mut portions = Portions { outlet, entries: Vec::new(), bytes: 0 };
            let remarks = work(&job, &mut portions)?;
            portions.entries.push((REMARKS, Vec::new(), Vec::new(), remarks));
            Ok(portions.entries)
        })?;
        Ok(Output(Some(worker)))
    }
}

struct Portions<'a> {
    outlet: &'a Outlet<Vec<Entry>, Vec<Entry>>,
    entries: Vec<Entry>,
    bytes: usize,
}

impl Portions<'_> {
    fn push(&mut self, entry: Entry) -> io::Result<()> {
        self.bytes += ENTRY + entry.1.len() + entry.2.len() + entry.3.len();
        self.entries.push(entry);
        if self.bytes < PORTION {
            return Ok(());
        }
        self.bytes = 0;
        self.outlet.send(std::mem::take(&mut self.entries))
    }
}

/// Iterates over lists of entries.
#[pyclass(module = "twigdex._native")]
pub(crate) struct Output(Option<Worker<Vec<Entry>, Vec<Entry>>>);

#[pymethods]
impl Output {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Vec<Entry>>> {
        let Some(worker) = self.0.take() else { return Ok(None) };
        Ok(Some(match worker.next(py)? {
            Step::Item(entries) => {
                self.0 = Some(worker);
                entries
            }
            Step::End(entries) => entries,
        }))
    }
}

impl Job {
    fn run(&self, py: Python<'_>) -> PyResult<Run> {
        Ok(Run::new(&self.text, self.keywords.bind(py))?.0)
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(text: String, keywords: Bound<'_, PyDict>) -> PyResult<Job> {
        let (Run { job, .. }, typing) = Run::new(&text, &keywords)?;
        Ok(Job { text, keywords: keywords.unbind(), job, typing })
    }

    #[getter]
    fn is_group(&self) -> bool {
        self.job.group_schema().is_some()
    }

    #[getter]
    fn limit(&self) -> Option<u64> {
        self.job.limit()
    }

    #[getter]
    fn keeps_ties(&self) -> bool {
        self.job.keeps_ties()
    }

    /// Whether the query proves the type of every column.
    #[getter]
    fn is_typed(&self) -> bool {
        self.typing.is_sure()
    }

    fn cutter(&self, py: Python<'_>, file: Described<'_>, bytes: u64) -> PyResult<Cutter> {
        let run = self.run(py)?;
        let (file, Run { call, job }) = (run.file(py, file)?, run);
        let cutter = call.run(py, move || job.cutter(&file, bytes))?;
        Ok(Cutter { call, cutter: Arc::new(Mutex::new(Some(cutter))) })
    }

    /// The one split of a file that is not to be cut.
    fn whole(&self, py: Python<'_>, size: u64) -> PyResult<Vec<u8>> {
        let file = File::remote("", size, |_| Ok(Box::new(io::empty())));
        Ok(self.job.cutter(&file, u64::MAX).and_then(split::Cutter::finish).or_raise(py)?.remove(0).0)
    }

    fn survey(&self, py: Python<'_>, file: Described<'_>, request: Vec<u8>) -> PyResult<Vec<u8>> {
        let run = self.run(py)?;
        let (file, Run { call, job }) = (run.file(py, file)?, run);
        call.run(py, move || job.survey(&file, &request))
    }

    fn rows(&self, py: Python<'_>, splits: Vec<(Described<'_>, Vec<u8>)>) -> PyResult<Answer> {
        let run = self.run(py)?;
        let (splits, Run { call, job }) = (run.splits(py, splits)?, run);
        let form = Form { typing: Some(self.typing.clone()), is_declared: true, has_records: true, keeps: false };
        Answer::start(py, &call, form, move |sink| job.rows(&splits, sink))
    }

    fn partial(
        &self,
        py: Python<'_>,
        number: u32,
        splits: Vec<(Described<'_>, Vec<u8>)>,
        buckets: u32,
    ) -> PyResult<Output> {
        let run = self.run(py)?;
        let splits = run.splits(py, splits)?;
        run.output(move |job, out| {
            job.partial(number, &splits, buckets, |bucket, block| {
                out.push((bucket.into(), Vec::new(), Vec::new(), block))
            })
        })
    }

    /// The engine's thread takes the blocks from their iterator.
    fn finish(&self, blocks: &Bound<'_, PyAny>) -> PyResult<Output> {
        let (run, blocks) = (self.run(blocks.py())?, blocks.try_iter()?.unbind());
        let (call, mut packer) = (run.call.clone(), Packer::new(None));
        let next = move || {
            call.back(|py| blocks.bind(py).clone().next().map(|block| block?.extract::<Vec<u8>>()).transpose())
                .transpose()
        };
        run.output(move |job, out| {
            job.finish(std::iter::from_fn(next), |order, key, record| {
                let bytes = packer.push(&record).unwrap_or_else(|| packer.rest());
                out.push((RECORD, order.to_vec(), key.to_vec(), bytes))
            })
        })
    }

    fn warnings(&self, py: Python<'_>, remarks: Vec<Vec<u8>>) -> PyResult<Vec<String>> {
        self.job.warnings(&remarks).or_raise(py)
    }

    /// Widens `seen`, which tells what the columns have held so far, for other such and for some records.
    fn see(&self, seen: Vec<PyBackedBytes>, records: PyBackedBytes) -> Vec<u8> {
        let (mut typing, mut out) = (self.typing.clone(), Vec::new());
        seen.iter().for_each(|own| typing.absorb(&mut &own[..]));
        unpack(&records).iter().for_each(|record| typing.see(record));
        typing.export(&mut out);
        out
    }

    /// Records in the types that `seen` calls for, or without that in those that the query suggests.
    fn batch(&self, py: Python<'_>, seen: Option<PyBackedBytes>, records: PyBackedBytes) -> PyResult<Batch> {
        let mut typing = self.typing.clone();
        let layout = match seen {
            Some(seen) => {
                typing.absorb(&mut &seen[..]);
                typing.layout()
            }
            None => typing.declared_layout(),
        };
        py.detach(|| layout.batch(&records)).map(Batch).or_raise(py)
    }
}

#[pyclass(frozen, module = "twigdex._native")]
pub(crate) struct Cutter {
    call: Call,
    cutter: Arc<Mutex<Option<split::Cutter>>>,
}

#[pymethods]
impl Cutter {
    /// Takes the replies to its last requests, and gives the next.
    fn requests(&self, py: Python<'_>, replies: Vec<Vec<u8>>) -> PyResult<Vec<Vec<u8>>> {
        let cutter = self.cutter.clone();
        self.call.run(py, move || {
            let mut cutter = cutter.lock();
            let Some(cutter) = cutter.as_mut() else { return Ok(Vec::new()) };
            replies.iter().try_for_each(|reply| cutter.add(reply)).and_then(|()| cutter.requests())
        })
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Vec<(Vec<u8>, u64)>> {
        let cutter = self.cutter.clone();
        self.call.run(py, move || cutter.lock().take().map_or(Ok(Vec::new()), split::Cutter::finish))
    }
}
