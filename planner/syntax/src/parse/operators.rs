//! Expressions and their operators, by precedence climbing.

use super::*;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    Or,
    And,
    Compare,
    /// XPath 1.0's `<` and its like, which bind tighter than its `=`.
    Relation,
    Concat,
    Range,
    Add,
    Multiply,
    Union,
    Intersect,
    InstanceOf,
    Treat,
    Castable,
    Cast,
    Arrow,
    Sign,
    Map,
}

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    Compare(CompareStyle, CompareOp),
    Concat,
    Range,
    Arithmetic(ArithmeticOp),
    Set(SetOp),
    InstanceOf,
    Treat,
    Castable,
    Cast,
    Arrow,
    Map,
}

/// A symbol comes before any shorter one that it starts with.
const OPERATORS: &[(&[&str], Operator)] = {
    use {ArithmeticOp::*, CompareOp::*, CompareStyle::*, Operator::*};
    &[
        (&["or"], Or),
        (&["and"], And),
        (&["=>"], Arrow),
        (&["="], Compare(General, Eq)),
        (&["!="], Compare(General, Ne)),
        (&["<<"], Compare(Node, Lt)),
        (&[">>"], Compare(Node, Gt)),
        (&["<="], Compare(General, Le)),
        (&[">="], Compare(General, Ge)),
        (&["<"], Compare(General, Lt)),
        (&[">"], Compare(General, Gt)),
        (&["is"], Compare(Node, Eq)),
        (&["eq"], Compare(Value, Eq)),
        (&["ne"], Compare(Value, Ne)),
        (&["lt"], Compare(Value, Lt)),
        (&["le"], Compare(Value, Le)),
        (&["gt"], Compare(Value, Gt)),
        (&["ge"], Compare(Value, Ge)),
        (&["||"], Concat),
        (&["to"], Range),
        (&["+"], Arithmetic(Add)),
        (&["-"], Arithmetic(Subtract)),
        (&["*"], Arithmetic(Multiply)),
        (&["div"], Arithmetic(Divide)),
        (&["idiv"], Arithmetic(IntegerDivide)),
        (&["mod"], Arithmetic(Modulo)),
        (&["|"], Set(SetOp::Union)),
        (&["union"], Set(SetOp::Union)),
        (&["intersect"], Set(SetOp::Intersect)),
        (&["except"], Set(SetOp::Except)),
        (&["instance", "of"], InstanceOf),
        (&["treat", "as"], Treat),
        (&["castable", "as"], Castable),
        (&["cast", "as"], Cast),
        (&["!"], Map),
    ]
};

impl Operator {
    fn precedence(self, dialect: Dialect) -> Precedence {
        match self {
            Operator::Or => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Compare(_, CompareOp::Eq | CompareOp::Ne) => Precedence::Compare,
            Operator::Compare(..) if dialect == Dialect::XPath1 => Precedence::Relation,
            Operator::Compare(..) => Precedence::Compare,
            Operator::Concat => Precedence::Concat,
            Operator::Range => Precedence::Range,
            Operator::Arithmetic(ArithmeticOp::Add | ArithmeticOp::Subtract) => Precedence::Add,
            Operator::Arithmetic(_) => Precedence::Multiply,
            Operator::Set(SetOp::Union) => Precedence::Union,
            Operator::Set(_) => Precedence::Intersect,
            Operator::InstanceOf => Precedence::InstanceOf,
            Operator::Treat => Precedence::Treat,
            Operator::Castable => Precedence::Castable,
            Operator::Cast => Precedence::Cast,
            Operator::Arrow => Precedence::Arrow,
            Operator::Map => Precedence::Map,
        }
    }

    /// Whether another of its precedence may follow it.
    fn chains(self, dialect: Dialect) -> bool {
        match self {
            Operator::Compare(..) => dialect == Dialect::XPath1,
            Operator::Range | Operator::InstanceOf | Operator::Treat | Operator::Castable | Operator::Cast => false,
            _ => true,
        }
    }
}

