//! The operators of expressions, and the rules that each can follow.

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
