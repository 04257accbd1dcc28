//! `rows`.

use super::aggregate::is_list;
use super::level::{Lowering, unordered_list};
use super::names::ColumnNames;
use super::*;

const FORM: &str = "rows PATH where ... order by ... limit N return (...)";

impl Parser<'_> {
    pub(super) fn rows_body(&mut self) -> Result<Body> {
        let (members, filter) = self.members()?;
        let order = self.order()?;
        let limit = self.limit()?;
        let mut items = None;
        if let Some(close) = self.open_return() {
            items = Some(self.commas(Self::cell)?);
            self.end_of_clauses(close, FORM)?;
        }
        self.end_of_clauses("", FORM)?;
        let mut lowering = Lowering::new(self)?;
        let filter = filter.map(|filter| lowering.member(filter)).transpose()?;
        let columns = items.map(|items| lowering.columns(items)).transpose()?;
        let known = columns.as_deref().unwrap_or_default();
        let order = order.into_iter().map(|term| lowering.row_order(term, known)).collect::<Result<_>>()?;
        Ok(Body::Rows(Box::new(Rows { members, filter, order, limit, columns })))
    }
}

impl Lowering<'_, '_> {
    fn columns(&mut self, items: Vec<Term>) -> Result<Vec<Column>> {
        let mut names = ColumnNames::default();
        let column = |item: Term| match item.window {
            Some(_) => Err(SyntaxError::plain(item.expr.span, "only a key of `group` can have a window")),
            None => Ok(Column { name: names.claim(&self.parser.column_name(&item)), expr: self.member(item.expr)? }),
        };
        items.into_iter().map(column).collect()
    }

    fn row_order(&mut self, term: OrderTerm, columns: &[Column]) -> Result<OrderTerm> {
        let span = term.expr.span;
        let is_name = matches!(term.expr.kind, ExprKind::Path(_));
        let expr = match columns.iter().find(|column| is_name && column.name == self.parser.source(span)) {
            Some(column) => column.expr.clone(),
            None => self.member(term.expr)?,
        };
        match &expr.kind {
            ExprKind::MemberAggregate(aggregate) if is_list(&aggregate.function) => Err(unordered_list(span)),
            _ => Ok(OrderTerm { expr, descending: term.descending }),
        }
    }
}
