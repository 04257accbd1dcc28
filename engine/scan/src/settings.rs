//! How input is read, and how much of the machine the work may take.

use std::sync::LazyLock;

use twigdex_base::{Budget, Progress, Thresholds};

use crate::limits::Limits;

/// A chunk and its events stay within a core's second-level cache.
const CHUNK_BYTES: usize = 256 << 10;
/// Enough XML that a segment's dictionaries pay, and little enough that its codes fit two bytes.
const SEGMENT_BYTES: usize = 4 << 20;

// Asking the system reads several files, which takes as long as a small query.
static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
static MEMORY: LazyLock<u64> = LazyLock::new(crate::machine::memory);

/// The options that have nothing to do with a query's meaning or plan.
#[derive(Clone, Debug)]
pub struct Settings {
    pub reader: twigdex_reader::Options,
    pub own_limits: Limits,
    pub skip_bad_files: bool,
    pub threads: Option<usize>,
    pub memory: Option<u64>,
    pub progress: Progress,
    pub chunk_bytes: usize,
    pub segment_bytes: usize,
    pub thresholds: Thresholds,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            reader: twigdex_reader::Options::default().chunk_size(CHUNK_BYTES),
            own_limits: Limits::default(),
            skip_bad_files: false,
            threads: None,
            memory: None,
            progress: Progress::new(),
            chunk_bytes: CHUNK_BYTES,
            segment_bytes: SEGMENT_BYTES,
            thresholds: Thresholds::default(),
        }
    }
}

impl Settings {
    pub fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| *CORES)
    }

    pub fn memory_budget(&self) -> usize {
        usize::try_from(self.memory.unwrap_or_else(|| *MEMORY / 4)).unwrap_or(usize::MAX)
    }

    /// A budget of which nothing has been used.
    pub fn budget(&self) -> Budget {
        Budget::new(self.memory_budget(), &self.progress)
    }
}
