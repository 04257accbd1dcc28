//! What a query computes, before any choice of how.

mod chain;
mod hoist;
pub(crate) mod inspect;
mod path;
mod probe;
mod twig;

pub use self::chain::{Chain, ChainVertex, Tie};
use twigdex_syntax::{Body, Expr, Module};

use self::hoist::Hoister;
pub use self::path::{Comparison, Condition, Field, Move, PositionRange, Positional, Selection, Step, Test};
pub(crate) use self::path::{Lowering, comparison, inverse, is_steps};
pub use self::probe::{Asks, Probe};
pub use self::twig::Twig;
use crate::projection::Projection;
use crate::rewrite;
use crate::rewrite::Join;
use crate::strategy::{Preferences, Strategy};

/// A query with the parts that have operators drawn out of it.
#[derive(Clone, Debug)]
pub struct LogicalPlan {
    /// The query, in which `ExprKind::Planned` marks each task.
    pub module: Module,
    /// By the number in its mark.
    pub tasks: Vec<Task>,
    /// By the number in its mark, `ExprKind::Joined`.
    pub joins: Vec<Join>,
    /// The members of a `group` or `rows` query.
    pub members: Option<Members>,
    /// How the answer comes from the input.
    pub flow: Flow,
    /// What a scan must keep.
    pub projection: Projection,
    /// The rewrites that changed something.
    pub rewrites: Vec<Strategy>,
}

/// The first expression of `group` or `rows`, and its `where`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Members {
    pub selection: Selection,
    pub conditions: Vec<Condition>,
}

/// A subexpression whose value is the same wherever and however often it is evaluated.
#[derive(Clone, Debug)]
pub struct Task {
    /// The keys of the `group by` that its nodes go to, if that is run on columns.
    pub keys: Vec<Field>,
    /// The nodes that it is about.
    pub selection: Selection,
    /// What it makes of them, if it does not give them as they are.
    pub reduction: Option<Reduction>,
}

/// A function of a set of nodes that needs no more than one at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Reduction {
    Count,
    Exists,
    Empty,
    Sum,
    Avg,
    Min,
    Max,
}

/// How the answer comes from the runs of a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// The query reads no input.
    NoInput,
    /// It needs the whole input as one run.
    Whole,
    /// Each run adds members to the groups or rows.
    Members,
    /// The body, evaluated on each run, gives the answer piece by piece. This task gives the nodes that it loops over.
    Stream(usize),
    /// Each run adds to the reductions, and the body is evaluated once on their results.
    Reduce,
}

impl LogicalPlan {
    /// Analyses a query.
    pub fn new(mut module: Module, preferences: &Preferences) -> LogicalPlan {
        let pushed = rewrite::push_where(&mut module, preferences);
        module.infer_types();
        let mut projection = Projection::of(&module);
        let joins = rewrite::unnest(&mut module, preferences);
        module.infer_types();
        let mut hoister = Hoister::new(&module, preferences);
        let (mut flow, mut members) = (Flow::Whole, None);
        if preferences.is_forced(Strategy::Plain) {
            projection.keep_everything();
        } else {
            module
                .globals
                .iter_mut()
                .filter_map(|global| global.value.as_mut())
                .for_each(|value| hoister.hoist_global(value));
            (flow, members) = match &mut module.body {
                Body::Expr(body) => (hoister.body(body), None),
                Body::Group(group) => hoister.members(&group.members, group.filter.as_ref()),
                Body::Rows(rows) => hoister.members(&rows.members, rows.filter.as_ref()),
            };
        }
        if !projection.reads_input() {
            flow = Flow::NoInput;
        } else if projection.reads_input_beside_body() {
            flow = Flow::Whole;
        }
        let rewrites = hoister
            .lowering
            .fused
            .then_some(Strategy::FuseDescendant)
            .into_iter()
            .chain(pushed.then_some(Strategy::PushWhere))
            .chain(rewrite::names(&joins))
            .chain(hoister.tasks.iter().any(|task| !task.keys.is_empty()).then_some(Strategy::UnnestGroup))
            .collect();
        LogicalPlan { module, joins, tasks: hoister.tasks, members, flow, projection, rewrites }
    }

    /// How an expression is written, on one line.
    pub(crate) fn spelling(&self, expr: &Expr) -> String {
        let text = self.module.text.get(expr.span.start as usize..expr.span.end as usize).unwrap_or("");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
