//! Chooses how each correlated subquery is joined.

use twigdex_syntax::{Expr, ExprKind, Function, Literal, Path, Start};

use super::Choice;
use super::planner::Planner;
use crate::estimate::Estimate;
use crate::logical::Lowering;
use crate::rewrite::Join;
use crate::strategy::{FOR_JOINS, JoinQuestion};

/// The size of a sequence that the statistics say nothing of.
const UNKNOWN: f64 = 1000.0;
/// No side counts as smaller: a scan may have shown only the first of its input, and a wrong loop costs dearly.
const FEWEST: f64 = 32.0;

impl<'a> Planner<'a> {
    pub(super) fn join(&self, join: &Join) -> Choice {
        let inner = self.length(&join.source).max(FEWEST);
        let outer = join.outer_loop.as_ref().map_or(UNKNOWN, |source| self.length(source)).max(FEWEST);
        let field = join.keys.first().and_then(|keys| keys.field.as_ref());
        let distinct = field
            .zip(self.nodes(&join.source))
            .map_or(inner, |(field, nodes)| nodes.through(field).distinct().1.min(inner));
        let question = JoinQuestion {
            costs: self.preferences.costs,
            op: join.keys.first().map(|keys| keys.op).or(join.window),
            inner,
            distinct,
            outer,
        };
        let condition = self.spelling(&Expr::new(ExprKind::ContextItem, join.condition));
        let detail = match join.total.as_ref().filter(|total| !total.is_test()).and_then(|total| total.function) {
            Some(function) => format!("{} where {condition}", function.name()),
            _ => condition,
        };
        let rows = if join.total.is_some() { outer } else { outer.max(inner) };
        self.choose(detail, rows, FOR_JOINS.iter().map(|(strategy, offer)| (*strategy, offer(&question))).collect())
    }

    fn length(&self, expr: &Expr) -> f64 {
        let number = |expr: &Expr| match &expr.kind {
            ExprKind::Literal(Literal::Integer(digits)) => digits.parse::<f64>().ok(),
            _ => None,
        };
        let length = match &expr.kind {
            ExprKind::Range(first, last) => number(first).zip(number(last)).map(|(first, last)| last - first + 1.0),
            ExprKind::Call(Function::DistinctValues, arguments) => {
                self.nodes(&arguments[0]).map(|all| all.distinct().1)
            }
            _ => self.nodes(expr).map(|nodes| nodes.rows()),
        };
        length.unwrap_or(UNKNOWN)
    }

    /// The nodes of a path from the top of the input.
    fn nodes(&self, expr: &Expr) -> Option<Estimate<'a>> {
        let ExprKind::Path(Path { start, steps }) = &expr.kind else { return None };
        let is_scanned =
            |start: &Expr| matches!(start.kind, ExprKind::Source(own) if Some(own) == self.logical.scanned);
        (matches!(start, Start::Root) || matches!(start, Start::Expr(start) if is_scanned(start))).then_some(())?;
        let kind = ExprKind::Path(Path { start: Start::Context, steps: steps.clone() });
        let steps = Lowering::new().relative(&Expr::new(kind, expr.span))?;
        Some(Estimate::documents(self.statistics).followed(&steps))
    }
}
