//! Which columns are keys, which decides what a chart shows.

/// Which columns of a level are keys.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    /// How many of its first columns are.
    pub columns: usize,
    /// Its last window.
    pub window: Option<WindowKey>,
    /// The same for each inner level.
    pub inner: Vec<Keys>,
}

/// A key that groups by ranges.
#[derive(Clone, Copy, Debug)]
pub struct WindowKey {
    /// The column of its lower bound, which that of the upper follows.
    pub column: usize,
    /// Whether all its ranges have the same lower bound.
    pub is_cumulative: bool,
    /// Whether a range may end short of the next.
    pub is_active: bool,
}
