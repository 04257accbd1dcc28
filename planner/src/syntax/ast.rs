//! The tree of a query: modules, expressions and paths.

use twigdex_labeling::Axis;

use super::*;

/// A range of bytes in the query's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

/// Which rules a query follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// XQuery with `group`, `rows`, names as written, and lenient numbers.
    #[default]
    Default,
    /// XQuery 3.1 to the letter.
    Strict,
    /// XPath 1.0's own rules.
    XPath1,
}

/// A whole query.
#[derive(Clone, Debug)]
pub struct Module {
    /// The text that spans refer to.
    pub text: String,
    /// The rules that it was read by.
    pub dialect: Dialect,
    /// Variables of the prolog and of the caller.
    pub globals: Vec<Global>,
    /// Declared functions.
    pub functions: Vec<UserFunction>,
    /// One more than the largest [`VarId`].
    pub variable_count: u32,
    /// What it computes.
    pub body: Body,
}

/// The three forms of query.
#[derive(Clone, Debug)]
pub enum Body {
    /// A sequence of items.
    Expr(Expr),
    /// Records, one for each group.
    Group(Box<Group>),
    /// Records, one for each member.
    Rows(Box<Rows>),
}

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
    /// A declared function, by its place in [`Module::functions`].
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
    /// A key column of the current group, by its place among [`Level::key_columns`].
    GroupKey(usize),
    /// An aggregate of the current group, by its place in [`Level::aggregates`].
    GroupAggregate(usize),
    /// An expression that the planner has taken over, with the number of its plan. The parser makes none.
    Planned(usize, Box<Expr>),
    /// A correlated subquery, or an aggregate of one, with the number of its join. The parser makes none.
    Joined(usize, Box<Expr>),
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

/// An operator on sets of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum SetOp {
    Union,
    Intersect,
    Except,
}

/// The rules of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareStyle {
    /// `=` and its like, on untrimmed text.
    General,
    /// `eq` and its like.
    Value,
    /// `is`, `<<` and `>>`, as `Eq`, `Lt` and `Gt`.
    Node,
    /// `=` and its like in `group` and `rows` outside `[...]`: on trimmed values and exact numbers.
    Member,
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl CompareOp {
    /// The operator that gives the same answer with the operands swapped.
    pub fn flipped(self) -> CompareOp {
        match self {
            CompareOp::Lt => CompareOp::Gt,
            CompareOp::Le => CompareOp::Ge,
            CompareOp::Gt => CompareOp::Lt,
            CompareOp::Ge => CompareOp::Le,
            same => same,
        }
    }

    /// Whether operands in this order pass. `None` stands for NaN, which passes only `!=`.
    pub fn holds(self, order: Option<std::cmp::Ordering>) -> bool {
        let Some(order) = order else { return self == CompareOp::Ne };
        match self {
            CompareOp::Eq => order.is_eq(),
            CompareOp::Ne => order.is_ne(),
            CompareOp::Lt => order.is_lt(),
            CompareOp::Le => order.is_le(),
            CompareOp::Gt => order.is_gt(),
            CompareOp::Ge => order.is_ge(),
        }
    }
}

/// The rules of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticStyle {
    /// Those of the dialect.
    XPath,
    /// Those of `group` and `rows` outside `[...]`: exact, and null for a missing operand or a zero divisor.
    Member,
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum ArithmeticOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}
