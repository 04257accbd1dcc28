//! The sizes at which work is shared out or handed on. No answer depends on them.

/// They are settings for tests and tuning, and no part of the API.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// Below this many nodes, starting a thread costs more than it saves.
    pub nodes_worth_threads: usize,
    /// How many items of a result are written at a time: few enough that new nodes are still in the cache.
    pub part_items: usize,
    /// A run of a scan whose answer is longer than this is written in its turn, and so is never held.
    pub waiting_bytes: usize,
    /// A task hands on a bucket's block once it has this many bytes, or sooner where there are many buckets.
    pub block_bytes: usize,
}

impl Thresholds {
    /// So low that even a small input crosses each.
    pub const LOW: Thresholds =
        Thresholds { nodes_worth_threads: 0, part_items: 1, waiting_bytes: 64, block_bytes: 64 };
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { nodes_worth_threads: 20_000, part_items: 256, waiting_bytes: 4 << 20, block_bytes: 1 << 20 }
    }
}
