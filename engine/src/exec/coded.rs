//! What a kernel is given of a member, and its results by code.

use twigdex_xquery::{Item, Sequence};

use super::column::Column;

/// What is known of some members' value, from the cheapest form to the dearest.
pub(crate) enum Known<'k> {
    /// It is the one untyped text behind this code.
    Code(&'k Column<'k>, u32),
    /// The kernel gave this. An error or a warning that comes of it sends each such member to the next form.
    Value(Sequence),
    /// Only the member itself is known. The caller must make something of this form.
    Member(Item),
}

/// A value for each member, as a place in a list that has each about once.
pub(crate) struct Coded<T> {
    pub(crate) of: Vec<u32>,
    pub(crate) values: Vec<T>,
}
