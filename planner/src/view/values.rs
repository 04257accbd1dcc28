//! When one comparison with a constant implies another.

use std::cmp::Ordering;

use twigdex_syntax::{CompareOp, CompareStyle, Dialect, xpath1_number};

use crate::logical::Comparison;

/// What a node's value must satisfy.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    op: CompareOp,
    constant: Constant,
}

#[derive(Clone, Debug)]
enum Constant {
    /// Untrimmed text, in the order of code points.
    Text(String),
    /// The dialects differ in which texts are numbers, and in what becomes of the others.
    Double(Dialect, f64),
    /// The double nearest to a constant that `where` compares exactly.
    Rounded(f64),
}

impl Constraint {
    pub(super) fn of(comparison: &Comparison, dialect: Dialect) -> Option<Constraint> {
        let Comparison { style, op, ref spelling, is_number, .. } = *comparison;
        let is_equality = matches!(op, CompareOp::Eq | CompareOp::Ne);
        let constant = match (style, is_number) {
            (CompareStyle::General, true) => Constant::Double(dialect, spelling.parse().ok()?),
            // XPath 1.0 orders only numbers. Other text is NaN, which implies nothing and follows from nothing.
            (CompareStyle::General, false) if dialect == Dialect::XPath1 && !is_equality => {
                Constant::Double(dialect, xpath1_number(spelling))
            }
            (CompareStyle::General, false) => Constant::Text(spelling.clone()),
            (CompareStyle::Member, true) if dialect == Dialect::Default => Constant::Rounded(spelling.parse().ok()?),
            _ => return None,
        };
        Some(Constraint { op, constant })
    }

    pub(super) fn is_numeric(&self) -> bool {
        !matches!(self.constant, Constant::Text(_))
    }

    /// Whether every value that satisfies it satisfies `other`.
    pub(super) fn implies(&self, other: &Constraint) -> bool {
        use CompareOp::*;
        let (op, order) = match (&self.constant, &other.constant) {
            (Constant::Text(a), Constant::Text(b)) => (self.op, Some(a.cmp(b))),
            (Constant::Double(own, a), Constant::Double(rules, b)) if own == rules => (self.op, a.partial_cmp(b)),
            // Rounding keeps the order of two numbers, but may make them equal.
            (Constant::Rounded(a), Constant::Double(Dialect::Default, b)) => match self.op {
                Lt | Le => (Le, a.partial_cmp(b)),
                Gt | Ge => (Ge, a.partial_cmp(b)),
                Eq => (Eq, a.partial_cmp(b)),
                Ne => return false,
            },
            _ => return false,
        };
        match (op, order) {
            (_, None) => false,
            (Eq, _) => other.op.holds(order),
            // Text that is no number passes `!=` alone, so that implies nothing else.
            (Ne, _) => other.op == Ne && order == Some(Ordering::Equal),
            (Lt | Le | Gt | Ge, Some(order)) => {
                let side = if matches!(op, Lt | Le) { Ordering::Less } else { Ordering::Greater };
                let takes_bound = order.is_eq() && matches!(op, Le | Ge);
                order != side.reverse() && other.op.holds(Some(side)) && (!takes_bound || other.op.holds(Some(order)))
            }
        }
    }
}
