//! The logical plan: the query in normal form, and the pipelines that have been drawn out of it.

use std::ops::Range;

use twigdex_syntax::{Expr, Function, Module, OrderSpec, Span, VarId};

use super::path::{Condition, Selection};
use crate::normalise::Origin;
use crate::projection::Projection;
use crate::rewrite::Join;
use crate::strategy::Strategy;

/// A query with the parts that have operators drawn out of it.
#[derive(Clone, Debug)]
pub struct LogicalPlan {
    /// The query, in which `ExprKind::Planned` stands for the result of a pipeline.
    pub module: Module,
    /// By the number in `ExprKind::Source`.
    pub sources: Vec<Origin>,
    /// The source that the operators read. Any other is loaded when the interpreter first needs it.
    pub scanned: Option<usize>,
    /// By the number in `ExprKind::Planned`.
    pub pipelines: Vec<Pipeline>,
    /// By the number in `ExprKind::Joined`.
    pub joins: Vec<Join>,
    /// The members of a `group` or `rows` query, unless the interpreter runs it.
    pub members: Option<Members>,
    /// How the answer comes from the input.
    pub mode: Mode,
    /// What becomes of the items of a body that streams.
    pub delivery: Delivery,
    /// The expression for whose sake all the input is kept at once.
    pub buffered_for: Option<Span>,
    /// What a scan must keep.
    pub projection: Projection,
    /// The rewrites that changed something.
    pub rewrites: Vec<Strategy>,
    /// Whether no variable of the prolog can lead back to itself, so that threads may wait for each other's values.
    pub shares_globals: bool,
}

/// The first expression of `group` or `rows`, and its `where`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Members {
    pub selection: Selection,
    pub conditions: Vec<Condition>,
}

/// Operators whose result is the same wherever and however often the query asks for it.
#[derive(Clone, Debug)]
pub struct Pipeline {
    /// Its nodes, which are its *members*.
    pub selection: Selection,
    /// What it makes of them, if it does not give them as they are.
    pub fold: Option<Fold>,
}

/// XQuery's aggregates, `distinct-values` and `group by`. All its expressions have a member as their context.
#[derive(Clone, Debug)]
pub struct Fold {
    /// What it gives.
    pub form: FoldForm,
    /// What members are grouped by.
    pub keys: Vec<Expr>,
    /// What is taken of each group.
    pub aggregates: Vec<FoldAggregate>,
}

/// What a [`Fold`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldForm {
    /// One aggregate of all members.
    Total,
    /// The values of its one key, each once.
    Distinct,
    /// A tuple for each group. A member has at most one value of each key.
    Groups,
    /// A table that gives the aggregates for a value of its one key, in the place of a join.
    Lookup,
}

/// A function of what the members of a group give.
#[derive(Clone, Debug)]
pub struct FoldAggregate {
    /// `count`, `exists`, `empty`, `sum`, `avg`, `min` or `max`. Without one, the items are collected.
    pub function: Option<Function>,
    /// What a member gives.
    pub value: Expr,
}

/// How the answer comes from the morsels of a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Nothing is scanned.
    NoInput,
    /// The whole input is one morsel.
    Whole,
    /// Each morsel adds members to the groups or rows.
    Members,
    /// The body is `members ! expression`, for the members of this pipeline, and each morsel gives a part of it.
    Stream(usize),
    /// Each morsel adds to the folds, and the body is evaluated once on their results.
    Reduce,
}

/// What is done to the items of a body that streams.
#[derive(Clone, Debug, Default)]
pub struct Delivery {
    /// The pipeline that gives the members.
    pub pipeline: usize,
    /// The members are sorted by these, which have a member as their context.
    pub order: Vec<OrderSpec>,
    /// The places, from 0, of the members that count.
    pub limit: Option<Range<usize>>,
    /// The element that the items are written into, and the variable that stands for them in it.
    pub envelope: Option<(Expr, VarId)>,
}

impl LogicalPlan {
    /// How an expression is written, on one line.
    pub(crate) fn spelling(&self, expr: &Expr) -> String {
        self.module.spelling(expr.span)
    }
}
