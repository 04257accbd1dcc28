//! The tree of an expression.
#![allow(missing_docs)] // Where no comment says more, a name is that of the XQuery grammar.

use twigdex_labeling::Axis;

use crate::{
    ArithmeticOp, ArithmeticStyle, AtomicType, CompareOp, CompareStyle, Function, NodeTest, QName, SequenceType, SetOp,
    Span, Type,
};

/// One binding of a variable. No two bindings in a module share a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

/// An expression and where it is written.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Where it is.
    pub span: Span,
    /// What it can give. A rewrite that keeps an expression's meaning may keep this too.
    pub gives: Type,
}

impl Expr {
    /// One whose type has not been inferred.
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, gives: Type::ANY }
    }
}

/// The forms of expression. Parentheses leave no trace, except as the start of a [`Path`] or the base of a filter.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A constant.
    Literal(Literal),
    /// `$x`
    Variable(VarId),
    /// `.`
    ContextItem,
    /// `()` or `a, b`
    Sequence(Vec<Expr>),
    /// `a to b`
    Range(Box<Expr>, Box<Expr>),
    /// `a/b`, or a lone step or `/`.
    Path(Path),
    /// A primary expression and its predicates: `(a)[b][c]`.
    Filter(Box<Expr>, Vec<Expr>),
    /// `a ! b`
    Map(Box<Expr>, Box<Expr>),
    /// `a | b`, `a intersect b`, `a except b`
    Set(SetOp, Box<Expr>, Box<Expr>),
    /// `a and b and c`
    And(Vec<Expr>),
    /// `a or b or c`
    Or(Vec<Expr>),
    /// `a = b`, `a eq b`, `a is b` and their like.
    Compare(CompareStyle, CompareOp, Box<Expr>, Box<Expr>),
    /// `a + b` and its like.
    Arithmetic(ArithmeticStyle, ArithmeticOp, Box<Expr>, Box<Expr>),
    /// `-a` if the flag is set, else `+a`.
    Sign(ArithmeticStyle, bool, Box<Expr>),
    /// A built-in function; `||` and `=>` are lowered to it.
    Call(Function, Vec<Expr>),
    /// A declared function, by its place in [`Module::functions`](crate::Module::functions).
    CallUser(usize, Vec<Expr>),
    /// `if (a) then b else c`
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `for`, `let` and the rest, then `return`.
    Flwor(Vec<Clause>, Box<Expr>),
    /// `some` or `every`.
    Quantified(Box<Quantified>),
    /// `switch`
    Switch(Box<Switch>),
    /// `typeswitch`
    Typeswitch(Box<Typeswitch>),
    /// `a instance of T`
    InstanceOf(Box<Expr>, SequenceType),
    /// `a treat as T`
    Treat(Box<Expr>, SequenceType),
    /// `a cast as T`, `a castable as T`, or a constructor function.
    Cast(Box<Cast>),
    /// A direct or computed constructor.
    Construct(Box<Constructor>),
    /// An aggregate over the items of one member, in `group` and `rows`. Null is the empty sequence, and a list is a sequence.
    MemberAggregate(Box<Aggregate>),
    /// A key column of the current group, by its place among [`Level::key_columns`](crate::Level::key_columns).
    GroupKey(usize),
    /// An aggregate of the current group, by its place in [`Level::aggregates`](crate::Level::aggregates).
    GroupAggregate(usize),
    /// The documents of the source with this number. The parser makes none of this form or of those below.
    Source(usize),
    /// An argument or a result of a function that has been inlined, converted to its declared type.
    Convert(Box<Expr>, SequenceType),
    /// What a pipeline of operators gives.
    Planned(Planned),
    /// An expression that a loop around it does not change.
    Cached(Box<Cached>),
    /// A correlated subquery, or an aggregate of one, with the number of its join.
    Joined(usize, Box<Expr>),
}

/// The result of a pipeline.
#[derive(Clone, Debug)]
pub struct Planned {
    pub pipeline: usize,
    /// Where the pipeline makes a table of aggregates: which of them, and the key to look up.
    pub lookup: Option<(usize, Box<Expr>)>,
}

/// An expression whose value is kept.
#[derive(Clone, Debug)]
pub struct Cached {
    /// No other in the module has it.
    pub number: usize,
    pub value: Expr,
    /// While these give the same items, so does the value.
    pub depends_on: Vec<Expr>,
}

/// A constant. Numbers keep their spelling.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// `'a'`
    String(String),
    /// `1`
    Integer(String),
    /// `1.5`
    Decimal(String),
    /// `1e3`
    Double(String),
}

/// A start and the steps from it. `//` stands here as `descendant-or-self::node()`.
#[derive(Clone, Debug)]
pub struct Path {
    /// Where it begins.
    pub start: Start,
    /// Its steps, in order.
    pub steps: Vec<Step>,
}

