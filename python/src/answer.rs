//! The answer of a running query. The engine works only a little ahead of whoever reads it.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;
use parking_lot::{Mutex, MutexGuard};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};
use twigdex::columnar::{Encoded, Encoder, Layout, PackEncoder, Packer, Spool, Typing, unpack};
use twigdex::{Item, Record, Report, Schema, Sink};

use crate::arrow::capsule;
use crate::call::{Call, Outlet, Step, Worker};
use crate::errors::{OrRaise, failure, warn};
use crate::values;

/// Some records, with the types of all so far.
struct Pack {
    bytes: Vec<u8>,
    layout: Layout,
    /// Whether no later record can change them.
    is_typed: bool,
}

struct Packing<'a> {
    packer: Packer,
    /// Types that hold whatever the values are.
    fixed: Option<Layout>,
    outlet: &'a Outlet<Pack, (Pack, Report)>,
}

impl Packing<'_> {
    fn pack(&self, bytes: Vec<u8>) -> Pack {
        let typing = self.packer.typing();
        let layout = self.fixed.clone().unwrap_or_else(|| typing.layout());
        Pack { bytes, layout, is_typed: self.fixed.is_some() || typing.is_sure() }
    }

    fn send(&self, full: Option<Vec<u8>>) -> io::Result<()> {
        full.map_or(Ok(()), |bytes| self.outlet.send(self.pack(bytes)))
    }
}

impl Sink for Packing<'_> {
    fn schema(&mut self, schema: &Schema) -> io::Result<()> {
        self.packer.schema(schema);
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        let full = self.packer.push(&record);
        self.send(full)
    }

    fn encoder(&self, _: &Schema) -> Option<Box<dyn Encoder>> {
        Some(Box::new(PackEncoder))
    }

    fn commit(&mut self, encoded: Encoded) -> io::Result<()> {
        self.packer.commit(&encoded).into_iter().try_for_each(|full| self.send(Some(full)))
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let full = self.packer.push_values(vec![item.value()?]);
        self.send(full)
    }
}

enum Stage {
    Running(Worker<Pack, (Pack, Report)>),
    Done,
    Failed(PyErr),
}

struct State {
    stage: Stage,
    layout: Layout,
    is_typed: bool,
    keeps: bool,
    /// How many packs have come. They are in the spool, unless they are read once and need not wait for their types.
    count: usize,
    spool: Spool,
    unread: VecDeque<Vec<u8>>,
    /// What last broke an Arrow stream, whose consumer gets only the message.
    broke_stream: Option<PyErr>,
}

impl State {
    /// Waits until there are more than `number` packs, or there can be no more. Tells which.
    fn wait(&mut self, py: Python<'_>, number: usize) -> PyResult<bool> {
        while self.count <= number {
            let step = match &self.stage {
                Stage::Running(worker) => worker.next(py),
                Stage::Done => return Ok(false),
                Stage::Failed(error) => return Err(error.clone_ref(py)),
            };
            let report = step.and_then(|step| match step {
                Step::Item(pack) => self.add(py, pack).map(|()| None),
                Step::End((pack, report)) => {
                    self.add(py, Pack { is_typed: self.is_typed, ..pack }).map(|()| Some(report))
                }
            });
            match report {
                Ok(None) => {}
                Ok(Some(report)) => {
                    self.stage = Stage::Done;
                    warn(py, report.warnings())?;
                }
                Err(error) => {
                    let is_signal = !error.is_instance_of::<pyo3::exceptions::PyException>(py);
                    let later = is_signal.then(|| failure(py, "the query was interrupted; run it again"));
                    self.stage = Stage::Failed(later.unwrap_or_else(|| error.clone_ref(py)));
                    return Err(error);
                }
            }
        }
        Ok(true)
    }

    fn add(&mut self, py: Python<'_>, pack: Pack) -> PyResult<()> {
        (self.layout, self.is_typed) = (pack.layout, pack.is_typed);
        if self.keeps || !self.is_typed {
            self.spool.push(pack.bytes).or_raise(py)?;
        } else {
            self.unread.push_back(pack.bytes);
        }
        self.count += 1;
        Ok(())
    }

    fn pack(&mut self, py: Python<'_>, number: usize) -> PyResult<Option<Vec<u8>>> {
        if !self.wait(py, number)? {
            return Ok(None);
        }
        if number < self.spool.count() {
            return self.spool.get(number).map(Some).or_raise(py);
        }
        let gone =
            || failure(py, "these records have been read, and keep=False has not kept them; run the query again");
        let passed = number.checked_sub(self.count - self.unread.len()).ok_or_else(gone)?;
        self.unread.drain(..passed);
        Ok(self.unread.front().cloned())
    }
}

#[pyclass(frozen, module = "twigdex._native")]
pub(crate) struct Answer {
    state: Arc<Mutex<State>>,
    /// Whether it is of records, and not of items.
    #[pyo3(get)]
    has_records: bool,
}

