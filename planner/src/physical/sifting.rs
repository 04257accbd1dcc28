//! The clauses of a level that can drop its groups before they are sorted.

use twigdex_syntax::{Cut, Expr, ExprKind, Level, OrderTerm};

/// The parts of a level's clauses that need nothing but running totals.
#[derive(Debug)]
pub struct Sifting<'q> {
    /// Those of `having`.
    pub conditions: Vec<&'q Expr>,
    /// The first terms of the order, and how many groups stay. There is none unless `conditions` are all of `having`.
    pub best: Option<(&'q [OrderTerm], u64)>,
}

impl Sifting<'_> {
    /// None if no group could be dropped.
    pub fn of(level: &Level) -> Option<Sifting<'_>> {
        let totals_give =
            |expr: &Expr| !expr.any(&|part| matches!(part.kind, ExprKind::GroupKey(_)) || needs_values(level, part));
        let conjuncts = conjuncts(level);
        let conditions: Vec<&Expr> = conjuncts.iter().filter(|conjunct| totals_give(conjunct)).collect();
        let terms = &level.order[..level.order.iter().take_while(|term| totals_give(&term.expr)).count()];
        let best = level.cut.filter(|_| !terms.is_empty() && conditions.len() == conjuncts.len());
        let best = best.map(|(Cut::Limit(most) | Cut::Rank(most))| (terms, most));
        let has_plain_keys = !level.keys.is_empty() && level.keys.iter().all(|key| key.window.is_none());
        (has_plain_keys && (!conditions.is_empty() || best.is_some())).then_some(Sifting { conditions, best })
    }
}

/// The parts of `having` that must all hold.
pub(super) fn conjuncts(level: &Level) -> &[Expr] {
    match &level.having {
        Some(Expr { kind: ExprKind::And(all), .. }) => all,
        having => having.as_slice(),
    }
}

/// Whether `part` is an aggregate that needs more than running totals.
pub(super) fn needs_values(level: &Level, part: &Expr) -> bool {
    matches!(part.kind, ExprKind::GroupAggregate(at) if !level.aggregates[at].is_running())
}