/// Where a path begins.
#[derive(Clone, Debug)]
pub enum Start {
    /// At the context item. A leading `/` that means the member is lowered to this.
    Context,
    /// At the document of the context item.
    Root,
    /// At the nodes of an expression.
    Expr(Box<Expr>),
}

/// What follows a `/`.
#[derive(Clone, Debug)]
pub enum Step {
    /// `child::a[b]`
    Axis(AxisStep),
    /// Any other expression, evaluated for each node.
    Expr(Expr),
}

/// An axis, a test and predicates.
#[derive(Clone, Debug)]
pub struct AxisStep {
    /// The axis.
    pub axis: Axis,
    /// What a node must be.
    pub test: NodeTest,
    /// Applied in order.
    pub predicates: Vec<Expr>,
    /// Where the axis and test are written.
    pub span: Span,
}

/// A variable, and the type that it is declared with.
#[derive(Clone, Debug)]
pub struct Binding {
    pub variable: VarId,
    pub declared: Option<SequenceType>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    For {
        binding: Binding,
        at: Option<VarId>,
        allowing_empty: bool,
        source: Expr,
    },
    Let {
        binding: Binding,
        value: Expr,
    },
    Where(Expr),
    /// `group by $k := e` is lowered to a `let` before this. Each variable keeps its number after the clause.
    GroupBy(Vec<VarId>),
    OrderBy(Vec<OrderSpec>),
    Count(VarId),
    Window(Box<WindowClause>),
    /// A tuple for each group that a pipeline forms: its keys, and then its aggregates. The parser makes none.
    Groups {
        pipeline: usize,
        variables: Vec<VarId>,
    },
}

#[derive(Clone, Debug)]
pub struct OrderSpec {
    pub expr: Expr,
    pub descending: bool,
    pub empty_greatest: bool,
}

#[derive(Clone, Debug)]
pub struct WindowClause {
    pub sliding: bool,
    pub binding: Binding,
    pub source: Expr,
    pub start: WindowCondition,
    pub end: Option<WindowCondition>,
    pub only_end: bool,
}

#[derive(Clone, Debug)]
pub struct WindowCondition {
    pub current: Option<VarId>,
    pub at: Option<VarId>,
    pub previous: Option<VarId>,
    pub next: Option<VarId>,
    pub when: Expr,
}

#[derive(Clone, Debug)]
pub struct Quantified {
    pub every: bool,
    pub bindings: Vec<(Binding, Expr)>,
    pub satisfies: Expr,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub operand: Expr,
    pub cases: Vec<(Vec<Expr>, Expr)>,
    pub default: Expr,
}

#[derive(Clone, Debug)]
pub struct Typeswitch {
    pub operand: Expr,
    /// The last is `default`, and has no types.
    pub cases: Vec<TypeCase>,
}

#[derive(Clone, Debug)]
pub struct TypeCase {
    pub types: Vec<SequenceType>,
    pub variable: Option<VarId>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct Cast {
    pub operand: Expr,
    pub target: AtomicType,
    pub allow_empty: bool,
    /// `castable as`
    pub test_only: bool,
    /// The prefixes in scope, where the target is `xs:QName`.
    pub namespaces: Namespaces,
}

/// Prefixes and their namespaces, innermost last. The empty prefix gives the default for elements.
pub type Namespaces = Vec<(String, String)>;

#[derive(Clone, Debug)]
pub enum Constructor {
    /// In a direct constructor, attributes come first in `content` as attribute constructors, and literal text as text
    /// constructors. Adjacent atomic values are joined by a space within one part only.
    Element {
        name: ConstructedName,
        declared: Namespaces,
        content: Vec<Expr>,
    },
    /// The parts of the value are joined by nothing, and the items within a part by a space.
    Attribute {
        name: ConstructedName,
        value: Vec<Expr>,
    },
    Document(Expr),
    Text(Expr),
    Comment(Expr),
    ProcessingInstruction {
        target: ConstructedName,
        value: Expr,
    },
    Namespace {
        prefix: ConstructedName,
        uri: Expr,
    },
}

#[derive(Clone, Debug)]
pub enum ConstructedName {
    Fixed(QName),
    Computed(Expr, Namespaces),
}

/// A function of the values of a group, or of one member.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// The function.
    pub function: AggregateFunction,
    /// Whether it takes the distinct values: `count(distinct(x))`.
    pub distinct: bool,
    /// Evaluated for each member. Only a group's `count()` has none.
    pub argument: Option<Expr>,
    /// Where it is written.
    pub span: Span,
}

/// The aggregates. A median is the percentile 50.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum AggregateFunction {
    Count,
    Sum,
    Avg,
    Stddev,
    Min,
    Max,
    MinN(usize),
    MaxN(usize),
    Spread,
    /// A number from 0 to 100, as it is spelled.
    Percentile(String),
    Mode,
    Distinct,
    List,
}