impl Parser<'_> {
    /// `a, b, c`
    pub(super) fn expr(&mut self) -> Result<Expr> {
        let start = self.start();
        let mut list = self.commas(Self::single)?;
        Ok(if list.len() == 1 { list.remove(0) } else { self.node(start, ExprKind::Sequence(list)) })
    }

    /// `{ a, b }` or `{ }`
    pub(super) fn enclosed(&mut self) -> Result<Expr> {
        self.bracketed("{", "}")
    }

    pub(super) fn bracketed(&mut self, open: &str, close: &str) -> Result<Expr> {
        let start = self.start();
        self.expect(open)?;
        if self.eat(close) {
            return Ok(self.node(start, ExprKind::Sequence(Vec::new())));
        }
        let expr = self.expr()?;
        self.expect(close)?;
        Ok(expr)
    }

    /// XQuery's `ExprSingle`.
    pub(crate) fn single(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.start();
            let read: fn(&mut Self) -> Result<ExprKind> = match parser.word() {
                "for" | "let" if parser.sees_initial_clause() => Self::flwor,
                word @ ("some" | "every") if parser.sees(&[word, "$"]) => Self::quantified,
                "if" if parser.sees(&["if", "("]) => Self::conditional,
                "switch" if parser.sees(&["switch", "("]) => Self::switch,
                "typeswitch" if parser.sees(&["typeswitch", "("]) => Self::typeswitch,
                "insert" | "delete" | "replace" | "rename" | "copy" if parser.sees_update() => {
                    return Err(SyntaxError::unsupported(error::GRAMMAR, parser.next_span(), "updates"));
                }
                _ => return parser.tighter_than(Precedence::Lowest),
            };
            let kind = parser.scoped(read)?;
            Ok(parser.node(start, kind))
        })
    }

    /// Whether the next word starts an expression of the Update Facility.
    fn sees_update(&self) -> bool {
        ["node", "nodes", "value", "$"].iter().any(|second| self.sees(&[self.word(), second]))
    }

    fn tighter_than(&mut self, floor: Precedence) -> Result<Expr> {
        let start = self.start();
        let mut left =
            if floor < Precedence::Map && self.ahead().starts_with(['-', '+']) { self.signed() } else { self.path() }?;
        let mut last = None;
        while let Some((operator, precedence)) = self.operator(floor, last)? {
            let extends = last == Some(precedence);
            let kind = self.apply(operator, left, extends)?;
            left = self.node(start, kind);
            // A flat list grows no taller for being long.
            if !(extends && matches!(operator, Operator::Or | Operator::And | Operator::Concat)) {
                self.check_height(&left)?;
            }
            last = Some(precedence);
        }
        Ok(left)
    }

    /// Takes the next operator, if it binds tighter than `floor`. `last` is that of the one before it in this chain.
    fn operator(&mut self, floor: Precedence, last: Option<Precedence>) -> Result<Option<(Operator, Precedence)>> {
        let Some(&(tokens, operator)) = OPERATORS.iter().find(|(tokens, _)| self.sees(tokens)) else { return Ok(None) };
        let precedence = operator.precedence(self.dialect);
        if precedence <= floor {
            return Ok(None);
        }
        if last.is_some_and(|last| precedence > last || (precedence == last && !operator.chains(self.dialect))) {
            let message =
                format!("`{}` cannot follow here: add parentheses, or join tests with `and`", tokens.join(" "));
            return Err(SyntaxError::grammar(self.next_span(), message));
        }
        self.eat_all(tokens);
        Ok(Some((operator, precedence)))
    }

    fn signed(&mut self) -> Result<Expr> {
        let start = self.start();
        let negative = self.one_of(&["-", "+"])? == "-";
        let floor = if self.dialect == Dialect::XPath1 { Precedence::Multiply } else { Precedence::Sign };
        let operand = self.nested(|parser| parser.tighter_than(floor))?;
        Ok(self.node(start, ExprKind::Sign(ArithmeticStyle::XPath, negative, Box::new(operand))))
    }

    /// Reads what follows an operator. If `extends`, `left` was made by the same one.
    fn apply(&mut self, operator: Operator, left: Expr, extends: bool) -> Result<ExprKind> {
        match operator {
            Operator::InstanceOf => self.sequence_type().map(|wanted| ExprKind::InstanceOf(Box::new(left), wanted)),
            Operator::Treat => self.sequence_type().map(|wanted| ExprKind::Treat(Box::new(left), wanted)),
            Operator::Castable | Operator::Cast => self.cast(left, matches!(operator, Operator::Castable)),
            Operator::Arrow => self.arrow(left),
            _ => {
                let floor = operator.precedence(self.dialect);
                let right = self.nested(|parser| parser.tighter_than(floor))?;
                Ok(binary(operator, left, right, extends))
            }
        }
    }
}

fn binary(operator: Operator, mut left: Expr, right: Expr, extends: bool) -> ExprKind {
    if let (true, ExprKind::Or(list) | ExprKind::And(list) | ExprKind::Call(_, list)) = (extends, &mut left.kind) {
        list.push(right);
        return left.kind;
    }
    match operator {
        Operator::Or => ExprKind::Or(vec![left, right]),
        Operator::And => ExprKind::And(vec![left, right]),
        Operator::Concat => ExprKind::Call(Function::Concat, vec![left, right]),
        Operator::Compare(style, op) => ExprKind::Compare(style, op, left.into(), right.into()),
        Operator::Range => ExprKind::Range(left.into(), right.into()),
        Operator::Arithmetic(op) => ExprKind::Arithmetic(ArithmeticStyle::XPath, op, left.into(), right.into()),
        Operator::Set(op) => ExprKind::Set(op, left.into(), right.into()),
        _ => ExprKind::Map(left.into(), right.into()),
    }
}

impl Parser<'_> {
    /// Whether a binary operator comes next.
    pub(crate) fn sees_operator(&self) -> bool {
        OPERATORS.iter().any(|(tokens, _)| self.sees(tokens))
    }
}