/// Whoever holds the lock may be waiting for the GIL.
fn lock<'a>(py: Python<'_>, state: &'a Mutex<State>) -> PyResult<MutexGuard<'a, State>> {
    loop {
        if let Some(guard) = state.try_lock() {
            return Ok(guard);
        }
        py.detach(|| drop(state.try_lock_for(std::time::Duration::from_millis(50))));
        py.check_signals()?;
    }
}

/// How an [`Answer`] is to be typed and kept.
pub(crate) struct Form {
    pub(crate) typing: Option<Typing>,
    /// Whether the types are those that the query suggests, and a value that does not fit is an error.
    pub(crate) is_declared: bool,
    pub(crate) has_records: bool,
    pub(crate) keeps: bool,
}

impl Answer {
    /// Starts `work`, and waits for its first pack, so that a short answer is whole and most errors are raised here.
    pub(crate) fn start(
        py: Python<'_>,
        call: &Call,
        Form { typing, is_declared, has_records, keeps }: Form,
        work: impl FnOnce(&mut dyn Sink) -> twigdex::Result<Report> + Send + 'static,
    ) -> PyResult<Answer> {
        let worker = call.start(move |outlet| {
            let fixed = typing.as_ref().filter(|_| is_declared).map(Typing::declared_layout);
            let mut sink = Packing { packer: Packer::new(typing), fixed, outlet };
            let report = work(&mut sink)?;
            let rest = sink.packer.rest();
            Ok((sink.pack(rest), report))
        })?;
        let mut state = State {
            stage: Stage::Running(worker),
            layout: Typing::default().layout(),
            is_typed: false,
            keeps,
            count: 0,
            spool: Spool::default(),
            unread: VecDeque::new(),
            broke_stream: None,
        };
        state.wait(py, 0)?;
        Ok(Answer { state: Arc::new(Mutex::new(state)), has_records })
    }
}

#[pymethods]
impl Answer {
    /// The names of the columns, and then of the inner levels.
    fn columns(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let Layout { columns, levels } = lock(py, &self.state)?.layout.clone();
        Ok(columns.into_iter().map(|(name, _)| name).chain(levels.into_iter().map(|(name, _)| name)).collect())
    }

    /// Up to `most` records or items of a pack, how many it has, and whether it is known to be the last.
    fn pack<'py>(
        &self,
        py: Python<'py>,
        number: usize,
        most: usize,
    ) -> PyResult<Option<(Bound<'py, PyList>, usize, bool)>> {
        let mut state = lock(py, &self.state)?;
        let Some(pack) = state.pack(py, number)? else { return Ok(None) };
        let (layout, is_last) = (state.layout.clone(), matches!(state.stage, Stage::Done) && state.count == number + 1);
        drop(state);
        let records = py.detach(|| unpack(&pack));
        let wanted = &records[..most.min(records.len())];
        let list = if self.has_records {
            values::records(py, &layout, wanted)?
        } else {
            let items = wanted.iter().map(|record| values::value(py, &record.values()[0]));
            PyList::new(py, items.collect::<PyResult<Vec<_>>>()?)?
        };
        Ok(Some((list, records.len(), is_last)))
    }

    /// A new Arrow stream of all of it.
    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let mut state = lock(py, &self.state)?;
        if !state.is_typed {
            state.wait(py, usize::MAX)?;
        }
        let (layout, shared) = (state.layout.clone(), self.state.clone());
        let schema = layout.batch(&[]).or_raise(py)?.schema();
        let next = move |number| {
            let attached = Python::try_attach(|py| {
                next_batch(py, &shared, &layout, number).map_err(|error| {
                    let message = error.to_string().replace('\0', " ");
                    lock(py, &shared)
                        .into_iter()
                        .zip([error])
                        .for_each(|(mut state, error)| state.broke_stream = Some(error));
                    ArrowError::ExternalError(message.into())
                })
            });
            attached.unwrap_or_else(|| Err(ArrowError::ExternalError("Python is shutting down".into()))).transpose()
        };
        capsule(py, schema, (0..).map_while(next))
    }

    /// Raises what has broken a stream, if anything has since the last call.
    fn check_stream(&self, py: Python<'_>) -> PyResult<()> {
        lock(py, &self.state)?.broke_stream.take().map_or(Ok(()), Err)
    }

    /// Stops the query, if it still runs.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let mut state = lock(py, &self.state)?;
        if let Stage::Running(_) = state.stage {
            state.stage = Stage::Failed(failure(py, "the result was closed before its end; run the query again"));
        }
        Ok(())
    }
}

fn next_batch(py: Python<'_>, state: &Mutex<State>, layout: &Layout, number: usize) -> PyResult<Option<RecordBatch>> {
    py.check_signals()?;
    let pack = lock(py, state)?.pack(py, number)?;
    py.detach(|| pack.map(|pack| layout.batch(&pack)).transpose()).or_raise(py)
}
