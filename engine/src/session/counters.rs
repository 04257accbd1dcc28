//! What each operator has done.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use twigdex_planner::physical::OperatorId;

/// Rows, work and nanoseconds, by operator.
#[derive(Debug)]
pub(crate) struct Counters(Vec<[AtomicU64; 3]>);

impl Counters {
    pub(crate) fn new(operators: usize) -> Counters {
        Counters((0..operators).map(|_| Default::default()).collect())
    }

    pub(crate) fn add_rows(&self, id: OperatorId, rows: usize) {
        self.0[id.0][0].fetch_add(rows as u64, Relaxed);
    }

    pub(crate) fn add_work(&self, id: OperatorId, work: u64) {
        self.0[id.0][1].fetch_add(work, Relaxed);
    }

    pub(crate) fn timed<T>(&self, id: OperatorId, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0[id.0][2].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    pub(crate) fn actual(&self, id: OperatorId) -> Actual {
        let [rows, work, time] = self.0[id.0].each_ref().map(|counter| counter.load(Relaxed));
        Actual { rows, work, time: Duration::from_nanos(time) }
    }
}

/// What one operator did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Actual {
    /// The size of its result.
    pub rows: u64,
    /// The nodes and index entries that its strategy touched.
    pub work: u64,
    /// Its time, added up over the threads of a scan.
    pub time: Duration,
}
