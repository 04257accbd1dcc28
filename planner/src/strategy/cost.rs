//! What the elementary operations cost, in nanoseconds of one core.

/// Looking at one path of one segment's summary.
pub(crate) const PATH: f64 = 6.0;
/// One entry of a column, in a merge or a copy.
pub(crate) const COLUMN: f64 = 1.5;
/// One row looked up in the node table.
pub(crate) const ROW: f64 = 4.0;
/// Changing one node between path order and document order.
pub(crate) const CONVERT: f64 = 5.0;
/// One node visited by walking the tree.
pub(crate) const VISIT: f64 = 14.0;
/// Starting a walk.
pub(crate) const WALK: f64 = 30.0;
/// One call of the plain evaluator.
pub(crate) const EVALUATE: f64 = 120.0;
/// Checking one byte of a mapped file that has not been read yet.
pub(crate) const CHECK_BYTE: f64 = 0.12;
/// Comparing one distinct value with a constant.
pub(crate) const COMPARE: f64 = 30.0;
/// One step of a binary search or a tree descent.
pub(crate) const SEARCH: f64 = 5.0;
/// Decoding or intersecting one list of the value index.
pub(crate) const LIST: f64 = 80.0;
/// Finding a value in a hash table by its text.
pub(crate) const INTERN: f64 = 45.0;
/// Finding a group in an array.
pub(crate) const DENSE: f64 = 1.5;
/// Finding a group in a hash table.
pub(crate) const HASH: f64 = 7.0;
/// Sorting, writing and merging one entry of a partial state.
pub(crate) const ENTRY: f64 = 200.0;

/// What a strategy that is slow on many nodes is charged for each segment of a scan, since later chunks may hold far
/// more of them than the first one showed.
const SURPRISE: f64 = 20_000.0;

/// The charge for relying on an estimate.
pub(crate) fn risk(statistics: &dyn crate::statistics::Statistics) -> f64 {
    if statistics.is_stored() { 0.0 } else { SURPRISE * statistics.segments() }
}

/// What it takes to find each of `few` things among `many` in order.
pub(crate) fn gallop(few: f64, many: f64) -> f64 {
    (few * SEARCH * (many / few.max(1.0) + 2.0).log2()).min((few + many) * COLUMN)
}
