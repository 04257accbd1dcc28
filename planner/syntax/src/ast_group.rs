//! The tree of a `group` or `rows` query, with its columns named and its aggregates drawn out.

use crate::{Aggregate, Expr};

/// `group members where filter by ...`
#[derive(Clone, Debug)]
pub struct Group {
    /// Selects the members.
    pub members: Expr,
    /// `where`, with a member as its context.
    pub filter: Option<Expr>,
    /// The outermost level.
    pub level: Level,
}

/// One level of grouping. `having`, `order` and `items` see a group only through
/// [`GroupKey`](crate::ExprKind::GroupKey) and [`GroupAggregate`](crate::ExprKind::GroupAggregate).
#[derive(Clone, Debug)]
pub struct Level {
    /// Its column in the level above: `by_year`, or `all`.
    pub name: String,
    /// None makes one group of all the members.
    pub keys: Vec<Key>,
    /// The names of the keys' columns: one for a plain key, two for a window.
    pub key_columns: Vec<String>,
    /// Each distinct aggregate that the level uses, once.
    pub aggregates: Vec<Aggregate>,
    /// Which groups stay.
    pub having: Option<Expr>,
    /// What goes before key order.
    pub order: Vec<OrderTerm>,
    /// How many groups stay.
    pub cut: Option<Cut>,
    /// The columns after the keys.
    pub items: Vec<Column>,
    /// The levels that group each group's members again.
    pub inner: Vec<Level>,
}

/// What members are grouped by.
#[derive(Clone, Debug)]
pub struct Key {
    /// Gives a member's values.
    pub expr: Expr,
    /// Groups them by ranges.
    pub window: Option<Window>,
}

/// Ranges of a numeric key. The numbers keep their spelling, and have been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Window {
    /// How wide a window is.
    pub width: String,
    /// How far apart two windows start.
    pub step: String,
    /// Where the first starts, if not at the smallest value.
    pub from: Option<String>,
    /// Whether all start where the first does.
    pub cumulative: bool,
    /// Whether width and step count distinct values.
    pub active: bool,
}

/// One term of `order by`.
#[derive(Clone, Debug)]
pub struct OrderTerm {
    /// What is compared.
    pub expr: Expr,
    /// Whether large comes first. Null is last either way.
    pub descending: bool,
}

/// How many groups stay within each outer group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// The first n.
    Limit(u64),
    /// Those whose rank is at most n.
    Rank(u64),
}

/// A named expression of `return`.
#[derive(Clone, Debug)]
pub struct Column {
    /// Unique within its record.
    pub name: String,
    /// Its value.
    pub expr: Expr,
}

/// `rows members where filter ...`. Every expression but the first has a member as its context; an order term that
/// names a column holds a copy of that column's expression.
#[derive(Clone, Debug)]
pub struct Rows {
    /// Selects the members.
    pub members: Expr,
    /// `where`
    pub filter: Option<Expr>,
    /// What goes before member order.
    pub order: Vec<OrderTerm>,
    /// How many rows stay.
    pub limit: Option<u64>,
    /// Without `return`, the data decides the columns.
    pub columns: Option<Vec<Column>>,
}
