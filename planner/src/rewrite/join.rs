//! A correlated subquery, as the rewrites leave it for the engine.

use twigdex_syntax::{Clause, CompareOp, CompareStyle, Expr, ExprKind, Function, Span, VarId};

use crate::logical::Field;
use crate::strategy::Strategy;

/// A correlated subquery.
#[derive(Clone, Debug)]
pub struct Join {
    /// The rewrite that found it.
    pub rewrite: Strategy,
    /// The parts of its condition that compare a key of the source's items with a key from outside. Where there are
    /// several, all ask for equality.
    pub keys: Vec<JoinKeys>,
    /// Whether one of the keys must match, and not all.
    pub is_any: bool,
    /// If the first part of its condition is `<<` or `>>` between the item and a node from outside: `Lt` or `Gt`.
    pub window: Option<CompareOp>,
    /// The aggregate that is taken of its matches.
    pub total: Option<JoinTotal>,
    /// While these give the same items, so do the source, the inner keys and the aggregated value.
    pub depends_on: Vec<Expr>,
    /// Whether one of those may well change at each turn, so that an index may not pay.
    pub is_speculative: bool,
    /// The source and the condition as they are written, and what the loop around them runs over.
    pub(crate) source: Expr,
    pub(crate) condition: Span,
    pub(crate) outer_loop: Option<Expr>,
    /// How many loops stand around the innermost one that changes the source.
    pub(super) depth: usize,
}

/// One comparison of a join, with the inner key on the left.
#[derive(Clone, Debug)]
pub struct JoinKeys {
    /// Its rules.
    pub style: CompareStyle,
    /// The operator.
    pub op: CompareOp,
    /// Whether it is written the other way round.
    pub is_flipped: bool,
    /// The key of the item in the subquery's variable.
    pub inner: Expr,
    /// The same as a field of that item, if it is one and its nodes are untyped.
    pub field: Option<Field>,
}

/// An aggregate over the matches of a join.
#[derive(Clone, Debug)]
pub struct JoinTotal {
    /// `count`, `exists`, `empty`, `sum`, `avg`, `min` or `max`; `head` for the first match and `last` for the last.
    /// Any other aggregate has none, and is only kept for each outer key.
    pub function: Option<Function>,
    /// What each match adds, if not itself.
    pub value: Option<Expr>,
    /// Whether the aggregate meets the values in the order of the matches.
    pub in_order: bool,
}

impl JoinTotal {
    /// Whether it only asks if there is a match.
    pub fn is_test(&self) -> bool {
        matches!(self.function, Some(Function::Exists | Function::Empty))
    }

    /// Whether it takes one match, which is no aggregate of their values.
    pub fn is_pick(&self) -> bool {
        matches!(self.function, Some(Function::Head | Function::Last))
    }
}

impl Join {
    /// How many parts of its condition an index can answer.
    pub fn parts(&self) -> usize {
        self.keys.len() + usize::from(self.window.is_some())
    }
}

/// The parts of a marked subquery.
#[derive(Clone, Copy, Debug)]
pub struct Subquery<'a> {
    /// Holds each item of the source in turn.
    pub variable: VarId,
    /// What is searched.
    pub source: &'a Expr,
    /// The `let` and `where` clauses after the `for`. The last is the join's condition.
    pub clauses: &'a [Clause],
}

impl<'a> Subquery<'a> {
    /// Finds it in what `ExprKind::Joined` holds: the subquery itself, or an aggregate of it.
    pub fn of(marked: &'a Expr) -> Option<Subquery<'a>> {
        if let ExprKind::Flwor(clauses, _) = &marked.kind {
            let [Clause::For { binding, source, .. }, clauses @ ..] = clauses.as_slice() else { return None };
            return Some(Subquery { variable: binding.variable, source, clauses });
        }
        let mut at = marked;
        loop {
            let mut first = None;
            at.for_each_child(&mut |child| first = first.or(Some(child)));
            at = first?;
            if let ExprKind::Joined(_, inner) = &at.kind {
                return Subquery::of(inner);
            }
        }
    }

    /// The two sides of one part of the condition.
    fn sides(&self, part: usize) -> Option<(&'a Expr, &'a Expr)> {
        let Clause::Where(condition) = self.clauses.last()? else { return None };
        let own = if let ExprKind::And(all) | ExprKind::Or(all) = &condition.kind { all.get(part)? } else { condition };
        if let ExprKind::Compare(_, _, a, b) = &own.kind { Some((a, b)) } else { None }
    }

    /// The side that the loop changes, of the comparison at this place among the join's keys.
    pub fn outer_key(&self, join: &Join, key: usize) -> Option<&'a Expr> {
        let (a, b) = self.sides(key + usize::from(join.window.is_some()))?;
        Some(if join.keys[key].is_flipped { a } else { b })
    }

    /// The node that bounds the window.
    pub fn window_node(&self) -> Option<&'a Expr> {
        self.sides(0).map(|(_, outer)| outer)
    }

    /// The clauses before the condition, if they can drop an item.
    pub fn guards(&self) -> Option<&'a [Clause]> {
        let (_, before) = self.clauses.split_last()?;
        before.iter().any(|clause| matches!(clause, Clause::Where(_))).then_some(before)
    }
}
