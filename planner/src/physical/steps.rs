//! The plans of paths and of their filters, which hold one another.

use twigdex_syntax::Expr;

use super::choice::Choice;
use crate::logical::{Chain, Comparison, Field, Kernel, Move, PositionRange, Probe, Twig};
use crate::strategy::{Form, Strategy};

/// How a set of nodes is found.
#[derive(Clone, Debug)]
pub struct PathPlan {
    /// Gives the first step's contexts. Without it they are the input's documents.
    pub input: Option<Expr>,
    /// The steps, in order.
    pub steps: Vec<StepPlan>,
    /// Whether the summary shows that it finds nothing, so that no step runs.
    pub is_empty: bool,
    /// The rewrites that gave it this form.
    pub rewrites: Vec<Strategy>,
}

/// One operator from a set of nodes to another, and the filters after it.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct StepPlan {
    pub choice: Choice,
    pub work: StepWork,
    pub filters: Vec<FilterPlan>,
}

/// What a step operator does.
#[derive(Clone, Debug)]
pub enum StepWork {
    /// One move from the whole set.
    Move(Move),
    /// An expression for each context on its own.
    Each(Expr),
    /// A range of positions along a move.
    Range {
        /// The move.
        to: Move,
        /// The positions.
        range: PositionRange,
        /// Finds the nodes that are counted, where conditions leave some out.
        counted: Vec<StepPlan>,
        /// The same step, for contexts that have no row.
        whole: Expr,
    },
    /// Several moves at once.
    Twig(Twig),
    /// Several moves to children and adjacent siblings at once, and the same as a path for other contexts than elements.
    Chain(Chain, Expr),
    /// The nodes of a view.
    View {
        /// Its place among [`Statistics::views`](crate::statistics::Statistics::views).
        number: usize,
        /// Whether only those are taken that the step before has found.
        intersects: bool,
    },
}

/// Keeps the nodes of a set that pass a condition.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum FilterPlan {
    All(Vec<FilterPlan>),
    Any(Vec<FilterPlan>),
    Not(Box<FilterPlan>),
    Test(Box<TestPlan>),
}

/// One test.
#[derive(Clone, Debug)]
pub struct TestPlan {
    /// The decision.
    pub choice: Choice,
    /// The test as it is written, which is right for any node.
    pub expr: Expr,
    /// What a node at the end of its path must satisfy.
    pub comparison: Option<Comparison>,
    /// How it runs.
    pub method: TestMethod,
}

/// How a test runs.
#[derive(Clone, Debug)]
pub enum TestMethod {
    /// The plain evaluator takes each node.
    Each,
    /// It reads the columns of a field.
    Column(Field),
    /// The same, for the nodes above what the value index finds.
    Value(Field),
    /// It reads the columns of a field, and leaves to the plain evaluator the nodes that they do not settle.
    Probe(Probe),
    /// It evaluates a kernel once for each distinct combination of values.
    Kernel(Kernel),
    /// The steps run from the whole set. Each step back then finds which contexts of a step led to a node that is left.
    SemiJoin {
        /// One operator for each step.
        forward: Vec<StepPlan>,
        /// The inverse of each.
        backward: Vec<StepPlan>,
    },
}

impl FilterPlan {
    /// The form in which it leaves a set.
    pub(super) fn gives(&self, form: Form) -> Form {
        match self {
            _ if form == Form::Nodes => form,
            FilterPlan::Test(test)
                if matches!(
                    test.method,
                    TestMethod::Column(_) | TestMethod::Value(_) | TestMethod::Probe(_) | TestMethod::Kernel(_)
                ) =>
            {
                Form::Columns
            }
            FilterPlan::Test(test) if matches!(test.method, TestMethod::Each) => Form::Rows,
            _ if form == Form::Whole => Form::Columns,
            _ => form,
        }
    }
}
